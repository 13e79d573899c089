"""The free proofs of infeasibility: a port that no tour can serve, or too small a fleet."""

import math

import numpy as np

from feederlab.tours.model.instance import Instance
from feederlab.tours.rules.constraints import LIMITS
from feederlab.tours.rules.distance import round_trips

_TOO_CLOSE_TO_CALL = 1e-10  # Rounding may make a detour shorter by this share.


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


def least_feeders(instance: Instance) -> int:
    """A lower bound on the fleet of any route."""
    return max(limit(instance).least_feeders() for limit in LIMITS)


def is_provably_infeasible(instance: Instance, *, straight: bool = False) -> bool:
    """Whether any of the proofs holds. Between `straight` lines no detour is shorter."""
    if cut_off(instance):
        return True
    if straight and not instance.features:  # Most trials end here.
        farthest = 2 * max(instance.distance[0].tolist())
        if not math.isclose(farthest, instance.limit, rel_tol=_TOO_CLOSE_TO_CALL):
            return farthest > instance.limit
    if any(limit(instance).ports_beyond() for limit in LIMITS):
        return True
    return least_feeders(instance) > instance.max_feeders
