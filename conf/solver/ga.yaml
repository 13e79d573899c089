# The paper's genetic algorithm. Each arm's file gives its brood.
p_merge: 0.15           # the chance that a crossover joins its tours, as in the paper
penalty: 100            # the cost of each unit past d_max, as in the paper
balance: 0              # the cost of each unit between the longest and the shortest tour
population: 80          # inferred, since the paper gives none; at least the brood's length
max_iterations: 8000    # as in the paper
stall_iterations: 400   # stop after this many without an improvement, as in the paper
