"""The route that was last accepted. A candidate is priced, kept or undone by what has changed.

So an iteration takes no longer on a large instance than on a small one with the same tours.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.support.jit import inline
from feederlab.tours.solvers.best.index_set import (
    IndexSet,
    add,
    clear,
    empty_set,
    fill,
    member,
    size,
)
from feederlab.tours.solvers.best.linked_route import LinkedRoute, is_idle, no_tour, sum_up
from feederlab.tours.solvers.best.problem_data import (
    Penalties,
    ProblemData,
    allowed_length,
)

# `too_long` and `overloaded` count the tours that pass the instance's limits. All tours before
# `first_idle` have ports, and none from `tours_used` on.
_TOTALS = np.dtype(
    [("length", "f8")]
    + [(name, "i8") for name in ("too_long", "overloaded", "first_idle", "tours_used")]
)


class Accepted(NamedTuple):
    """The accepted route. `unsaved` are the nodes that may differ from the incumbent's."""

    nodes: NDArray[Any]
    tours: NDArray[Any]
    totals: NDArray[Any]
    unsaved: IndexSet

    @classmethod
    def of_empty(cls, route: LinkedRoute) -> "Accepted":
        count = len(route.nodes)
        unsaved = empty_set(count)
        fill(unsaved, count)
        return cls(route.nodes.copy(), route.tours.copy(), np.zeros(1, _TOTALS), unsaved)


@inline
def excess_of(tour: Any, limit: float, duration_limit: float) -> float:
    return max(0.0, tour.length - allowed_length(limit, duration_limit, tour.stay))


@inline
def _penalised(data: ProblemData, tour: Any, penalties: Penalties) -> float:
    excess = excess_of(tour, penalties.limit, penalties.duration_limit)
    overload = max(0.0, tour.peak - data.capacity)
    return tour.length + penalties.distance * excess + penalties.load * overload


@inline
def cost_change(
    data: ProblemData, route: LinkedRoute, accepted: Accepted, penalties: Penalties
) -> float:
    """By how much the route's penalised cost is above that of the accepted one."""
    change = 0.0
    for place in range(size(route.changed_tours)):
        tour = member(route.changed_tours, place)
        before = _penalised(data, accepted.tours[tour], penalties)
        change += _penalised(data, route.tours[tour], penalties) - before
    return change


@inline
def totals_of(data: ProblemData, route: LinkedRoute, accepted: Accepted) -> tuple[float, int, int]:
    """The route's length, and how many of its tours are too long, and overloaded."""
    totals = accepted.totals[0]
    length, too_long, overloaded = totals.length, totals.too_long, totals.overloaded
    for place in range(size(route.changed_tours)):
        tour = member(route.changed_tours, place)
        for sign, sums in ((1, route.tours[tour]), (-1, accepted.tours[tour])):
            length += sign * sums.length
            too_long += sign * (excess_of(sums, data.limit, data.duration_limit) > 0)
            overloaded += sign * (sums.peak > data.capacity)
    return length, too_long, overloaded


@inline
def tours_used(route: LinkedRoute, accepted: Accepted) -> int:
    """No tour from this one on has ports."""
    used = accepted.totals[0].tours_used
    for place in range(size(route.changed_tours)):
        used = max(used, member(route.changed_tours, place) + 1)
    return used


@inline
def next_idle(data: ProblemData, route: LinkedRoute, tour: int) -> int:
    """The first idle feeder from this one on, or `no_tour`."""
    while tour < no_tour(route) and not is_idle(data, route, tour):
        tour += 1
    return tour


@inline
def accept(data: ProblemData, route: LinkedRoute, accepted: Accepted) -> None:
    """The changed tours must be summed up."""
    totals = accepted.totals[0]
    totals.length, totals.too_long, totals.overloaded = totals_of(data, route, accepted)
    totals.tours_used = tours_used(route, accepted)
    while totals.tours_used and is_idle(data, route, totals.tours_used - 1):
        totals.tours_used -= 1
    for place in range(size(route.changed_tours)):
        tour = member(route.changed_tours, place)
        accepted.tours[tour] = route.tours[tour]
        if is_idle(data, route, tour):
            totals.first_idle = min(totals.first_idle, tour)
    totals.first_idle = next_idle(data, route, totals.first_idle)
    for place in range(size(route.changed_nodes)):
        node = member(route.changed_nodes, place)
        accepted.nodes[node] = route.nodes[node]
        add(accepted.unsaved, node)
    clear(route.changed_nodes)
    clear(route.changed_tours)


@inline
def undo(data: ProblemData, route: LinkedRoute, accepted: Accepted) -> None:
    for place in range(size(route.changed_nodes)):
        node = member(route.changed_nodes, place)
        route.nodes[node] = accepted.nodes[node]
    for place in range(size(route.changed_tours)):
        tour = member(route.changed_tours, place)
        route.tours[tour] = accepted.tours[tour]
        route.tours[tour].is_summed = False
        if data.two_way:  # Then an insertion needs the sums of any tour.
            sum_up(data, route, tour)
    clear(route.changed_nodes)
    clear(route.changed_tours)
