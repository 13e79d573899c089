# μ2-p without swap. A copy takes its place, so the groups keep their size.
solver: ga
brood: [copy, flip, copy, slide, cross2, cross2, cross2, cross2]
