# The paper's genetic algorithm. Each arm's file gives its brood.
p_merge: 0.15           # GA: the chance that a crossover joins its tours, as in the paper
penalty: 100            # GA: the cost of each unit past a limit, as in the paper
balance: 0              # GA: the cost of each unit between the longest and the shortest tour
population: 80          # GA: how many routes it keeps, at least the brood's length; the paper gives none
max_iterations: 8000    # GA: the most generations, as in the paper
stall_iterations: 400   # GA: it stops after this many without an improvement, as in the paper
