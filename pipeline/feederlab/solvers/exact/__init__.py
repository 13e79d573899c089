"""A dynamic program that proves the optimum of a small instance."""
