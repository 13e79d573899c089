"""The free proof of infeasibility: some port is too far from the hub for any tour."""

import math

import numpy as np
from numpy.typing import NDArray

from feederlab.problem.instance import Instance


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


def out_of_reach(instance: Instance) -> dict[int, float]:
    """The ports that no tour within d_max can call at, each with the least d_max it needs."""
    distance = instance.distance
    if (distance[0] + distance[:, 0]).max() <= instance.limit:
        return {}
    needed = shortest_from_hub(distance) + shortest_from_hub(distance.T)
    return {int(port): float(needed[port]) for port in np.flatnonzero(needed > instance.limit)}


def any_out_of_reach(instance: Instance, *, straight: bool) -> bool:
    """The same as a yes or no. Between `straight` lines a detour saves rounding at most."""
    if straight:
        farthest = 2 * max(instance.distance[0].tolist())
        if not math.isclose(farthest, instance.limit, rel_tol=1e-10):
            return farthest > instance.limit
    return bool(out_of_reach(instance))
