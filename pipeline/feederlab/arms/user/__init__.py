"""A user's own function or program as a solver, and the code that it is made of."""
