"""Annealing from a high temperature to a low one, of a new route or of a part of a child."""

from collections.abc import Sequence

import numpy as np

from feederlab.arms.budget import Budget
from feederlab.tours.model.instance import Instance
from feederlab.tours.model.route import Tours
from feederlab.tours.rules.infeasibility import round_trips
from feederlab.tours.solvers.best.annealing import Workspace, anneal
from feederlab.tours.solvers.best.crossover import Child
from feederlab.tours.solvers.best.incumbent import Incumbent
from feederlab.tours.solvers.best.linked_route import LinkedRoute
from feederlab.tours.solvers.best.penalties import ChildPenalties, first_penalties
from feederlab.tours.solvers.best.problem_data import Penalties, problem_data
from feederlab.tours.solvers.best.strategies import Stage, Strategy
from feederlab.tours.solvers.ties import TIE

# Between stages the temperature falls, the clock is read, and Ctrl-C can act.
_STAGES, _SHORTEST_STAGE, _LONGEST_STAGE, _STAGE_BY_CLOCK = 50, 20, 2000, 200
# However short a round is, a penalty can grow by e to this power in it.
_PENALTY_RANGE, _LARGEST_PENALTY_STEP = 40, 0.02
# At the very end of a round that tightens, the worst tour counts for all, and the sum for little.
_LAST_SHARE, _LAST_PENALTY = 0.95, 1000
# A child is warmed only so far that it keeps what its parents have found.
_CHILD_TEMPERATURE, _CHILD_STAGES, _CHILD_PENALTY_RANGE = 0.14, 8, 2


class Cooling:
    """Anneals routes of one instance, and keeps the best of them all.

    `trace` has (seconds, cost) and `history` (iterations, cost) of each better feasible route.
    """

    def __init__(self, instance: Instance, stream: int, budget: Budget) -> None:
        self.budget = budget
        self.n_ports = instance.n_ports
        self._data = problem_data(instance)
        self._feeders = min(instance.max_feeders, instance.n_ports - 1)
        self._rng = np.array([stream], np.uint64)
        self.best = Incumbent.empty(self.n_ports + self._feeders, instance.objective == "longest")
        self._least_longest = float(round_trips(instance).max()) if self.best.by_longest else 0.0
        self.trace: list[tuple[float, float]] = []
        self.history: list[tuple[int, float]] = []

    def has_reached(self, end: float, patience: float) -> bool:
        """Whether the budget's progress is `end`, or `patience` without a feasible route."""
        return self.budget.progress() >= (min(end, patience) if self.best.excess else end)

    def run(self, strategy: Strategy, end: float, patience: float = 1.0) -> Incumbent:
        """One round, from a new route until `has_reached`. Return the best of this round."""
        data, budget = self._data, self.budget
        by_longest = self.best.by_longest
        penalties = first_penalties(
            data, strategy, self._least_longest if by_longest else data.limit
        )
        start = budget.progress() if budget.iterations else 0.0
        before = budget.iterations
        step = _STAGE_BY_CLOCK
        if budget.count:
            step = int(budget.count * (end - start)) // _STAGES
            step = min(max(step, _SHORTEST_STAGE), _LONGEST_STAGE)
        work, found = self._start((), range(1, self.n_ports), strategy, penalties)
        while not self.has_reached(end, patience):
            cooled = min((budget.progress() - start) / (end - start), 1.0)
            done, has_no_route = budget.iterations - before, self.best.excess > 0
            penalty_step = min(_PENALTY_RANGE * cooled / done if done else 1, _LARGEST_PENALTY_STEP)
            early_step = strategy.early_penalty_step if has_no_route else 0.0
            stage = Stage(
                iterations=budget.take(step),
                temperature=_between(strategy.first_temperature, strategy.last_temperature, cooled),
                mean_leg=self._mean_leg(work.route, strategy),
                penalty_step=max(penalty_step, strategy.penalty_step, early_step),
                load_step=max(penalty_step, strategy.load_step, early_step),
                tightening=strategy.first_tightening
                and _between(strategy.first_tightening, strategy.last_tightening, cooled),
                least_scale=0.5 if has_no_route else 1.0,
                by_longest=by_longest and not (has_no_route and cooled > 0.5),  # A route first.
                least_longest=self._least_longest * (1 + TIE),
                least_penalty=strategy.least_penalty
                * (_LAST_PENALTY if strategy.first_tightening and cooled > _LAST_SHARE else 1),
            )
            penalties = self._anneal(work, found, strategy, stage, penalties)
        self._for_children = ChildPenalties(penalties)
        return found

    def settle(self, strategy: Strategy, child: Child, iterations: int) -> Incumbent:
        """Complete a child, and anneal it around its unsettled ports. A round must have run."""
        penalties = self._for_children.penalties
        work, found = self._start(child.tours, child.unsettled, strategy, penalties)
        mean_leg = self._mean_leg(work.route, strategy)
        step = _CHILD_PENALTY_RANGE / iterations
        for number in range(_CHILD_STAGES):
            if self.budget.progress() >= 1:
                break
            cooled = number / (_CHILD_STAGES - 1)
            stage = Stage(
                iterations=self.budget.take(iterations // _CHILD_STAGES),
                temperature=_between(_CHILD_TEMPERATURE, strategy.last_temperature, cooled),
                mean_leg=mean_leg,
                penalty_step=step,
                load_step=step,
                least_penalty=strategy.least_penalty,
            )
            penalties = self._anneal(work, found, strategy, stage, penalties)
        self._for_children.note(is_feasible=not found.excess)
        return found

    def _start(
        self, tours: Tours, centres: Sequence[int], strategy: Strategy, penalties: Penalties
    ) -> tuple[Workspace, Incumbent]:
        """A route with these tours, and the other ports inserted."""
        work = Workspace.of(self._data, self._feeders, tours, centres, self._rng)
        found = Incumbent.empty(self.n_ports + self._feeders, self.best.by_longest)
        self._anneal(work, found, strategy, Stage(), penalties)
        return work, found

    def _anneal(
        self,
        work: Workspace,
        found: Incumbent,
        strategy: Strategy,
        stage: Stage,
        penalties: Penalties,
    ) -> Penalties:
        arrays = self._data, work, found
        penalties = anneal(arrays, strategy, stage, penalties)
        if found.is_better_than(self.best):
            self.best = found
        cost = self.best.cost
        if not self.best.excess and not (self.trace and self.trace[-1][1] == cost):
            self.trace.append((self.budget.elapsed, cost))
            self.history.append((self.budget.iterations, cost))
        return penalties

    def _mean_leg(self, route: LinkedRoute, strategy: Strategy) -> float:
        n_ports = self.n_ports
        if strategy.inner_legs:
            ports = route.nodes[1:n_ports]
            inner = ports["leg"][ports["succ"] < n_ports]
            if inner.any():
                return inner.cumsum().item(-1) / len(inner)  # `sum` rounds otherwise on other CPUs.
        return self.best.length / n_ports


def _between(first: float, last: float, share: float) -> float:
    return first * (last / first) ** share
