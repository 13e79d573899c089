"""A guess at the paths that the best flow of a large case will take.

The simplex method would spend most of its time on duals that the next paths overturn. So paths are
first generated for a smooth program, in which a demand spreads over its paths by their gains (a
logit model). Its only unknowns are a toll for each leg, and a quasi-Newton method finds those.
"""

from collections.abc import Sequence

import numpy as np
from scipy import optimize, sparse

from feederlab.networks.model.case import Demand
from feederlab.networks.pricing.paths import TIE, Graph, Path
from feederlab.support.arrays import Floats

# In usual margins, round by round: the gain by which a path draws e times the volume of another.
_SPREADS = np.geomspace(0.2, 0.002, 10)
_STEPS = 60  # in a round
_NEAR = 5  # spreads


def likely_paths(
    demands: Sequence[Demand], margins: Floats, graph: Graph
) -> list[tuple[int, Path]]:
    """Each with the place of its demand."""
    volume = np.array([demand.volume for demand in demands])
    capacity = np.array([leg.capacity for leg in graph.legs])
    usual = margins.clip(min=0) @ volume / (volume.sum() or 1)
    paths: dict[tuple[int, Path], None] = {}
    tolls, best = np.zeros(len(capacity)), np.zeros(len(demands))
    for spread in usual * _SPREADS:
        paths |= dict.fromkeys(graph.cheapest(demands, margins - best, tolls, 1.0, TIE))
        if not (paths and spread):
            return []
        program = _Smooth(list(paths), margins, volume, capacity, spread)
        found = optimize.minimize(
            program.dual,
            tolls / spread,
            jac=True,
            method="L-BFGS-B",
            bounds=optimize.Bounds(0, np.inf),
            options={"maxiter": _STEPS},
        )
        behind, best = program.gains(found.x)
        tolls, best = found.x * spread, best * spread
    return [path for path, gap in zip(paths, behind, strict=True) if gap > -_NEAR]


class _Smooth:
    """Its money is in spreads."""

    def __init__(
        self,
        paths: Sequence[tuple[int, Path]],
        margins: Floats,
        volume: Floats,
        capacity: Floats,
        spread: float,
    ) -> None:
        self._volume, self._capacity = volume, capacity
        self._demands = np.array([demand for demand, _ in paths])
        self._earned = (margins[self._demands] - [p.transshipment for _, p in paths]) / spread
        legs = [leg for _, path in paths for leg in path.legs]
        starts = np.cumsum([0, *(len(path.legs) for _, path in paths)])
        shape = len(paths), len(capacity)
        self._uses = sparse.csr_array((np.ones(len(legs)), legs, starts), shape)

    def gains(self, tolls: Floats) -> tuple[Floats, Floats]:
        """That of each path beside its demand's best, and that best, which is at least 0."""
        gains, best = self._earned - self._uses @ tolls, np.zeros(len(self._volume))
        np.maximum.at(best, self._demands, gains)
        return gains - best[self._demands], best

    def dual(self, tolls: Floats) -> tuple[float, Floats]:
        """Its value and its gradient, which is the room that is left on each leg."""
        behind, best = self.gains(tolls)
        weights = np.exp(behind)
        sums = np.exp(-best) + np.bincount(self._demands, weights, len(best))
        loads = (weights * (self._volume / sums)[self._demands]) @ self._uses
        value = self._capacity @ tolls + self._volume @ (best + np.log(sums))
        return float(value), self._capacity - loads
