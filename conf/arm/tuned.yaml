# The best brood found: larger groups, more flips, split, and neither swap nor slide.
solver: ga
brood: [copy,
        flip, flip, flip, flip, flip, flip,
        split, split, split, split, split,
        cross2, cross2, cross2, cross2, cross2, cross2, cross2, cross2]
