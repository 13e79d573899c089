# μ2-p without slide. A copy takes its place, so the groups keep their size.
solver: ga
brood: [copy, flip, swap, copy, cross2, cross2, cross2, cross2]
