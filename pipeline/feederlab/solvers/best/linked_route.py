"""A route as doubly linked rings, one per feeder.

Node p is port p, and node `n_ports + t` is the hub in tour t. A leg is named by the node that
it leaves.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.solvers.best.problem_data import Chart, between
from feederlab.solvers.jit import called, inline, wide
from feederlab.solvers.solution import Tours

ADRIFT = 65535  # the tour of a port that is in none


class Rings(NamedTuple):
    """`leg` leads from a node to its successor, `leg_back` the other way; `length` is per tour.

    Tours from `span[0]` on are empty, so loops need not visit a large idle fleet.
    """

    succ: NDArray[np.uint16]
    pred: NDArray[np.uint16]
    tour: NDArray[np.uint16]
    leg: NDArray[np.float64]
    leg_back: NDArray[np.float64]
    length: NDArray[np.float64]
    span: NDArray[np.int64]

    @classmethod
    def empty(cls, n_ports: int, feeders: int) -> "Rings":
        nodes = np.arange(n_ports + feeders, dtype=np.uint16)
        tour = np.concatenate([np.full(n_ports, ADRIFT, np.uint16), nodes[:feeders]])
        leg, leg_back = np.zeros((2, len(nodes)))
        return cls(nodes, nodes.copy(), tour, leg, leg_back, np.zeros(feeders), np.zeros(1, int))


class Log(NamedTuple):
    """Per node: its place in its tour, the way there from the hub, and the way back reversed."""

    place: NDArray[np.int32]
    out: NDArray[np.float64]
    back: NDArray[np.float64]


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
def link(chart: Chart, rings: Rings, start: int, end: int) -> None:
    rings.succ[start] = end
    rings.pred[end] = start
    rings.leg[start] = between(chart, start, end)
    rings.leg_back[start] = between(chart, end, start)


@inline
def tours_in_play(rings: Rings) -> int:
    """The tours that may have ports, and one more if a feeder is idle."""
    return min(rings.span[0] + 1, len(rings.length))


@called
def shift(chart: Chart, rings: Rings, cut: int, last: int, to: int, reverse: bool) -> None:
    """Move the ports after node `cut`, up to `last`, behind node `to`. `survey` must follow."""
    if cut == last:
        return
    head, tail = wide(rings.succ[cut]), last
    link(chart, rings, cut, rings.succ[last])
    if reverse:
        node, following = head, wide(rings.succ[head])
        leg, leg_back = rings.leg[head], rings.leg_back[head]
        while node != last:
            beyond = wide(rings.succ[following])
            rings.succ[following], rings.pred[node] = node, following
            next_legs = rings.leg[following], rings.leg_back[following]
            rings.leg[following], rings.leg_back[following] = leg_back, leg
            leg, leg_back = next_legs
            node, following = following, beyond
        head, tail = last, head
    link(chart, rings, tail, rings.succ[to])
    link(chart, rings, to, head)


@called
def survey(chart: Chart, rings: Rings, log: Log, tour: int) -> None:
    """Measure a tour afresh, so that no rounding error outlives an iteration."""
    hub = len(chart.distance) + tour
    node, place, out, back = np.uint16(hub), 0, 0.0, 0.0
    while place == 0 or node != hub:
        rings.tour[node] = tour
        log.place[node], log.out[node], log.back[node] = place, out, back
        place, out, back = place + 1, out + rings.leg[node], back + rings.leg_back[node]
        node = rings.succ[node]
    rings.length[tour] = out
    if place > 1:
        rings.span[0] = max(rings.span[0], tour + 1)


@inline
def measure(chart: Chart, rings: Rings) -> tuple[float, float]:
    """The route's length, and the sum of its tours' excess over the limit."""
    length = excess = 0.0
    for tour in range(rings.span[0]):
        length += rings.length[tour]
        excess += max(0.0, rings.length[tour] - chart.limit)
    return length, excess


@inline
def cost(chart: Chart, rings: Rings, penalty: float) -> float:
    length, excess = measure(chart, rings)
    return length + penalty * excess


@inline
def fill(target: NDArray, source: NDArray) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@called
def copy(target: Rings, source: Rings) -> None:
    fill(target.succ, source.succ)
    fill(target.pred, source.pred)
    fill(target.tour, source.tour)
    fill(target.leg, source.leg)
    fill(target.leg_back, source.leg_back)
    fill(target.length, source.length)
    span, n_ports = source.span[0], len(source.succ) - len(source.length)
    while span and source.succ[n_ports + span - 1] >= n_ports:
        span -= 1
    target.span[0] = source.span[0] = span
