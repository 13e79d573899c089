# @package _global_
# A first look: both of the paper's arms at four sizes.
n_ports: [40, 60, 80, 100]
seed: range(30)
