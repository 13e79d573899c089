"""From a study's settings to instances, and from its runs to rows."""
