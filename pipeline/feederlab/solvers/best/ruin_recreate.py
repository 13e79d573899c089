"""Ruin and recreate: take strings of ports out of neighbouring tours, and put them back.

It follows SISR (Christiaens and Vanden Berghe, 2020), but tries only the legs near a port, and
lets a tour pass d_max at a penalty.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.solvers.best.linked_route import UNASSIGNED, LinkedRoute, link, open_tours
from feederlab.solvers.best.problem_data import ProblemData, port_at
from feederlab.solvers.best.rng import Rng, below
from feederlab.solvers.jit import called, inline, wide

_MOST_STRINGS, _LONGEST_STRING = 3, 24
_MOST_SKIPPED = 3  # neighbours, from the start of one string to that of the next
_NEIGHBOURS_TRIED = 6
_BLINK_ODDS = 100  # A leg is overlooked about once in this many times.


class Unassigned(NamedTuple):
    """The ports that a ruin removed, and room for the keys that they are sorted by."""

    ports: NDArray[np.uint16]
    keys: NDArray[np.float64]


@inline
def ruin(
    data: ProblemData, route: LinkedRoute, unassigned: Unassigned, rng: Rng, centre: int
) -> int:
    """Take out a few strings near the port `centre`, and return the number of their ports."""
    n_ports, taken = len(data.distance), 0
    strings = 1 + below(rng, _MOST_STRINGS)
    longest = 1 + below(rng, _LONGEST_STRING)
    port, rank = centre, 0
    while strings:
        tour = route.tour[port]
        if tour != UNASSIGNED:
            strings -= 1
            size = 1 + below(rng, longest)
            cut = route.pred[port]
            for _ in range(below(rng, size)):
                if cut < n_ports:
                    cut = route.pred[cut]
            node, saved = route.succ[cut], route.leg[cut]
            while size and node < n_ports:
                unassigned.ports[taken] = node
                route.tour[node] = UNASSIGNED
                saved += route.leg[node]
                node, size, taken = route.succ[node], size - 1, taken + 1
            link(data, route, cut, node)
            route.length[tour] += route.leg[cut] - saved
        if rank >= data.nearest_from.shape[1]:
            break
        port = wide(data.nearest_from[centre, rank])
        rank += 1 + below(rng, _MOST_SKIPPED)
    return taken


@inline
def sort_unassigned(data: ProblemData, unassigned: Unassigned, count: int, rng: Rng) -> None:
    """Order the ports at random, or by their distance from the hub."""
    order = below(rng, 8)
    ports, keys = unassigned
    for index in range(count):
        port = ports[index]
        if order < 5:
            place = below(rng, index + 1)
            ports[index] = ports[place]
        else:
            key = data.distance[0, port] * (1 if order == 5 else -1)
            place = index
            while place and keys[place - 1] > key:
                ports[place], keys[place] = ports[place - 1], keys[place - 1]
                place -= 1
            keys[place] = key
        ports[place] = port


@inline
def _cheaper_insertion(
    data: ProblemData,
    route: LinkedRoute,
    port: int,
    leg: int,
    penalty: float,
    blink: int,
    best: tuple[float, int],
) -> tuple[float, int]:
    """The cheaper of `best` and calling at `port` on `leg`, each as (price, leg)."""
    detour = (
        data.distance[port_at(data, leg), port]
        + data.distance[port, port_at(data, route.succ[leg])]
        - route.leg[leg]
    )
    over = route.length[route.tour[leg]] - data.limit
    price = detour + penalty * (max(0.0, over + detour) - max(0.0, over))
    better = (price < best[0]) & (leg & 63 != blink)
    return (price if better else best[0]), (wide(leg) if better else best[1])


@called
def recreate(
    data: ProblemData,
    route: LinkedRoute,
    unassigned: Unassigned,
    count: int,
    rng: Rng,
    penalty: float,
    max_cost: float,
) -> bool:
    """Greedy insertion with blinks. Give up once the ports cost more than `max_cost`."""
    n_ports = len(data.distance)
    for index in range(count):
        port = unassigned.ports[index]
        # Overlooking a leg now and then lets the same ruin end differently.
        blink = below(rng, _BLINK_ODDS)
        best, wanted = (np.inf, -1), _NEIGHBOURS_TRIED
        for rank in range(data.nearest_from.shape[1]):
            before, after = data.nearest_to[port, rank], data.nearest_from[port, rank]
            if route.tour[before] != UNASSIGNED:
                best = _cheaper_insertion(data, route, port, before, penalty, blink, best)
            if route.tour[after] != UNASSIGNED:
                best = _cheaper_insertion(
                    data, route, port, route.pred[after], penalty, blink, best
                )
                wanted -= 1
                if not wanted:
                    break
        # The legs at the hub are often long, and pass ports that are near neither end.
        for hub in range(n_ports, n_ports + open_tours(route)):
            best = _cheaper_insertion(data, route, port, hub, penalty, -1, best)
            best = _cheaper_insertion(data, route, port, route.pred[hub], penalty, blink, best)
        price, leg = best
        max_cost -= price
        if max_cost < 0:
            return False
        tour, old = route.tour[leg], route.leg[leg]
        link(data, route, port, route.succ[leg])
        link(data, route, leg, port)
        route.tour[port] = tour
        route.length[tour] += route.leg[leg] + route.leg[port] - old
        route.tours_used[0] = max(route.tours_used[0], tour + 1)
    return True
