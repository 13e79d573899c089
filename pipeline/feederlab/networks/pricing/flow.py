"""The best flow of cargo through a network: a linear program over paths, by column generation.

Each demand has a row, in which what is carried and what is left behind add up to its volume, and
each leg has one for its capacity. The aims come one after the other, each with the earlier ones
kept: the promised cargo, all cargo if none has a revenue, and then the profit.
"""

from collections.abc import Sequence
from typing import NamedTuple

import highspy
import numpy as np

from feederlab.errors import FeederlabError
from feederlab.networks.model.case import Case
from feederlab.networks.model.terms import Terms
from feederlab.networks.pricing.paths import TIE, Graph, Path
from feederlab.support.arrays import Floats

_LEAST_GAIN = 1e-7
_DECIMALS = 8
_MANY_DEMANDS = 1000


class Journey(NamedTuple):
    """Some of a demand, on one path. `transshipment` is the cost for a unit."""

    volume: float
    legs: tuple[int, ...]
    hours: float
    transshipment: float


Flow = Sequence[Sequence[Journey]]  # by demand


def handling_costs(case: Case) -> Floats:
    """By demand, for a unit at both of its ends."""
    ports = case.ports
    return np.array(
        [ports[d.origin].handling + ports[d.destination].handling for d in case.demands]
    )


def margins(case: Case, terms: Terms) -> Floats:
    """By demand, what carrying a unit earns or saves, before any transshipment."""
    revenues = np.array([demand.revenue for demand in case.demands])
    return revenues + terms.penalty_in(case) - handling_costs(case)


def best_flow(case: Case, terms: Terms, graph: Graph) -> Flow:
    program = _Program(case, graph)
    if len(case.demands) > _MANY_DEMANDS:
        from feederlab.networks.pricing.tolls import likely_paths  # SciPy's optimisers load slowly.

        program.add(likely_paths(case.demands, margins(case, terms), graph), of_money=1.0)
    none, each = np.zeros(len(case.demands)), np.ones(len(case.demands))
    if any(demand.must_carry for demand in case.demands):
        program.leave_the_least(np.concatenate([each, none]))
    if not case.has_revenue:
        program.leave_the_least(np.concatenate([each, each]))
    volumes = program.solve(np.tile(margins(case, terms), 2), of_money=1.0).round(_DECIMALS)
    flow: list[list[Journey]] = [[] for _ in case.demands]
    for (demand, path), volume in zip(
        program.paths, volumes[2 * len(flow) :].tolist(), strict=True
    ):
        if volume > 0:
            flow[demand].append(Journey(volume, *path))
    return [sorted(journeys, key=lambda journey: journey.hours) for journeys in flow]


class _Program:
    """Its columns are each demand's promised cargo that is left, its other cargo, and the paths."""

    def __init__(self, case: Case, graph: Graph) -> None:
        self._demands, self._graph = case.demands, graph
        self.paths: dict[tuple[int, Path], None] = {}
        self._highs = highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        volume, promised = np.array([(d.volume, d.must_carry) for d in case.demands]).T
        capacity = np.array([leg.capacity for leg in graph.legs])
        lower, upper = np.append(volume, -np.inf * capacity), np.append(volume, capacity)
        highs.addRows(len(lower), lower, upper, 0, [], [], [])
        rows = [[demand] for demand in range(len(volume))] * 2
        self._add_columns(rows, np.zeros(len(rows)), np.append(promised, volume - promised))

    def _add_columns(self, rows: Sequence[Sequence[int]], costs: Floats, most: Floats) -> None:
        starts = np.cumsum([0, *map(len, rows[:-1])], dtype=np.int32)
        entries = np.array([row for own in rows for row in own], np.int32)
        lower, ones = np.zeros(len(rows)), np.ones(len(entries))
        self._highs.addCols(len(rows), costs, lower, most, len(entries), starts, entries, ones)

    def leave_the_least(self, counts: Floats) -> None:
        """From now on, allow only flows that leave the least of the cargo which `counts`."""
        least = self.solve(counts, of_money=0.0)[: len(counts)] @ counts
        columns = np.flatnonzero(counts).astype(np.int32)
        self._highs.addRow(-np.inf, float(least), len(columns), columns, counts[columns])

    def solve(self, of_leaving: Floats, of_money: float) -> Floats:
        """The value of each column, at these costs of leaving cargo behind."""

        every = np.append(of_leaving, _costs(list(self.paths), of_money))
        self._highs.changeColsCost(len(every), np.arange(len(every), dtype=np.int32), every)
        count = len(self._demands)
        while True:
            solution = self._solution()
            duals = np.array(solution.row_dual)
            on_legs = (-duals[count : count + len(self._graph.legs)]).clip(min=0)
            most = duals[:count] - _LEAST_GAIN
            found = self._graph.cheapest(self._demands, most, on_legs, of_money, TIE)
            if not (new := [path for path in found if path not in self.paths]):
                return np.array(solution.col_value)
            self.add(new, of_money)

    def add(self, new: Sequence[tuple[int, Path]], of_money: float) -> None:
        """A bound that is never met keeps the basis dual feasible, which saves most of the time."""
        if not new:
            return
        self.paths |= dict.fromkeys(new)
        rows = [[demand, *(len(self._demands) + leg for leg in path.legs)] for demand, path in new]
        most = np.array([2 * self._demands[demand].volume + 1 for demand, _ in new])
        self._add_columns(rows, _costs(new, of_money), most)

    def _solution(self) -> highspy.HighsSolution:
        self._highs.run()
        if (status := self._highs.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
            raise FeederlabError(
                f"HiGHS found no flow of cargo: {self._highs.modelStatusToString(status)}."
            )
        return self._highs.getSolution()


def _costs(paths: Sequence[tuple[int, Path]], of_money: float) -> Floats:
    return np.array([of_money * path.transshipment + TIE * path.hours for _, path in paths])
