"""From a command's overrides to checked sweeps. Hydra is imported here alone."""
