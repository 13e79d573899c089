"""A case, its prices, and the services of a network."""
