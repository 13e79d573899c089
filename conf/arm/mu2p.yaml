# The paper's μ2-p: the 2-point crossover only.
solver: ga
brood: [copy, flip, swap, slide, cross2, cross2, cross2, cross2]
