"""A route as circular doubly linked lists, one per feeder.

Node p is port p, and node `n_ports + t` is the hub in tour t. A leg is named by the node that
it leaves.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.support.jit import inline, not_inlined, to_index
from feederlab.tours.model.route import Tours
from feederlab.tours.solvers.best.problem_data import (
    Penalties,
    ProblemData,
    allowed_length,
    between,
)

UNASSIGNED = 65535  # the tour of a port that is in none

# A tour's sums over its calls, and its largest load. `stamp` names its content, or is CHANGED.
TOTALS = np.dtype([("load", "f8"), ("stay", "f8"), ("peak", "f8"), ("stamp", "i8")])
CHANGED = 0
# Up to and with a node: the sums of loads and stays, and the largest load; and that from it on.
CARRIED = np.dtype([(name, "f8") for name in ("load", "stay", "peak_to", "peak_from")])


class LinkedRoute(NamedTuple):
    """`leg` leads from a node to its successor, `leg_back` the other way; `length` is per tour.

    Tours from `tours_used[0]` on are empty, so loops need not visit a large idle fleet.
    """

    succ: NDArray[np.uint16]
    pred: NDArray[np.uint16]
    tour: NDArray[np.uint16]
    leg: NDArray[np.float64]
    leg_back: NDArray[np.float64]
    length: NDArray[np.float64]
    totals: NDArray[Any]
    tours_used: NDArray[np.int64]

    @classmethod
    def empty(cls, n_ports: int, feeders: int) -> "LinkedRoute":
        nodes = np.arange(n_ports + feeders, dtype=np.uint16)
        tour = np.concatenate([np.full(n_ports, UNASSIGNED, np.uint16), nodes[:feeders]])
        leg, leg_back = np.zeros((2, len(nodes)))
        per_tour = np.zeros(feeders), np.zeros(feeders, TOTALS)
        return cls(nodes, nodes.copy(), tour, leg, leg_back, *per_tour, np.zeros(1, int))


class PrefixSums(NamedTuple):
    """Per node: its position in its tour, the distance from the hub, and that distance reversed.

    `stamps` has each tour's stamp as of these sums, and then the last stamp that was given out.
    """

    position: NDArray[np.int32]
    forward: NDArray[np.float64]
    backward: NDArray[np.float64]
    carried: NDArray[Any]
    stamps: NDArray[np.int64]

    @classmethod
    def empty(cls, n_ports: int, feeders: int) -> "PrefixSums":
        n = n_ports + feeders
        per_node = np.zeros(n, np.int32), np.zeros(n), np.zeros(n), np.zeros(n, CARRIED)
        return cls(*per_node, np.zeros(feeders + 1, np.int64))


def tours_of(succ: NDArray[np.uint16], n_ports: int) -> Tours:
    following = succ.tolist()
    tours = []
    for port in following[n_ports:]:
        calls = []
        while port < n_ports:
            calls.append(port)
            port = following[port]
        tours.append(tuple(calls))
    return tuple(filter(None, tours))


@inline
def link(data: ProblemData, route: LinkedRoute, start: int, end: int) -> None:
    route.succ[start] = end
    route.pred[end] = start
    route.leg[start] = between(data, start, end)
    route.leg_back[start] = between(data, end, start)


@inline
def open_tours(route: LinkedRoute) -> int:
    """The tours that may have ports, and one more if a feeder is idle."""
    return min(route.tours_used[0] + 1, len(route.length))


@not_inlined
def relocate(
    data: ProblemData, route: LinkedRoute, cut: int, last: int, to: int, reverse: bool
) -> None:
    """Move the ports after node `cut`, up to `last`, behind node `to`. Then call `update_tour`."""
    if cut == last:
        return
    head = to_index(route.succ[cut])
    tail = last
    link(data, route, cut, route.succ[last])
    if reverse:
        node = head
        following = to_index(route.succ[head])
        leg, leg_back = route.leg[head], route.leg_back[head]
        while node != last:
            beyond = to_index(route.succ[following])
            route.succ[following], route.pred[node] = node, following
            next_legs = route.leg[following], route.leg_back[following]
            route.leg[following], route.leg_back[following] = leg_back, leg
            leg, leg_back = next_legs
            node, following = following, beyond
        head, tail = last, head
    link(data, route, tail, route.succ[to])
    link(data, route, to, head)


@inline
def _sum_up(data: ProblemData, route: LinkedRoute, sums: PrefixSums, tour: int) -> None:
    hub = len(data.distance) + tour
    node = np.uint16(hub)
    place = 0
    out = 0.0
    back = 0.0
    while place == 0 or node != hub:
        route.tour[node] = tour
        sums.position[node], sums.forward[node], sums.backward[node] = place, out, back
        place, out, back = place + 1, out + route.leg[node], back + route.leg_back[node]
        node = route.succ[node]
    route.length[tour] = out
    if place > 1:
        route.tours_used[0] = max(route.tours_used[0], tour + 1)
    if data.loaded:
        _sum_up_calls(data, route, sums, tour)
    sums.stamps[tour] = route.totals[tour].stamp


@inline
def _sum_up_calls(data: ProblemData, route: LinkedRoute, sums: PrefixSums, tour: int) -> None:
    hub = len(data.distance) + tour
    totals = route.totals[tour]
    node, load, stay, aboard = route.succ[hub], 0.0, 0.0, 0.0
    while node != hub:
        call = data.calls[node]
        load, stay, aboard = load + call.load, stay + call.stay, aboard + call.deliver
        sums.carried[node].load, sums.carried[node].stay = load, stay
        node = route.succ[node]
    totals.load, totals.stay, totals.peak = load, stay, load
    if not data.two_way:
        return
    peak = sums.carried[hub].peak_to = sums.carried[hub].peak_from = aboard
    node = route.succ[hub]
    while node != hub:
        aboard += data.calls[node].collect - data.calls[node].deliver
        peak = max(peak, aboard)
        sums.carried[node].peak_to, sums.carried[node].peak_from = peak, aboard
        node = route.succ[node]
    totals.peak = sums.carried[hub].peak_from = peak
    node, peak = route.pred[hub], 0.0
    while node != hub:
        peak = sums.carried[node].peak_from = max(peak, sums.carried[node].peak_from)
        node = route.pred[node]


@not_inlined
def update_tour(data: ProblemData, route: LinkedRoute, sums: PrefixSums, tour: int) -> None:
    """Recompute the sums of a tour that has changed, so that rounding errors do not add up."""
    sums.stamps[-1] += 1
    route.totals[tour].stamp = sums.stamps[-1]
    _sum_up(data, route, sums, tour)


@not_inlined
def update_tours(data: ProblemData, route: LinkedRoute, sums: PrefixSums) -> None:
    """Bring the sums up to date for each tour that has changed, or that a `copy` has restored."""
    for tour in range(open_tours(route)):
        if route.totals[tour].stamp == CHANGED:
            update_tour(data, route, sums, tour)
        elif route.totals[tour].stamp != sums.stamps[tour]:
            _sum_up(data, route, sums, tour)


@inline
def measure(
    data: ProblemData, route: LinkedRoute, penalties: Penalties
) -> tuple[float, float, float]:
    """The route's length, its tours' excess over the limits of `penalties`, and their overload."""
    length = excess = overload = 0.0
    for tour in range(route.tours_used[0]):
        totals = route.totals[tour]
        length += route.length[tour]
        excess += max(0.0, route.length[tour] - allowed_length(penalties, totals.stay))
        overload += max(0.0, totals.peak - data.capacity)
    return length, excess, overload


@inline
def longest_tour(route: LinkedRoute) -> float:
    longest = 0.0
    for tour in range(route.tours_used[0]):
        longest = max(longest, route.length[tour])
    return longest


@inline
def cost(data: ProblemData, route: LinkedRoute, penalties: Penalties) -> float:
    length, excess, overload = measure(data, route, penalties)
    return length + penalties.distance * excess + penalties.load * overload


@inline
def fill(target: NDArray, source: NDArray) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@not_inlined
def copy(target: LinkedRoute, source: LinkedRoute) -> None:
    fill(target.succ, source.succ)
    fill(target.pred, source.pred)
    fill(target.tour, source.tour)
    fill(target.leg, source.leg)
    fill(target.leg_back, source.leg_back)
    fill(target.length, source.length)
    for tour in range(max(open_tours(source), open_tours(target))):
        target.totals[tour] = source.totals[tour]
    tours_used = source.tours_used[0]
    n_ports = len(source.succ) - len(source.length)
    while tours_used and source.succ[n_ports + tours_used - 1] >= n_ports:
        tours_used -= 1
    target.tours_used[0] = source.tours_used[0] = tours_used
