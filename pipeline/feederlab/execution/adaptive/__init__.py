"""Races and searches, which choose what to solve next by the results so far."""
