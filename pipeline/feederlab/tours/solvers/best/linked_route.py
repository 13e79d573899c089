"""A route as circular doubly linked lists, one per feeder, which notes what changes in it.

Node p is port p, and node `n_ports + t` is the hub in tour t. A leg is named by the node that
it leaves.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.support.jit import inline, not_inlined, to_index
from feederlab.tours.model.route import Tours
from feederlab.tours.solvers.best.index_set import IndexSet, add, empty_set, fill, member, size
from feederlab.tours.solvers.best.problem_data import (
    ProblemData,
    back_between,
    between,
)

# `leg` leads to the successor, and `leg_back` is the same leg the other way.
NODE = np.dtype(
    [("leg", "f8"), ("leg_back", "f8"), ("succ", "u2"), ("pred", "u2"), ("tour", "u2")], align=True
)
# A tour's sums over its calls, its largest load, and the load that it can take without further
# overload. `is_summed` says that its SUMS are valid.
TOUR = np.dtype(
    [
        ("length", "f8"),
        ("load", "f8"),
        ("stay", "f8"),
        ("peak", "f8"),
        ("room", "f8"),
        ("is_summed", "?"),
    ],
    align=True,
)
# From the hub to a node: the distance, that distance reversed, the loads, the stays, the largest
# load and the count of calls. `peak_from` is the largest load from the node on.
SUMS = np.dtype(
    [(name, "f8") for name in ("forward", "backward", "load", "stay", "peak_to", "peak_from")]
    + [("position", "i8")]
)


class LinkedRoute(NamedTuple):
    """A route as linked lists. The last row of `tours` is that of the unassigned ports."""

    nodes: NDArray[Any]
    tours: NDArray[Any]
    sums: NDArray[Any]
    changed_nodes: IndexSet
    changed_tours: IndexSet

    @classmethod
    def empty(cls, n_ports: int, feeders: int, capacity: float) -> "LinkedRoute":
        count = n_ports + feeders
        nodes = np.zeros(count, NODE)
        nodes["succ"] = nodes["pred"] = np.arange(count)
        nodes["tour"] = np.concatenate([np.full(n_ports, feeders), np.arange(feeders)])
        tours = np.zeros(feeders + 1, TOUR)
        tours["room"] = [*[capacity] * feeders, -np.inf]
        return cls(nodes, tours, np.zeros(count, SUMS), empty_set(count), empty_set(feeders))

    def put_in(self, data: ProblemData, tours: Tours) -> None:
        """Change an empty route into these tours, which may leave ports out."""
        if not tours:
            return
        numbered = list(enumerate(tours, start=data.n_ports))
        starts = np.array([node for hub, tour in numbered for node in (hub, *tour)])
        ends = np.array([node for hub, tour in numbered for node in (*tour, hub)])
        self.nodes["succ"][starts], self.nodes["pred"][ends] = ends, starts
        self.nodes["tour"][starts] = np.cumsum(starts >= data.n_ports) - 1
        legs = starts * (starts < data.n_ports), ends * (ends < data.n_ports)
        self.nodes["leg"][starts] = data.distance[legs]
        self.nodes["leg_back"][starts] = data.distance_back[legs]
        fill(self.changed_nodes, len(self.nodes))
        fill(self.changed_tours, len(tours))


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
def no_tour(route: LinkedRoute) -> int:
    """The tour of a port that is in none. It is also the number of feeders."""
    return len(route.tours) - 1


@inline
def is_idle(data: ProblemData, route: LinkedRoute, tour: int) -> bool:
    return route.nodes[data.n_ports + tour].succ >= data.n_ports


@inline
def link(data: ProblemData, route: LinkedRoute, start: int, end: int) -> None:
    node = route.nodes[start]
    node.succ = end
    node.leg = between(data, start, end)
    node.leg_back = back_between(data, start, end)
    route.nodes[end].pred = start
    add(route.changed_nodes, start)
    add(route.changed_nodes, end)


@inline
def note_change(route: LinkedRoute, tour: int) -> None:
    route.tours[tour].is_summed = False
    add(route.changed_tours, tour)


@inline
def set_peak(data: ProblemData, tour: Any, peak: float) -> None:
    tour.peak, tour.room = peak, max(peak, data.capacity) - tour.load


@not_inlined
def relocate(
    data: ProblemData, route: LinkedRoute, cut: int, last: int, to: int, reverse: bool
) -> None:
    """Move the ports after node `cut`, up to `last`, behind node `to`. Then `sum_up_changes`."""
    if cut == last:
        return
    nodes = route.nodes
    note_change(route, nodes[cut].tour)
    note_change(route, nodes[to].tour)
    head = to_index(nodes[cut].succ)
    tail = last
    link(data, route, cut, to_index(nodes[last].succ))
    if reverse:
        node = head
        following = to_index(nodes[head].succ)
        leg, leg_back = nodes[head].leg, nodes[head].leg_back
        while node != last:
            turned = nodes[following]
            beyond, next_legs = to_index(turned.succ), (turned.leg, turned.leg_back)
            turned.succ, nodes[node].pred = node, following
            turned.leg, turned.leg_back = leg_back, leg
            add(route.changed_nodes, node)
            leg, leg_back = next_legs
            node, following = following, beyond
        head, tail = last, head
    link(data, route, tail, to_index(nodes[to].succ))
    link(data, route, to, head)


@inline
def _sum_up(data: ProblemData, route: LinkedRoute, tour: int) -> None:
    """This also recomputes the tour's totals, so that rounding errors do not add up."""
    hub = data.n_ports + tour
    at, place = np.uint16(hub), 0
    out = back = load = stay = 0.0
    while True:
        node, sums = route.nodes[at], route.sums[at]
        if node.tour != tour:
            node.tour = tour
            add(route.changed_nodes, to_index(at))
        sums.position, sums.forward, sums.backward = place, out, back
        place, out, back = place + 1, out + node.leg, back + node.leg_back
        at = node.succ
        if at == hub:
            break
        if data.is_loaded:
            load, stay = load + data.calls[at].load, stay + data.calls[at].stay
            route.sums[at].load, route.sums[at].stay = load, stay
    totals = route.tours[tour]
    totals.length, totals.load, totals.stay = out, load, stay
    set_peak(data, totals, load)
    totals.is_summed = True
    if data.two_way:
        _sum_up_peaks(data, route, tour)


@inline
def _sum_up_peaks(data: ProblemData, route: LinkedRoute, tour: int) -> None:
    nodes, sums, hub = route.nodes, route.sums, data.n_ports + tour
    node, aboard = nodes[hub].succ, 0.0
    while node != hub:
        aboard += data.calls[node].deliver
        node = nodes[node].succ
    peak = sums[hub].peak_to = aboard
    node = nodes[hub].succ
    while node != hub:
        aboard += data.calls[node].collect - data.calls[node].deliver
        peak = max(peak, aboard)
        sums[node].peak_to, sums[node].peak_from = peak, aboard
        node = nodes[node].succ
    sums[hub].peak_from = peak
    set_peak(data, route.tours[tour], peak)
    node, peak = nodes[hub].pred, 0.0
    while node != hub:
        peak = sums[node].peak_from = max(peak, sums[node].peak_from)
        node = nodes[node].pred


@inline
def sum_up(data: ProblemData, route: LinkedRoute, tour: int) -> None:
    """Bring a tour's sums up to date. That waits until they are needed, since it walks the tour."""
    if not route.tours[tour].is_summed:
        _sum_up(data, route, to_index(tour))


@inline
def sum_up_changes(data: ProblemData, route: LinkedRoute) -> None:
    for place in range(size(route.changed_tours)):
        sum_up(data, route, member(route.changed_tours, place))
