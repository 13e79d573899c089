"""Ports, distances, instances, routes and their check."""
