"""The best route seen so far."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.support.jit import inline, not_inlined
from feederlab.tours.solvers.best.accepted import Accepted, excess_of, totals_of, tours_used
from feederlab.tours.solvers.best.index_set import add, member, pop, size
from feederlab.tours.solvers.best.linked_route import LinkedRoute, is_idle, sum_up_changes
from feederlab.tours.solvers.best.problem_data import ProblemData
from feederlab.tours.solvers.ties import TIE

_DRIFT = 1e-9  # the share by which a running sum of lengths may be off


class Incumbent(NamedTuple):
    """Routes are ranked by `score`: excess over the limits, cost, length, and feeders.

    The cost is the longest tour if `by_longest`, else the length.
    """

    succ: NDArray[np.uint16]
    score: NDArray[np.float64]
    by_longest: bool

    @classmethod
    def empty(cls, nodes: int, by_longest: bool) -> "Incumbent":
        return cls(np.zeros(nodes, np.uint16), np.full(4, np.inf), by_longest)

    @property
    def excess(self) -> float:
        return self.score.item(0)

    @property
    def cost(self) -> float:
        return self.score.item(1)

    @property
    def length(self) -> float:
        return self.score.item(2)

    def is_better_than(self, other: "Incumbent") -> bool:
        for ours, theirs in zip(self.score.tolist(), other.score.tolist(), strict=True):
            if not math.isclose(ours, theirs, rel_tol=TIE):
                return ours < theirs
        return False


@inline
def update_incumbent(
    data: ProblemData, route: LinkedRoute, accepted: Accepted, incumbent: Incumbent
) -> None:
    """The changed tours alone show that most routes are worse."""
    if incumbent.score[0] == 0:
        length, too_long, overloaded = totals_of(data, route, accepted)
        is_longer = length > incumbent.score[2] * (1 + _DRIFT) and not incumbent.by_longest
        if too_long or overloaded or is_longer:
            return
    _compare_in_full(data, route, accepted, incumbent)


@not_inlined
def _compare_in_full(
    data: ProblemData, route: LinkedRoute, accepted: Accepted, incumbent: Incumbent
) -> None:
    sum_up_changes(data, route)
    length = longest = excess = feeders = 0.0
    for place in range(tours_used(route, accepted)):
        tour = route.tours[place]
        length, longest = length + tour.length, max(longest, tour.length)
        excess += excess_of(tour, data.limit, data.duration_limit)
        excess += data.load_price * max(0.0, tour.peak - data.capacity)
        feeders += not is_idle(data, route, place)
    score = excess, longest if incumbent.by_longest else length, length, feeders
    for rank in range(len(score)):
        if score[rank] > incumbent.score[rank] * (1 + TIE):
            return
        if score[rank] < incumbent.score[rank] * (1 - TIE):
            _save(route, accepted, incumbent)
            for place in range(len(score)):
                incumbent.score[place] = score[place]
            return


@inline
def _save(route: LinkedRoute, accepted: Accepted, incumbent: Incumbent) -> None:
    """The changed nodes stay unsaved, since the route may yet be undone."""
    while size(accepted.unsaved):
        node = pop(accepted.unsaved)
        incumbent.succ[node] = route.nodes[node].succ
    for place in range(size(route.changed_nodes)):
        node = member(route.changed_nodes, place)
        incumbent.succ[node] = route.nodes[node].succ
        add(accepted.unsaved, node)
