"""Ruin: take strings of ports out of the tours near one port.

It follows SISR (Christiaens and Vanden Berghe, 2020).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.support.jit import inline, not_inlined, to_index
from feederlab.tours.solvers.best.linked_route import CHANGED, UNASSIGNED, LinkedRoute, link
from feederlab.tours.solvers.best.problem_data import ProblemData
from feederlab.tours.solvers.best.rng import Rng, below

_MOST_STRINGS, _LONGEST_STRING = 3, 24
_MOST_SKIPPED = 3  # neighbours, from the start of one string to that of the next
_MEAN_REMOVED, _LONGEST_ACROSS = 11, 10


class Unassigned(NamedTuple):
    """The ports that a ruin removed, and room for the keys that they are sorted by."""

    ports: NDArray[np.uint16]
    keys: NDArray[np.float64]


@inline
def _back(data: ProblemData, route: LinkedRoute, node: int, steps: int) -> int:
    """The node so many steps before this one, or the hub if that comes first."""
    for _ in range(steps):
        if node < len(data.distance):
            node = to_index(route.pred[node])
    return node


@inline
def _take_string(
    data: ProblemData, route: LinkedRoute, unassigned: Unassigned, taken: int, cut: int, size: int
) -> int:
    """Take out up to `size` ports that follow `cut`, and return how many are out now."""
    tour = route.tour[cut]
    node, saved, totals = route.succ[cut], route.leg[cut], route.totals[tour]
    while size and node < len(data.distance):
        unassigned.ports[taken] = node
        route.tour[node] = UNASSIGNED
        saved += route.leg[node]
        totals.load -= data.calls[node].load
        totals.stay -= data.calls[node].stay
        node, size, taken = route.succ[node], size - 1, taken + 1
    link(data, route, cut, node)
    route.length[tour] += route.leg[cut] - saved
    totals.peak, totals.stamp = totals.load, CHANGED
    return taken


@inline
def ruin_nearby(
    data: ProblemData, route: LinkedRoute, unassigned: Unassigned, rng: Rng, centre: int
) -> int:
    """Take out a few strings near the port `centre`, and return the number of their ports."""
    strings = 1 + below(rng, _MOST_STRINGS)
    longest = 1 + below(rng, _LONGEST_STRING)
    port, rank, taken = centre, 0, 0
    while strings:
        if route.tour[port] != UNASSIGNED:
            strings -= 1
            size = 1 + below(rng, longest)
            cut = _back(data, route, to_index(route.pred[port]), below(rng, size))
            taken = _take_string(data, route, unassigned, taken, cut, size)
        if rank >= data.nearest_from.shape[1]:
            break
        port = to_index(data.nearest_from[centre, rank])
        rank += 1 + below(rng, _MOST_SKIPPED)
    return taken


@not_inlined
def ruin_across_tours(
    data: ProblemData,
    route: LinkedRoute,
    unassigned: Unassigned,
    rng: Rng,
    centre: int,
) -> int:
    """One string from each of the tours nearest to `centre`, which frees room in all of them.

    Half of the strings leave a few ports in their middle.
    """
    n_ports = len(data.distance)
    taken = 0
    longest = min(_LONGEST_ACROSS, max(1, (n_ports - 1) // route.tours_used[0]))
    strings = 1 + below(rng, max(1, 4 * _MEAN_REMOVED // (1 + longest) - 1))
    for rank in range(-1, data.nearest_from.shape[1]):
        port = centre if rank < 0 else to_index(data.nearest_from[centre, rank])
        tour = route.tour[port]
        if tour == UNASSIGNED or (rank >= 0 and route.totals[tour].stamp == CHANGED):
            continue
        size = 1 + below(rng, longest)
        first = 1 + below(rng, size - 1) if size > 1 and below(rng, 2) else size
        kept = 1 + below(rng, 1 + below(rng, longest)) if first < size else 0
        cut = _back(data, route, to_index(route.pred[port]), below(rng, size + kept))
        taken = _take_string(data, route, unassigned, taken, cut, first)
        for _ in range(kept):
            if route.succ[cut] < n_ports:
                cut = to_index(route.succ[cut])
        if kept:
            taken = _take_string(data, route, unassigned, taken, cut, size - first)
        strings -= 1
        if not strings:
            break
    return taken
