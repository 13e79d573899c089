# @package _global_
# What do even tours cost in length?
n_ports: [60, 100]
balance: [0, 0.03, 0.1, 0.3, 1, 3]
seed: range(200)
