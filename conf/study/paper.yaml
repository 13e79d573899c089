# @package _global_
# The paper's Tables 1-3: 11,600 trials.
n_ports: range(10, 151, 5)
d_max_factor: 1
seed: range(400)
