# μ2-p without crossover, so no feeder is ever freed.
solver: ga
brood: [copy, flip, swap, slide, copy, copy, copy, copy]
