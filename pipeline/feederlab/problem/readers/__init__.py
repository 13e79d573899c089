"""Reading the files that people have into Ports."""
