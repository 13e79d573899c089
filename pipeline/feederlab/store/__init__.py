"""A study's folder: its manifest, trials, inputs and lock."""
