# @package _global_
# Do the findings hold where the ports are not one cloud, or the hub is not anywhere?
arms: [mu2p, mu23p, mu2p_again]
layout: uniform,clusters,coast
hub_position: [random, central, edge]
n_ports: [60, 100]
seed: range(300)
