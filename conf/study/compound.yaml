# @package _global_
# Do flip, swap and slide gain from being combined with a crossover?
arms: [mu2p, mu23p, flip_cross, swap_cross, slide_cross, compound]
n_ports: [60, 100, 150]
seed: range(400)
