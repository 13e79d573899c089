"""From Hydra's config files and overrides to a list of values for each key."""
