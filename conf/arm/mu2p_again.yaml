# The control: μ2-p once more. Its name alone gives it another random stream.
solver: ga
brood: [copy, flip, swap, slide, cross2, cross2, cross2, cross2]
