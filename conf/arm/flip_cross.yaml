# μ2-p with a flip before two of its four crossovers.
solver: ga
brood: [copy, flip, swap, slide, cross2, cross2, flip+cross2, flip+cross2]
