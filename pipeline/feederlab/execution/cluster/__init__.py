"""Everything that knows of Ray: starting or joining it, and keeping actors fed."""
