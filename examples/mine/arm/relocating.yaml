solver: ga
brood: [copy, flip, relocate, slide, cross2, cross2, cross2, cross2]
