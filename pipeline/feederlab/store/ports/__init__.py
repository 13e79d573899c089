"""A study's copies of its ports files."""
