# The paper's μ2,3-p. It does not state the mix of crossovers; two and two fits its tables best.
solver: ga
brood: [copy, flip, swap, slide, cross2, cross2, cross3, cross3]
