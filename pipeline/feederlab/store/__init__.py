"""A study's folder: its format, trials, ports and lock."""
