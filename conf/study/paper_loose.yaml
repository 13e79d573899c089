# @package _global_
# The looser limits that the paper's text discusses.
n_ports: range(10, 151, 5)
d_max_factor: [3, 6]
seed: range(400)
