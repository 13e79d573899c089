"""The instance as the search sees it: distances, cargo, limits, and each port's neighbours."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.support.arrays import Floats
from feederlab.support.jit import inline
from feederlab.tours.model.instance import Instance
from feederlab.tours.solvers.best.neighbours import Neighbours, is_symmetric, nearest_in

# `stay` is a distance. `load` is the cargo of the direction that has more of it.
CALL = np.dtype([(name, np.float64) for name in ("load", "stay", "deliver", "collect")])


class ProblemData(NamedTuple):
    """Where all legs are the same both ways, each pair of arrays is one and the same.

    Attributes:
        distance_back: Row p has the distances to p, so that they too are near each other in memory.
        nearest_from: Row p has the ports that are nearest from p, sorted, and without the hub.
        nearest: The same by the shorter of the two ways.
        duration_limit: What a tour's length and its stays may add up to.
        is_loaded: Whether a call has a load or a stay that counts.
        is_limited: Whether a tour's length or its hours may have a price.
        two_way: Whether cargo goes both ways, so that a tour's peak load depends on its order.
    """

    n_ports: int
    distance: Floats
    distance_back: Floats
    nearest_from: Neighbours
    nearest: Neighbours
    calls: NDArray[Any]
    limit: float
    duration_limit: float
    capacity: float
    load_price: float
    is_loaded: bool
    is_limited: bool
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
    distance = distance_back = _as_a_table(instance.distance)
    nearest = nearest_from = nearest_in(distance)
    if not is_symmetric(distance):
        distance_back = _as_a_table(distance.T)
        nearest = nearest_in(distance, distance_back)
    calls = np.zeros(instance.n_ports, CALL)
    if instance.capacity < np.inf:
        calls["deliver"], calls["collect"] = instance.deliver, instance.collect
        calls["load"] = max(instance.deliver, instance.collect, key=np.sum)
    if instance.duration_limit < np.inf:
        calls["stay"] = instance.stay_distance
    has_a_limit = min(instance.limit, instance.duration_limit) < np.inf
    return ProblemData(
        n_ports=instance.n_ports,
        distance=distance,
        distance_back=distance_back,
        nearest_from=nearest_from,
        nearest=nearest,
        calls=calls,
        limit=float(instance.limit),
        duration_limit=float(instance.duration_limit),
        capacity=float(instance.load_limit),
        load_price=float(instance.load_price) or 1.0,
        is_loaded=bool(calls["load"].any() or calls["stay"].any()),
        is_limited=bool(has_a_limit or instance.objective == "longest"),
        two_way=bool(calls["deliver"].any() and calls["collect"].any()),
    )


def _as_a_table(distance: Floats) -> Floats:
    table = np.ascontiguousarray(distance, np.float64).view()
    if table[0, 0]:  # An idle feeder sails from hub to hub.
        table = table.copy()
        table[0, 0] = 0.0
    table.flags.writeable = False  # Numba would compile once for each state of this flag.
    return table


@inline
def port_at(data: ProblemData, node: int) -> int:
    """Nodes past the last port are the tours' own copies of the hub."""
    return node if node < data.n_ports else 0


@inline
def between(data: ProblemData, start: int, end: int) -> float:
    return data.distance[port_at(data, start), port_at(data, end)]


@inline
def back_between(data: ProblemData, start: int, end: int) -> float:
    """From `end` to `start`."""
    return data.distance_back[port_at(data, start), port_at(data, end)]


@inline
def allowed_length(limit: float, duration_limit: float, stay: float) -> float:
    """How long a tour with these stays may be."""
    return min(limit, duration_limit - stay)
