# μ2-p without flip. A copy takes its place, so the groups keep their size.
solver: ga
brood: [copy, copy, swap, slide, cross2, cross2, cross2, cross2]
