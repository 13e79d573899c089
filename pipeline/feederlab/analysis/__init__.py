"""Paired metrics, intervals and the paper's tables: pure functions of a table of runs."""
