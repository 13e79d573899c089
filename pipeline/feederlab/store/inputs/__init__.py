"""A study's copies of its input files, and their versions."""
