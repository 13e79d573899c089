"""Clarke and Wright's savings: join the two tours whose joining saves most, again and again."""

import numpy as np


def solve(instance, rng, shape=1.0):
    """A larger `shape` favours joining ports that are near each other."""
    d = instance.distance
    tour_of = {port: [port] for port in range(1, instance.n_ports)}
    savings = d[1:, :1] + d[:1, 1:] - shape * d[1:, 1:]
    for place in np.argsort(-savings, axis=None):
        i, j = (1 + int(index) for index in divmod(place, len(savings)))
        first, second = tour_of[i], tour_of[j]
        if first is second or i not in (first[0], first[-1]) or j not in (second[0], second[-1]):
            continue
        joined = (first if first[-1] == i else first[::-1]) + (
            second if second[0] == j else second[::-1]
        )
        if d[[0, *joined], [*joined, 0]].sum() <= instance.d_max:
            tour_of |= dict.fromkeys(joined, joined)
    tours = sorted((tour for port, tour in tour_of.items() if tour[0] == port), key=len)
    while len(tours) > instance.max_feeders:  # No feeder is left, so a tour has to be too long.
        tours[:2] = [tours[0] + tours[1]]
    return tours
