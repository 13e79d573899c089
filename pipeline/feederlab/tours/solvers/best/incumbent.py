"""The best route seen so far."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.support.jit import not_inlined
from feederlab.tours.solvers.best.linked_route import LinkedRoute, fill, longest_tour, measure
from feederlab.tours.solvers.best.problem_data import Penalties, ProblemData
from feederlab.tours.solvers.ties import TIE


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


@not_inlined
def update_incumbent(data: ProblemData, route: LinkedRoute, incumbent: Incumbent) -> None:
    length, excess, overload = measure(
        data, route, Penalties(0.0, 0.0, data.limit, data.duration_limit)
    )
    excess += data.load_price * overload
    n_ports = len(data.distance)
    feeders = 0.0
    for hub in range(n_ports, n_ports + route.tours_used[0]):
        feeders += route.succ[hub] != hub
    score = excess, longest_tour(route) if incumbent.by_longest else length, length, feeders
    for rank in range(len(score)):
        if score[rank] > incumbent.score[rank] * (1 + TIE):
            return
        if score[rank] < incumbent.score[rank] * (1 - TIE):
            fill(incumbent.succ, route.succ)
            for place in range(len(score)):
                incumbent.score[place] = score[place]
            return
