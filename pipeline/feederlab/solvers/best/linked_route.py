"""A route as circular doubly linked lists, one per feeder.

Node p is port p, and node `n_ports + t` is the hub in tour t. A leg is named by the node that
it leaves.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.problem.route import Tours
from feederlab.solvers.best.problem_data import ProblemData, between
from feederlab.solvers.jit import called, inline, wide

UNASSIGNED = 65535  # the tour of a port that is in none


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
    tours_used: NDArray[np.int64]

    @classmethod
    def empty(cls, n_ports: int, feeders: int) -> "LinkedRoute":
        nodes = np.arange(n_ports + feeders, dtype=np.uint16)
        tour = np.concatenate([np.full(n_ports, UNASSIGNED, np.uint16), nodes[:feeders]])
        leg, leg_back = np.zeros((2, len(nodes)))
        return cls(nodes, nodes.copy(), tour, leg, leg_back, np.zeros(feeders), np.zeros(1, int))


class PrefixSums(NamedTuple):
    """Per node: its position in its tour, the distance from the hub, and that distance reversed."""

    position: NDArray[np.int32]
    forward: NDArray[np.float64]
    backward: NDArray[np.float64]


def tours_of(succ: NDArray[np.uint16], n_ports: int) -> Tours:
    following, tours = succ.tolist(), []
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


@called
def relocate(
    data: ProblemData, route: LinkedRoute, cut: int, last: int, to: int, reverse: bool
) -> None:
    """Move the ports after node `cut`, up to `last`, behind node `to`. Then call `update_tour`."""
    if cut == last:
        return
    head, tail = wide(route.succ[cut]), last
    link(data, route, cut, route.succ[last])
    if reverse:
        node, following = head, wide(route.succ[head])
        leg, leg_back = route.leg[head], route.leg_back[head]
        while node != last:
            beyond = wide(route.succ[following])
            route.succ[following], route.pred[node] = node, following
            next_legs = route.leg[following], route.leg_back[following]
            route.leg[following], route.leg_back[following] = leg_back, leg
            leg, leg_back = next_legs
            node, following = following, beyond
        head, tail = last, head
    link(data, route, tail, route.succ[to])
    link(data, route, to, head)


@called
def update_tour(data: ProblemData, route: LinkedRoute, sums: PrefixSums, tour: int) -> None:
    """Recompute a tour's prefix sums and length, so that rounding errors do not add up."""
    hub = len(data.distance) + tour
    node, place, out, back = np.uint16(hub), 0, 0.0, 0.0
    while place == 0 or node != hub:
        route.tour[node] = tour
        sums.position[node], sums.forward[node], sums.backward[node] = place, out, back
        place, out, back = place + 1, out + route.leg[node], back + route.leg_back[node]
        node = route.succ[node]
    route.length[tour] = out
    if place > 1:
        route.tours_used[0] = max(route.tours_used[0], tour + 1)


@inline
def length_and_excess(data: ProblemData, route: LinkedRoute) -> tuple[float, float]:
    """The route's length, and the sum of its tours' excess over the limit."""
    length = excess = 0.0
    for tour in range(route.tours_used[0]):
        length += route.length[tour]
        excess += max(0.0, route.length[tour] - data.limit)
    return length, excess


@inline
def cost(data: ProblemData, route: LinkedRoute, penalty: float) -> float:
    length, excess = length_and_excess(data, route)
    return length + penalty * excess


@inline
def fill(target: NDArray, source: NDArray) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@called
def copy(target: LinkedRoute, source: LinkedRoute) -> None:
    fill(target.succ, source.succ)
    fill(target.pred, source.pred)
    fill(target.tour, source.tour)
    fill(target.leg, source.leg)
    fill(target.leg_back, source.leg_back)
    fill(target.length, source.length)
    tours_used, n_ports = source.tours_used[0], len(source.succ) - len(source.length)
    while tours_used and source.succ[n_ports + tours_used - 1] >= n_ports:
        tours_used -= 1
    target.tours_used[0] = source.tours_used[0] = tours_used
