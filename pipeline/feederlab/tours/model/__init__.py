"""Instances, routes and their check, and generated layouts. Nothing here reads a file."""
