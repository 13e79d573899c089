# PyVRP's iterated local search. It also obeys time_limit.
pyvrp_iterations: 1000      # pyvrp: its iterations; null leaves the end to time_limit
