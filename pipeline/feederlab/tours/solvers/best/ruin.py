"""Ruin: take strings of ports out of the tours near one port.

It follows SISR (Christiaens and Vanden Berghe, 2020).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.support.jit import inline, to_index
from feederlab.tours.solvers.best.index_set import add, contains
from feederlab.tours.solvers.best.linked_route import (
    LinkedRoute,
    link,
    no_tour,
    note_change,
    set_peak,
)
from feederlab.tours.solvers.best.problem_data import ProblemData
from feederlab.tours.solvers.best.rng import Rng, below

_MOST_STRINGS, _LONGEST_STRING = 3, 24
_MOST_SKIPPED = 3  # neighbours, from the start of one string to that of the next
_MEAN_REMOVED, _LONGEST_ACROSS = 12, 7


class Unassigned(NamedTuple):
    """The ports that a ruin removed, and room for the keys that they are sorted by."""

    ports: NDArray[np.uint16]
    keys: NDArray[np.float64]


@inline
def _back(data: ProblemData, route: LinkedRoute, node: int, steps: int) -> int:
    """The node so many steps before this one, or the hub if that comes first."""
    for _ in range(steps):
        if node < data.n_ports:
            node = to_index(route.nodes[node].pred)
    return node


@inline
def _take_string(
    data: ProblemData, route: LinkedRoute, unassigned: Unassigned, taken: int, cut: int, size: int
) -> int:
    """Take out up to `size` ports that follow `cut`, and return how many are out now."""
    tour = route.nodes[cut].tour
    node, saved, totals = route.nodes[cut].succ, route.nodes[cut].leg, route.tours[tour]
    while size and node < data.n_ports:
        unassigned.ports[taken] = node
        route.nodes[node].tour = no_tour(route)
        add(route.changed_nodes, node)
        saved += route.nodes[node].leg
        totals.load -= data.calls[node].load
        totals.stay -= data.calls[node].stay
        node, size, taken = route.nodes[node].succ, size - 1, taken + 1
    link(data, route, cut, node)
    route.tours[tour].length += route.nodes[cut].leg - saved
    set_peak(data, totals, totals.load)
    note_change(route, tour)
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
        if route.nodes[port].tour != no_tour(route):
            strings -= 1
            size = 1 + below(rng, longest)
            cut = _back(data, route, to_index(route.nodes[port].pred), below(rng, size))
            taken = _take_string(data, route, unassigned, taken, cut, size)
        if rank >= data.nearest_from.shape[1]:
            break
        port = to_index(data.nearest_from[centre, rank])
        rank += 1 + below(rng, _MOST_SKIPPED)
    return taken


@inline
def ruin_across_tours(
    data: ProblemData,
    route: LinkedRoute,
    unassigned: Unassigned,
    rng: Rng,
    centre: int,
    tours_used: int,
) -> int:
    """One string from each of the tours nearest to `centre`, which frees room in all of them.

    Half of the strings leave a few ports in their middle.
    """
    n_ports = data.n_ports
    taken = 0
    longest = min(_LONGEST_ACROSS, max(1, (n_ports - 1) // tours_used))
    strings = 1 + below(rng, max(1, 4 * _MEAN_REMOVED // (1 + longest) - 1))
    for rank in range(-1, data.nearest_from.shape[1]):
        port = centre if rank < 0 else to_index(data.nearest_from[centre, rank])
        tour = route.nodes[port].tour
        if tour == no_tour(route) or (rank >= 0 and contains(route.changed_tours, tour)):
            continue
        size = 1 + below(rng, longest)
        first = 1 + below(rng, size - 1) if size > 1 and below(rng, 2) else size
        kept = 1 + below(rng, 1 + below(rng, longest)) if first < size else 0
        cut = _back(data, route, to_index(route.nodes[port].pred), below(rng, size + kept))
        taken = _take_string(data, route, unassigned, taken, cut, first)
        for _ in range(kept):
            if route.nodes[cut].succ < n_ports:
                cut = to_index(route.nodes[cut].succ)
        if kept:
            taken = _take_string(data, route, unassigned, taken, cut, size - first)
        strings -= 1
        if not strings:
            break
    return taken
