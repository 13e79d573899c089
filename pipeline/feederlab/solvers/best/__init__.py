"""feederlab's own heuristic: ruin and recreate with local search, under simulated annealing."""

from dataclasses import dataclass
from typing import Any

from feederlab.checked import Checked, positive, whole
from feederlab.problem.instance import Instance
from feederlab.solvers.budget import check_it_ends
from feederlab.solvers.interface import Solver
from feederlab.solvers.solution import Solution

# Without a time limit `solve` runs a count of iterations, so that it gives the same route again.
_PLANNER_ITERATIONS, _PLANNER_ITERATIONS_PER_PORT = 200_000, 500


@dataclass(frozen=True)
class BestSettings(Checked):
    search_iterations: int | None = whole(1, 10**12, optional=True)
    time_limit: float | None = positive()


class Best(Solver[BestSettings]):
    name = "best"
    Settings = BestSettings

    def version(self) -> str:
        return "1"

    def check(self, n_ports: int, settings: BestSettings) -> None:
        check_it_ends("best", "search_iterations", settings.search_iterations, settings.time_limit)

    def planner_settings(self, n_ports: int, time_limit: float | None) -> dict[str, Any]:
        count = max(_PLANNER_ITERATIONS, _PLANNER_ITERATIONS_PER_PORT * n_ports)
        return {"search_iterations": None if time_limit else count, "time_limit": time_limit}

    def warm(self) -> None:
        from feederlab.solvers.best import search

        search.warm()

    def solve(
        self, instance: Instance, settings: BestSettings, stream: int, *, detail: bool = False
    ) -> Solution:
        from feederlab.solvers.best.search import search

        return search(instance, settings.search_iterations, settings.time_limit, stream, detail)


SOLVER = Best()
