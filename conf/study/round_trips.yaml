# @package _global_
# The paper's question in dollars: what do the shortest round trips earn, beside the best network?
# Its case is in the repository. For your own, add network=CASE.
network: examples/north_sea
arms: [round_trips, network_search]
distance_factor: [1, 0.97]   # what it would be worth if every route were 3 % shorter
transit_limits: false        # which routing by distance knows nothing of
seed: range(10)
