# μ2-p without the unchanged child. One more crossover takes its place.
solver: ga
brood: [cross2, flip, swap, slide, cross2, cross2, cross2, cross2]
