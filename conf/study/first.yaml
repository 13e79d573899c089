# @package _global_
# A first answer: does the best brood that we found beat the paper's?
arms: [mu2p, tuned]
n_ports: [60, 80, 100, 120]
seed: range(150)
