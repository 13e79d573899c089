"""feederlab's own heuristic: ruin and recreate under simulated annealing, and a crossover."""

from dataclasses import dataclass
from typing import Any

from feederlab.arms.budget import check_it_ends
from feederlab.arms.solution import Solution
from feederlab.arms.solver import Solver
from feederlab.support.checked import Checked, positive, whole
from feederlab.tours.model.instance import ALL_FEATURES, Instance
from feederlab.tours.solvers import exact
from feederlab.tours.solvers.interface import TourSolver

# Without a time limit `solve` runs a count of iterations, so that it gives the same route again.
_PLANNER_ITERATIONS, _PLANNER_ITERATIONS_PER_PORT = 200_000, 500
_FEW_PORTS, _FOR_FEW_PORTS = 60, 100_000
_WITH_FEATURES, _REPAIR = 2, 20  # times as many


@dataclass(frozen=True)
class BestSettings(Checked):
    search_iterations: int | None = whole(1, 10**12, optional=True)
    repair_iterations: int | None = whole(1, 10**12, optional=True)
    time_limit: float | None = positive()


class Best(TourSolver[BestSettings]):
    name = "best"
    Settings = BestSettings
    features = ALL_FEATURES
    count = "search_iterations"
    seconds_to_compile = 15
    gains_from_cores = True
    if_it_finds_nothing = "a longer --time-limit"

    def version(self) -> str:
        return "2"

    def check(self, n_ports: int, settings: BestSettings) -> None:
        check_it_ends("best", "search_iterations", settings.search_iterations, settings.time_limit)

    def planners_choice(self, instance: Instance) -> Solver[Any]:
        """A proof is better, where it comes as soon."""
        return exact.SOLVER if instance.n_ports <= exact.QUICK_UP_TO_PORTS else self

    def planner_settings(self, instance: Instance, time_limit: float | None) -> dict[str, Any]:
        least = _FOR_FEW_PORTS if instance.n_ports <= _FEW_PORTS else _PLANNER_ITERATIONS
        count = max(least, _PLANNER_ITERATIONS_PER_PORT * instance.n_ports)
        count *= _WITH_FEATURES if instance.features else 1
        return {
            "search_iterations": None if time_limit else count,
            "repair_iterations": _REPAIR * count,
            "time_limit": time_limit,
        }

    def warm(self) -> None:
        from feederlab.tours.solvers.best import search

        search.warm()

    def solve(
        self, instance: Instance, settings: BestSettings, stream: int, *, detail: bool = False
    ) -> Solution:
        from feederlab.tours.solvers.best import search

        count, repair = settings.search_iterations, settings.repair_iterations
        return search.search(instance, count, settings.time_limit, stream, detail, repair)


SOLVER = Best()
