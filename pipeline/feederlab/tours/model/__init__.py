"""Ports, generated or read; the instance that a solver gets of them; and a route."""
