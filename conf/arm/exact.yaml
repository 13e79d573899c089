# A dynamic program that proves the optimum of a small instance, or that it has no route.
solver: exact
