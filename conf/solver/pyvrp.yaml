# PyVRP's iterated local search. It also obeys time_limit.
pyvrp_iterations: 1000      # null leaves the end to time_limit
