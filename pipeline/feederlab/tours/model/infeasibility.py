"""The free proofs of infeasibility: a port that no tour can serve, or too small a fleet."""

import math

import numpy as np
from numpy.typing import NDArray

from feederlab.tours.model.instance import TOLERANCE, Instance


def shortest_from_hub(distance: NDArray[np.float64]) -> NDArray[np.float64]:
    """The shortest way from port 0 to each port, detours through other ports allowed.

    Only ports whose way has just improved are tried as stops, so distances that obey the
    triangle inequality take one round.
    """
    way = distance[0].copy()
    way[0] = 0.0
    stops = np.arange(1, len(way))
    while len(stops):
        through = (way[stops, None] + distance[stops]).min(axis=0)
        stops = np.flatnonzero(through < way)
        way[stops] = through[stops]
    return way


def round_trips(instance: Instance) -> NDArray[np.float64]:
    """No tour that calls at a port is shorter than its value here."""
    return shortest_from_hub(instance.legs) + shortest_from_hub(instance.legs.T)


def cut_off(instance: Instance) -> list[int]:
    """The ports that forbidden legs leave no way to and back, without a second call somewhere."""
    if instance.forbidden is None:
        return []
    allowed = ~instance.forbidden & ~np.eye(instance.n_ports, dtype=bool)
    neighbours = allowed | allowed.T
    is_a_dead_end = (neighbours.sum(axis=1) == 1) & ~neighbours[0]
    return [
        port
        for port in np.flatnonzero(is_a_dead_end | np.isinf(round_trips(instance))).tolist()
        if port
    ]


def out_of_reach(instance: Instance) -> dict[int, float]:
    """The ports that no tour within d_max can call at, each with the least d_max it needs."""
    distance = instance.legs
    if (distance[0] + distance[:, 0]).max() <= instance.limit:
        return {}
    needed = round_trips(instance)
    return {int(port): float(needed[port]) for port in np.flatnonzero(needed > instance.limit)}


def out_of_time(instance: Instance) -> dict[int, float]:
    """The ports that no tour within max_hours can call at, each with the hours that it needs."""
    if instance.max_hours == math.inf or not instance.speed:
        return {}
    stay, legs = instance.stay_distance, instance.legs
    if (legs[0] + legs[:, 0] + stay).max() <= instance.duration_limit:
        return {}
    ways = (shortest_from_hub(way + stay) for way in (legs, legs.T))
    needed = sum(ways) - stay
    late = np.flatnonzero(needed > instance.duration_limit)
    return {int(port): float(needed[port]) / instance.speed for port in late}


def too_large(instance: Instance) -> dict[int, float]:
    """The ports whose cargo alone overloads a feeder, each with the capacity that it needs."""
    needed = np.maximum(instance.deliver, instance.collect)
    return {int(p): float(needed[p]) for p in np.flatnonzero(needed > instance.load_limit)}


def feeders_for_cargo(instance: Instance) -> int:
    """No fewer can hold it: by its sum, and as no feeder holds two lots of over half its room."""
    room = instance.load_limit
    return max(
        max(math.ceil(cargo.sum() / room), int((cargo > room / 2).sum()), 1)
        for cargo in (instance.deliver, instance.collect)
    )


def feeders_for_time(instance: Instance) -> int:
    """No fewer have the hours for all calls, even if each is reached by its shortest leg."""
    if instance.duration_limit == math.inf:
        return 1
    others = ~np.eye(instance.n_ports, dtype=bool)
    shortest = instance.distance.min(axis=0, where=others, initial=math.inf)
    busy = (shortest[1:] + instance.stay_distance[1:]).sum() * (1 - TOLERANCE)
    return max(math.ceil(busy / instance.duration_limit), 1)


def is_provably_infeasible(instance: Instance, *, straight: bool = False) -> bool:
    """Whether any of these proofs holds. Between `straight` lines no detour is shorter."""
    if instance.forbidden is not None and cut_off(instance):
        return True
    if instance.features and (
        too_large(instance)
        or out_of_time(instance)
        or max(feeders_for_cargo(instance), feeders_for_time(instance)) > instance.max_feeders
    ):
        return True
    if straight:
        farthest = 2 * max(instance.distance[0].tolist())
        if not math.isclose(farthest, instance.limit, rel_tol=1e-10):
            return farthest > instance.limit
    return bool(out_of_reach(instance))
