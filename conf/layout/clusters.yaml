# Ports around a few random centres; scatter is the standard deviation around each.
kind: clusters
clusters: 4
scatter: 3
