"""Recreate: put each unassigned port back where it costs least.

Unlike SISR it tries only the legs near a port, and lets a tour pass its limits at a penalty.
"""

import numpy as np

from feederlab.support.jit import inline, not_inlined, to_index
from feederlab.tours.solvers.best.accepted import Accepted, next_idle
from feederlab.tours.solvers.best.index_set import contains, member, size
from feederlab.tours.solvers.best.linked_route import (
    LinkedRoute,
    link,
    no_tour,
    note_change,
    set_peak,
    sum_up,
)
from feederlab.tours.solvers.best.problem_data import (
    Penalties,
    ProblemData,
    allowed_length,
    back_between,
    between,
)
from feederlab.tours.solvers.best.rng import Rng, below
from feederlab.tours.solvers.best.ruin import Unassigned
from feederlab.tours.solvers.intrinsics import either

_BLINK_ODDS = 100  # A neighbour is overlooked about once in this many times.
_OTHER_TOURS = 8  # whose legs at the hub are tried, beside those of the changed tours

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
    return between(data, 0, port) if order == _NEAREST_FIRST else -between(data, 0, port)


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
def _least_surcharge(route: LinkedRoute, tour: int, load: float, penalties: Penalties) -> float:
    """What the overload costs on any leg of a tour. It is infinite for that of unassigned ports."""
    return penalties.load * max(load - route.tours[tour].room, 0.0)


@inline
def _detour(data: ProblemData, route: LinkedRoute, port: int, leg: int) -> float:
    node = route.nodes[leg]
    return back_between(data, port, leg) + between(data, port, node.succ) - node.leg


@inline
def _surcharge(
    data: ProblemData, route: LinkedRoute, port: int, leg: int, detour: float, penalties: Penalties
) -> float:
    """What it costs to pass the limits further, by calling at `port` on `leg`."""
    tour, call = route.tours[route.nodes[leg].tour], data.calls[port]
    overload = call.load - tour.room
    if data.two_way:
        sums = route.sums[leg]
        peak = max(sums.peak_to + call.deliver, sums.peak_from + call.collect)
        overload = peak - max(tour.peak, data.capacity)
    limits = penalties.limit, penalties.duration_limit
    over = tour.length - allowed_length(*limits, tour.stay)
    over_then = tour.length + detour - allowed_length(*limits, tour.stay + call.stay)
    excess = max(0.0, over_then) - max(0.0, over)
    return penalties.load * max(overload, 0.0) + penalties.distance * excess


@inline
def _cheaper(
    data: ProblemData,
    route: LinkedRoute,
    port: int,
    leg: int,
    least_surcharge: float,
    penalties: Penalties,
    best: Insertion,
) -> Insertion:
    """The cheaper of `best` and calling at `port` on `leg`."""
    detour = _detour(data, route, port, leg)
    price = detour + least_surcharge
    if data.is_limited or data.two_way:
        if not price < best[0]:
            return best
        price = detour + _surcharge(data, route, port, leg, detour, penalties)
    return min(best[0], price), either(price < best[0], to_index(leg), best[1])


@inline
def _cheapest_nearby(
    data: ProblemData,
    route: LinkedRoute,
    port: int,
    penalties: Penalties,
    neighbours: int,
    blink: int,
) -> Insertion:
    """On the legs at so many of its nearest ports that are in a tour, but the `blink`th."""
    best, load = (np.inf, -1), data.calls[port].load
    for rank in range(data.nearest.shape[1]):
        near = data.nearest[port, rank]
        node = route.nodes[near]
        surcharge = _least_surcharge(route, node.tour, load, penalties)
        if rank != blink:
            best = _cheaper(data, route, port, near, surcharge, penalties, best)
            best = _cheaper(data, route, port, node.pred, surcharge, penalties, best)
        neighbours -= node.tour != no_tour(route)
        if not neighbours:
            break
    return best


@inline
def _cheaper_at_the_hub(
    data: ProblemData,
    route: LinkedRoute,
    port: int,
    tour: int,
    penalties: Penalties,
    best: Insertion,
) -> Insertion:
    """The legs at the hub are often long, and pass ports that are near neither end."""
    surcharge = _least_surcharge(route, tour, data.calls[port].load, penalties)
    if surcharge > max(best[0], 0.0):
        return best
    hub = data.n_ports + tour
    best = _cheaper(data, route, port, hub, surcharge, penalties, best)
    return _cheaper(data, route, port, route.nodes[hub].pred, surcharge, penalties, best)


@inline
def _insert(data: ProblemData, route: LinkedRoute, port: int, leg: int) -> None:
    before, node = route.nodes[leg], route.nodes[port]
    tour, old = before.tour, before.leg
    link(data, route, port, before.succ)
    link(data, route, leg, port)
    node.tour = tour
    totals = route.tours[tour]
    totals.length += before.leg + node.leg - old
    totals.load += data.calls[port].load
    totals.stay += data.calls[port].stay
    set_peak(data, totals, totals.load)
    note_change(route, tour)
    if data.two_way:
        sum_up(data, route, tour)


@not_inlined
def recreate(
    data: ProblemData,
    route: LinkedRoute,
    accepted: Accepted,
    unassigned: Unassigned,
    count: int,
    rng: Rng,
    penalties: Penalties,
    neighbours: int,
    max_cost: float,
) -> bool:
    """Greedy insertion with blinks. Give up once the ports cost more than `max_cost`.

    At the hub it tries the tours that have changed, an idle one, and a few others at random.
    Where cargo goes both ways, all tours must be summed up.
    """
    totals = accepted.totals[0]
    others = min(_OTHER_TOURS, totals.tours_used)
    idle = totals.first_idle
    for index in range(count):
        port = unassigned.ports[index]
        # Overlooking a neighbour now and then lets the same ruin end differently.
        blink = below(rng, _BLINK_ODDS)
        best = _cheapest_nearby(data, route, port, penalties, neighbours, blink)
        for place in range(size(route.changed_tours)):
            tour = member(route.changed_tours, place)
            best = _cheaper_at_the_hub(data, route, port, tour, penalties, best)
        tour = below(rng, totals.tours_used)
        for _ in range(others):
            tour = either(tour + 1 < totals.tours_used, tour + 1, 0)
            if not contains(route.changed_tours, tour):
                best = _cheaper_at_the_hub(data, route, port, tour, penalties, best)
        idle = next_idle(data, route, idle)
        if idle != no_tour(route):
            best = _cheaper_at_the_hub(data, route, port, idle, penalties, best)
        max_cost -= best[0]
        if max_cost < 0:
            return False
        _insert(data, route, port, best[1])
    return True
