# μ2-p with a swap before two of its four crossovers.
solver: ga
brood: [copy, flip, swap, slide, cross2, cross2, swap+cross2, swap+cross2]
