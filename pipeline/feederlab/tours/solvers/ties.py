"""Breaking ties toward fewer feeders, for solvers that only minimise length."""

import numpy as np
from numpy.typing import NDArray

from feederlab.support.arrays import Floats
from feederlab.tours.model.instance import Instance
from feederlab.tours.model.route import Tours

# Routes whose lengths differ by less than this share are equal, and the one with fewer feeders
# wins. It is well above the rounding of a sum, and well below any real difference.
TIE = 1e-12


def sailed_length(instance: Instance, tour: tuple[int, ...]) -> float:
    return float(instance.distance[(0, *tour), (*tour, 0)].cumsum()[-1])


def _fits(instance: Instance, tour: tuple[int, ...]) -> bool:
    """Whether its cargo and its hours are within their limits."""
    calls = list(tour)
    changes = np.cumsum(instance.collect[calls] - instance.deliver[calls])
    peak = instance.deliver[calls].sum() + max(changes.max(), 0.0)
    busy = sailed_length(instance, tour) + instance.stay_distance[calls].sum()
    return bool(peak <= instance.load_limit and busy <= instance.duration_limit)


def _may_fit(instance: Instance, tours: Tours, joined: Floats) -> NDArray[np.bool_]:
    """False for the pairs of ways whose sums alone pass a limit. Among full tours that is all."""

    def of_pairs(per_port: Floats) -> Floats:
        sums = np.repeat([per_port[list(tour)].sum() for tour in tours], 2)
        return (sums[:, None] + sums) * (1 - TIE)

    cargo = np.maximum(of_pairs(instance.deliver), of_pairs(instance.collect))
    busy = joined * (1 - TIE) + of_pairs(instance.stay_distance)
    return (cargo <= instance.load_limit) & (busy <= instance.duration_limit)


def join_tours(instance: Instance, tours: Tours) -> Tours:
    """Let one feeder sail two tours in a row wherever that keeps the limits and is no longer."""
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
        limit = min(
            instance.limit, length[::2].max() if instance.objective == "longest" else np.inf
        )
        allowed = joined <= np.minimum(apart * (1 + TIE), limit)
        allowed &= _may_fit(instance, tours, joined)
        pairs = np.argwhere(allowed & (owner[:, None] != owner))
        fitting = ((a, b) for a, b in pairs if _fits(instance, ways[a] + ways[b]))
        if (pair := next(fitting, None)) is None:
            break
        head, tail = pair
        others = (tour for t, tour in enumerate(tours) if t not in (owner[head], owner[tail]))
        tours = (ways[head] + ways[tail], *others)
    return tours
