"""One file for each command, from start to end."""
