"""Recreate: put each unassigned port back where it costs least.

Unlike SISR it tries only the legs near a port, and lets a tour pass its limits at a penalty.
"""

import numpy as np

from feederlab.support.jit import inline, not_inlined, to_index
from feederlab.tours.solvers.best.linked_route import (
    CHANGED,
    UNASSIGNED,
    LinkedRoute,
    PrefixSums,
    link,
    open_tours,
    update_tours,
)
from feederlab.tours.solvers.best.problem_data import (
    Penalties,
    ProblemData,
    allowed_length,
    port_at,
)
from feederlab.tours.solvers.best.rng import Rng, below
from feederlab.tours.solvers.best.ruin import Unassigned

_BLINK_ODDS = 100  # A leg is overlooked about once in this many times.

# The orders in which ports are put back, and how often each is drawn.
_AT_RANDOM, _NEAREST_FIRST, _FARTHEST_FIRST, _LARGEST_FIRST = range(4)
_RANDOM_WEIGHT, _NEAREST_WEIGHT, _FARTHEST_WEIGHT, _LARGEST_WEIGHT = 5, 1, 2, 4

Insertion = tuple[float, int]  # its price and its leg


@inline
def _draw_order(data: ProblemData, rng: Rng) -> int:
    without_cargo = _RANDOM_WEIGHT + _NEAREST_WEIGHT + _FARTHEST_WEIGHT
    has_cargo = data.capacity < np.inf
    draw = below(rng, without_cargo + _LARGEST_WEIGHT if has_cargo else without_cargo)
    if draw < _RANDOM_WEIGHT:
        return _AT_RANDOM
    if draw < _RANDOM_WEIGHT + _NEAREST_WEIGHT:
        return _NEAREST_FIRST
    return _FARTHEST_FIRST if draw < without_cargo else _LARGEST_FIRST


@inline
def _sort_key(data: ProblemData, port: int, order: int) -> float:
    if order == _LARGEST_FIRST:
        return -data.calls[port].load
    return data.distance[0, port] if order == _NEAREST_FIRST else -data.distance[0, port]


@inline
def sort_unassigned(data: ProblemData, unassigned: Unassigned, count: int, rng: Rng) -> None:
    """Order the ports at random, by their distance from the hub, or the largest loads first."""
    order = _draw_order(data, rng)
    ports, keys = unassigned
    for index in range(count):
        port = ports[index]
        if order == _AT_RANDOM:
            place = below(rng, index + 1)
            ports[index] = ports[place]
        else:
            key = _sort_key(data, port, order)
            place = index
            while place and keys[place - 1] > key:
                ports[place], keys[place] = ports[place - 1], keys[place - 1]
                place -= 1
            keys[place] = key
        ports[place] = port


@inline
def _overload(data: ProblemData, before: float, after: float) -> float:
    return max(0.0, after - max(before, data.capacity))


@inline
def _is_too_full(
    data: ProblemData, route: LinkedRoute, port: int, tour: int, penalties: Penalties, price: float
) -> bool:
    """Whether the overload alone would cost more than `price`, on any leg of this tour."""
    totals = route.totals[tour]
    return (
        penalties.load * _overload(data, totals.peak, totals.load + data.calls[port].load) > price
    )


@inline
def _cheaper(
    data: ProblemData,
    route: LinkedRoute,
    sums: PrefixSums,
    port: int,
    leg: int,
    penalties: Penalties,
    blink: int,
    best: Insertion,
) -> Insertion:
    """The cheaper of `best` and calling at `port` on `leg`."""
    detour = (
        data.distance[port_at(data, leg), port]
        + data.distance[port, port_at(data, route.succ[leg])]
        - route.leg[leg]
    )
    tour, price = route.tour[leg], detour
    if data.loaded:
        call, totals = data.calls[port], route.totals[tour]
        peak = totals.load + call.load
        if data.two_way:
            carried = sums.carried[leg]
            peak = max(carried.peak_to + call.deliver, carried.peak_from + call.collect)
        price += penalties.load * _overload(data, totals.peak, peak)
        over = route.length[tour] - allowed_length(penalties, totals.stay)
        over_then = route.length[tour] + detour - allowed_length(penalties, totals.stay + call.stay)
    else:
        over = route.length[tour] - allowed_length(penalties, 0.0)
        over_then = over + detour
    price += penalties.distance * (max(0.0, over_then) - max(0.0, over))
    better = (price < best[0]) & (leg & 63 != blink)
    return (price if better else best[0]), (to_index(leg) if better else best[1])


@inline
def _insert(data: ProblemData, route: LinkedRoute, sums: PrefixSums, port: int, leg: int) -> None:
    tour, old = route.tour[leg], route.leg[leg]
    link(data, route, port, route.succ[leg])
    link(data, route, leg, port)
    route.tour[port] = tour
    route.length[tour] += route.leg[leg] + route.leg[port] - old
    route.tours_used[0] = max(route.tours_used[0], tour + 1)
    totals = route.totals[tour]
    totals.load += data.calls[port].load
    totals.stay += data.calls[port].stay
    totals.peak, totals.stamp = totals.load, CHANGED
    if data.two_way:
        update_tours(data, route, sums)


@not_inlined
def recreate(
    data: ProblemData,
    route: LinkedRoute,
    sums: PrefixSums,
    unassigned: Unassigned,
    count: int,
    rng: Rng,
    penalties: Penalties,
    neighbours: int,
    max_cost: float,
) -> bool:
    """Greedy insertion with blinks. Give up once the ports cost more than `max_cost`.

    Where cargo goes both ways, `sums` must be up to date.
    """
    n_ports = len(data.distance)
    for index in range(count):
        port = unassigned.ports[index]
        # Overlooking a leg now and then lets the same ruin end differently.
        blink = below(rng, _BLINK_ODDS)
        best, wanted = (np.inf, -1), neighbours
        for rank in range(data.nearest_from.shape[1]):
            before, after = data.nearest_to[port, rank], data.nearest_from[port, rank]
            if route.tour[before] != UNASSIGNED:
                best = _cheaper(data, route, sums, port, before, penalties, blink, best)
            if route.tour[after] != UNASSIGNED:
                best = _cheaper(data, route, sums, port, route.pred[after], penalties, blink, best)
                wanted -= 1
                if not wanted:
                    break
        # The legs at the hub are often long, and pass ports that are near neither end.
        for tour in range(open_tours(route)):
            if not (
                data.loaded and _is_too_full(data, route, port, tour, penalties, max(best[0], 0.0))
            ):
                hub = n_ports + tour
                best = _cheaper(data, route, sums, port, hub, penalties, -1, best)
                best = _cheaper(data, route, sums, port, route.pred[hub], penalties, blink, best)
        max_cost -= best[0]
        if max_cost < 0:
            return False
        _insert(data, route, sums, port, best[1])
    return True
