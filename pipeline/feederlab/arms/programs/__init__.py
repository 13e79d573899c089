"""Programs as solvers: their commands, the files that they exchange, and their processes."""
