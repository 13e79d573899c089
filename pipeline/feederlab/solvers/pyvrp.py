"""PyVRP's iterated local search. PyVRP is an extra, and is imported only to solve."""

import math
import warnings
from dataclasses import dataclass
from importlib import metadata, util
from typing import Any

import numpy as np

from feederlab.checked import Checked, positive, whole
from feederlab.errors import InputError
from feederlab.problem.instance import Instance
from feederlab.solvers.budget import Budget, check_it_ends
from feederlab.solvers.interface import Solver
from feederlab.solvers.solution import Solution
from feederlab.solvers.ties import join_tours

_PLANNER_ITERATIONS = 5000

# PyVRP takes whole numbers. A usual leg from the hub becomes about this many units.
_UNITS = 1e6
_LONGEST_LEG = 2.0**38


@dataclass(frozen=True)
class PyvrpSettings(Checked):
    pyvrp_iterations: int | None = whole(1, 10**12, optional=True)
    time_limit: float | None = positive()


class Pyvrp(Solver[PyvrpSettings]):
    name = "pyvrp"
    Settings = PyvrpSettings

    def version(self) -> str:
        _check_installed()
        return f"1+pyvrp-{metadata.version('pyvrp')}"

    def check(self, n_ports: int, settings: PyvrpSettings) -> None:
        _check_installed()
        check_it_ends("pyvrp", "pyvrp_iterations", settings.pyvrp_iterations, settings.time_limit)

    def planner_settings(self, n_ports: int, time_limit: float | None) -> dict[str, Any]:
        count = None if time_limit else _PLANNER_ITERATIONS
        return {"pyvrp_iterations": count, "time_limit": time_limit}

    def warm(self) -> None:
        import pyvrp  # noqa: F401

    def solve(
        self, instance: Instance, settings: PyvrpSettings, stream: int, *, detail: bool = False
    ) -> Solution:
        import pyvrp

        budget = Budget(settings.pyvrp_iterations, settings.time_limit)

        def stop(best_cost: float) -> bool:
            return budget.progress() >= 1 or not budget.take(1)

        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pyvrp.exceptions.PenaltyBoundWarning)
            result = pyvrp.solve(_problem(instance), stop, stream % 2**32, collect_stats=False)
        tours = tuple(
            tuple(call.idx + 1 for call in route if call.is_client())
            for route in result.best.routes()
        )
        return Solution(
            join_tours(instance, tours), budget.iterations, replayable=budget.replayable
        )


SOLVER = Pyvrp()


def _check_installed() -> None:
    if util.find_spec("pyvrp") is None:
        raise InputError(
            "Solver pyvrp needs PyVRP, which is not installed. "
            'In feederlab\'s source folder, run: pip install ".[pyvrp]"'
        )


def _problem(instance: Instance) -> Any:
    """Legs are rounded up and the limit down, so that what PyVRP takes as feasible truly is."""
    import pyvrp

    n_ports, positive = instance.n_ports, instance.distance[instance.distance > 0]
    scale = 10.0 ** math.floor(math.log10(_UNITS / np.median(positive))) if len(positive) else 1.0
    # A decimal such as 0.3 may come out a hair above the whole number that it is.
    legs = np.ceil(np.minimum(instance.distance * scale * (1 - 1e-12), _LONGEST_LEG))
    distance = legs.astype(np.int64)
    np.fill_diagonal(distance, 0)
    fleet = pyvrp.VehicleType(
        min(instance.max_feeders, n_ports - 1),
        max_distance=math.floor(min(instance.limit * scale, 2.0**62)),
    )
    return pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in range(n_ports)],
        [pyvrp.Client(port) for port in range(1, n_ports)],
        [pyvrp.Depot(0)],
        [fleet],
        [distance],
        [np.zeros_like(distance)],
    )
