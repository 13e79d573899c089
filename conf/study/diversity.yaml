# @package _global_
# How do the kinds of mutation affect length, convergence and M*? Each is left out in turn.
arms: [mu2p, no_copy, no_flip, no_swap, no_slide, no_cross, two_kinds, with_split, seven_kinds]
n_ports: [60, 100, 150]
seed: range(400)
