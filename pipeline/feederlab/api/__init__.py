"""The public Python API. Each command of the command line is one of these calls."""
