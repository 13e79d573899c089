# As many kinds of mutation as a brood of eight can hold.
solver: ga
brood: [copy, flip, swap, slide, split, cross2, cross3, cross4]
