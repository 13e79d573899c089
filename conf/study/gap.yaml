# @package _global_
# How far is each arm from the best route?
# For proved optima, add a size that exact can take:
#   feederlab run study=gap n_ports=16 d_max_factor=4 'arms=[mu2p,mu23p,tuned,best,exact]'
arms: [mu2p, mu23p, tuned, best]
n_ports: [60, 100, 150]
search_iterations: [1000, 10000, 100000]
seed: range(50)
