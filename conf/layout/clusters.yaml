# Ports around a few random centres.
kind: clusters
clusters: 4     # for clusters, how many centres
scatter: 3      # for clusters, the standard deviation around each centre
