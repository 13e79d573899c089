# μ2-p with each of its three other mutations before one crossover.
solver: ga
brood: [copy, flip, swap, slide, cross2, flip+cross2, swap+cross2, slide+cross2]
