"""A kind of problem: feeders that leave a hub, call at every port once, and come back."""
