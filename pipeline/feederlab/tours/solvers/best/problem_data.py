"""The instance as the search sees it: distances, cargo, limits, and each port's neighbours."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.support.jit import entry, inline
from feederlab.tours.model.instance import Instance

NEIGHBOURS = 48

# `stay` is a distance. `load` is the cargo of the direction that has more of it.
CALL = np.dtype([(name, np.float64) for name in ("load", "stay", "deliver", "collect")])


class ProblemData(NamedTuple):
    """Row p of `nearest_from` has the ports nearest from p, and of `nearest_to` those nearest to p.

    These neighbour lists are sorted, and leave the hub out.

    Attributes:
        duration_limit: What a tour's length and its stays may add up to.
        loaded: Whether a call has a load or a stay that counts.
        two_way: Whether cargo goes both ways, so that a tour's peak load depends on its order.
    """

    distance: NDArray[np.float64]
    nearest_from: NDArray[np.uint16]
    nearest_to: NDArray[np.uint16]
    calls: NDArray[Any]
    limit: float
    duration_limit: float
    capacity: float
    load_price: float
    loaded: bool
    two_way: bool


class Penalties(NamedTuple):
    """The price of a unit past either limit, and of a unit of overload.

    The two limits are the instance's, unless the search is drawing the longest tour in.
    """

    distance: float
    load: float
    limit: float
    duration_limit: float


def problem_data(instance: Instance) -> ProblemData:
    distance = np.ascontiguousarray(instance.distance, np.float64).view()
    if distance[0, 0]:  # an idle feeder sails from hub to hub
        distance = distance.copy()
        distance[0, 0] = 0.0
    distance.flags.writeable = False  # Numba would compile once for each state of this flag
    shape = (2, instance.n_ports, min(NEIGHBOURS, instance.n_ports - 2))
    near = np.zeros(shape, np.uint16)
    if near.size:
        _find_neighbours(distance, near, np.full(shape, np.inf))
    calls = np.zeros(instance.n_ports, CALL)
    if instance.capacity < np.inf:
        calls["deliver"], calls["collect"] = instance.deliver, instance.collect
        calls["load"] = max(instance.deliver, instance.collect, key=np.sum)
    if instance.duration_limit < np.inf:
        calls["stay"] = instance.stay_distance
    return ProblemData(
        distance=distance,
        nearest_from=near[0],
        nearest_to=near[1],
        calls=calls,
        limit=float(instance.limit),
        duration_limit=float(instance.duration_limit),
        capacity=float(instance.load_limit),
        load_price=float(instance.load_price),
        loaded=bool(calls["load"].any() or calls["stay"].any()),
        two_way=bool(calls["deliver"].any() and calls["collect"].any()),
    )


@entry
def _find_neighbours(
    distance: NDArray[np.float64], near: NDArray[np.uint16], how_far: NDArray[np.float64]
) -> None:
    """Fill both lists in one pass along the rows, since a large table is slow to read down."""
    n_ports = len(distance)
    for start in range(n_ports):
        for end in range(n_ports):
            for side, port, other in ((0, start, end), (1, end, start)):
                rank = near.shape[2] - 1
                if distance[start, end] < how_far[side, port, rank] and other not in (0, port):
                    while rank and distance[start, end] < how_far[side, port, rank - 1]:
                        near[side, port, rank] = near[side, port, rank - 1]
                        how_far[side, port, rank] = how_far[side, port, rank - 1]
                        rank -= 1
                    near[side, port, rank] = other
                    how_far[side, port, rank] = distance[start, end]


@inline
def port_at(data: ProblemData, node: int) -> int:
    """Nodes past the last port are the tours' own copies of the hub."""
    return np.uint16(node if node < len(data.distance) else 0)  # type: ignore[return-value]


@inline
def between(data: ProblemData, start: int, end: int) -> float:
    return data.distance[port_at(data, start), port_at(data, end)]


@inline
def allowed_length(penalties: Penalties, stay: float) -> float:
    """How long a tour with these stays may be."""
    return min(penalties.limit, penalties.duration_limit - stay)
