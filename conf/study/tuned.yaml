# @package _global_
# The best brood found, on the paper's grid. Other seeds than these chose it.
arms: [mu2p, mu23p, tuned]
n_ports: range(10, 151, 5)
seed: range(100)
