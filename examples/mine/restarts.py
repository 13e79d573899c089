"""Nearest neighbour with random detours, started again and again. It yields each better route."""

import numpy as np


def solve(instance, rng, noise=0.3, restarts=200):
    d, shortest = instance.distance, np.inf
    for count in range(restarts):
        left, tours, sailed, length = list(range(1, instance.n_ports)), [[]], 0.0, 0.0
        while left:
            here = tours[-1][-1] if tours[-1] else 0
            port = left[np.argmin(d[here, left] * rng.uniform(1, 1 + noise, len(left)))]
            too_far = sailed + d[here, port] + d[port, 0] > instance.d_max
            if too_far and here and len(tours) < instance.max_feeders:
                tours.append([])
                length, sailed = length + sailed + d[here, 0], 0.0
            else:
                tours[-1].append(port)
                left.remove(port)
                sailed += d[here, port]
        length += sailed + d[tours[-1][-1], 0]
        if length < shortest:
            shortest = length
            yield tours, {"best_restart": count}
