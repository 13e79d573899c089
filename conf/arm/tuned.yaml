# μ2-p with one crossover replaced by split, which can take a feeder back.
solver: ga
brood: [copy, flip, swap, slide, split, cross2, cross2, cross2]
