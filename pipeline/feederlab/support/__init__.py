"""What all layers use: compiling, checked settings, atomic writes, processes and plain words."""
