# Ports around a few random centres.
kind: clusters
clusters: 4     # how many centres
scatter: 3      # the standard deviation around each
