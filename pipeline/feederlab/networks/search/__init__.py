"""The search for a network: simulated annealing, with an exact flow of cargo for each candidate.

It shares no code with `pricing`, which prices again whatever it finds.
"""
