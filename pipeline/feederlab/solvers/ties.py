"""Breaking ties toward fewer feeders, for solvers that only minimise length."""

import numpy as np

from feederlab.problem.instance import Instance
from feederlab.problem.route import Tours

# Routes whose lengths differ by less than this share are equal, and the one with fewer feeders
# wins. It is well above the rounding of a sum, and well below any real difference.
TIE = 1e-12


def sailed_length(instance: Instance, tour: tuple[int, ...]) -> float:
    return float(instance.distance[(0, *tour), (*tour, 0)].cumsum()[-1])


def join_tours(instance: Instance, tours: Tours) -> Tours:
    """Let one feeder sail two tours in a row wherever that is within d_max and no longer."""
    distance = instance.distance
    while len(tours) > 1:
        # Rows 2t and 2t + 1 are tour t and its reverse.
        ways = [way for tour in tours for way in (tour, tour[::-1])]
        length = np.array([sailed_length(instance, way) for way in ways])
        first, last = np.array([(way[0], way[-1]) for way in ways]).T
        joined = (length - distance[last, 0])[:, None] + (length - distance[0, first])
        joined += distance[np.ix_(last, first)]
        owner = np.arange(len(ways)) // 2
        apart = length[2 * owner, None] + length[2 * owner]
        allowed = joined <= np.minimum(apart * (1 + TIE), instance.limit)
        pairs = np.argwhere(allowed & (owner[:, None] != owner))
        if not len(pairs):
            break
        head, tail = pairs[0]
        others = (tour for t, tour in enumerate(tours) if t not in (owner[head], owner[tail]))
        tours = (ways[head] + ways[tail], *others)
    return tours
