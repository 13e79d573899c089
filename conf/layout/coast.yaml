# Ports along a winding shore that crosses the square.
kind: coast
scatter: 1      # for coast, that from the shore
