"""feederlab's own heuristic: ruin and recreate with local search, under annealing."""
