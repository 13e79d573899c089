# Ports along a winding shore that crosses the square; scatter is how far they stray from it.
kind: coast
scatter: 1
