# @package _global_
# The paper fixed p_merge at 0.15 without a test.
n_ports: [60, 100, 150]
p_merge: [0, 0.01, 0.05, 0.15, 0.3, 0.6, 0.9]
seed: range(200)
