# @package _global_
# The paper's claims, with the control that it lacks: a second run of the same algorithm.
arms: [mu2p, mu23p, mu2p_again]
n_ports: range(10, 151, 5)
d_max_factor: [1, 3, 6]
seed: range(400)
