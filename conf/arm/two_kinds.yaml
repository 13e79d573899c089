# Only two kinds of mutation.
solver: ga
brood: [copy, flip, flip, flip, cross2, cross2, cross2, cross2]
