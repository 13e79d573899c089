"""Solving a batch, in an actor or in this process, and turning its runs into rows."""
