# μ2-p with a slide before two of its four crossovers.
solver: ga
brood: [copy, flip, swap, slide, cross2, cross2, slide+cross2, slide+cross2]
