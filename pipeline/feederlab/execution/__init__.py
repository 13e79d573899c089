"""Solving the runs that a study lacks: in batches, on Ray actors or in this process."""
