"""One round of annealing, from a new route and a high temperature to a low one."""

import numpy as np

from feederlab.arms.budget import Budget
from feederlab.tours.model.instance import Instance
from feederlab.tours.rules.infeasibility import round_trips
from feederlab.tours.solvers.best.annealing import Workspace, anneal
from feederlab.tours.solvers.best.incumbent import Incumbent
from feederlab.tours.solvers.best.linked_route import LinkedRoute
from feederlab.tours.solvers.best.penalties import first_penalties
from feederlab.tours.solvers.best.problem_data import problem_data
from feederlab.tours.solvers.best.strategies import Stage, Strategy
from feederlab.tours.solvers.ties import TIE

# Between stages the temperature falls, the clock is read, and Ctrl-C can act.
_STAGES, _SHORTEST_STAGE, _LONGEST_STAGE, _STAGE_BY_CLOCK = 50, 20, 2000, 200
# However short a round is, a penalty can grow by e to this power in it.
_PENALTY_RANGE, _LARGEST_PENALTY_STEP = 40, 0.02
# At the very end of a round that tightens, the worst tour counts for all, and the sum for little.
_LAST_SHARE, _LAST_PENALTY = 0.95, 1000


class Cooling:
    """Runs rounds on one instance, and keeps the best route of them all.

    `trace` has (seconds, cost) and `history` (iterations, cost) of each better feasible route.
    """

    def __init__(self, instance: Instance, stream: int, budget: Budget) -> None:
        self.budget = budget
        self._data = problem_data(instance)
        self._n_ports = instance.n_ports
        self._feeders = min(instance.max_feeders, instance.n_ports - 1)
        self._rng = np.array([stream], np.uint64)
        self.best = Incumbent.empty(self._n_ports + self._feeders, instance.objective == "longest")
        self._least_longest = float(round_trips(instance).max()) if self.best.by_longest else 0.0
        self.trace: list[tuple[float, float]] = []
        self.history: list[tuple[int, float]] = []

    def run(self, strategy: Strategy, end: float, patience: float = 1.0) -> None:
        """Cool until the budget's progress is `end`, or `patience` without a feasible route."""
        data, best, budget = self._data, self.best, self.budget
        work = Workspace.empty(self._n_ports, self._feeders, data.capacity, self._rng)
        penalties = first_penalties(
            data, strategy, self._least_longest if best.by_longest else data.limit
        )
        start = budget.progress() if budget.iterations else 0.0
        before = budget.iterations
        step = _STAGE_BY_CLOCK
        if budget.count:
            step = int(budget.count * (end - start)) // _STAGES
            step = min(max(step, _SHORTEST_STAGE), _LONGEST_STAGE)
        anneal(data, work, best, strategy, Stage(), penalties)  # This makes a first route.
        self._note()
        while (progress := budget.progress()) < (min(end, patience) if best.excess else end):
            cooled, done = (progress - start) / (end - start), budget.iterations - before
            penalty_step = min(_PENALTY_RANGE * cooled / done if done else 1, _LARGEST_PENALTY_STEP)
            early_step = strategy.early_penalty_step if best.excess else 0.0
            stage = Stage(
                iterations=budget.take(step),
                temperature=_between(strategy.first_temperature, strategy.last_temperature, cooled),
                mean_leg=self._mean_leg(work.route, strategy),
                penalty_step=max(penalty_step, strategy.penalty_step, early_step),
                load_step=max(penalty_step, strategy.load_step, early_step),
                tightening=strategy.first_tightening
                and _between(strategy.first_tightening, strategy.last_tightening, cooled),
                least_scale=0.5 if best.excess else 1.0,
                by_longest=best.by_longest and not (best.excess and cooled > 0.5),  # A route first.
                least_longest=self._least_longest * (1 + TIE),
                least_penalty=strategy.least_penalty
                * (_LAST_PENALTY if strategy.first_tightening and cooled > _LAST_SHARE else 1),
            )
            penalties = anneal(data, work, best, strategy, stage, penalties)
            self._note()

    def _mean_leg(self, route: LinkedRoute, strategy: Strategy) -> float:
        n_ports = self._n_ports
        if strategy.inner_legs:
            ports = route.nodes[1:n_ports]
            inner = ports["leg"][ports["succ"] < n_ports]
            if inner.any():
                return inner.cumsum().item(-1) / len(inner)  # `sum` rounds otherwise on other CPUs.
        return self.best.length / n_ports

    def _note(self) -> None:
        cost = self.best.cost
        if not self.best.excess and not (self.trace and self.trace[-1][1] == cost):
            self.trace.append((self.budget.elapsed, cost))
            self.history.append((self.budget.iterations, cost))


def _between(first: float, last: float, share: float) -> float:
    return first * (last / first) ** share
