"""Cargo, time and distance: a number and its unit, from the cell or from the heading."""
