"""The best known length of each problem of a command."""
