# Ports along a winding shore that crosses the square.
kind: coast
scatter: 1      # the standard deviation from the shore
