"""PyVRP's iterated local search, behind the solvers' common interface."""

import math
import warnings

import numpy as np
import pyvrp

from feederlab.problem.instance import Instance
from feederlab.solvers.budget import Budget
from feederlab.solvers.joining import join_tours
from feederlab.solvers.settings import SolverSettings
from feederlab.solvers.solution import Solution
from feederlab.solvers.yardsticks import check_pyvrp

# PyVRP takes whole numbers. A usual leg from the hub becomes about this many units.
_UNITS = 1e6
_LONGEST_LEG = 2.0**38


def warm() -> None:
    """Importing PyVRP is all that it needs."""


def solve(
    instance: Instance, settings: SolverSettings, stream: int, *, detail: bool = False
) -> Solution:
    check_pyvrp(instance.n_ports, settings)
    budget = Budget(settings.pyvrp_iterations, settings.time_limit)

    def stop(best_cost: float) -> bool:
        return budget.progress() >= 1 or not budget.take(1)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pyvrp.exceptions.PenaltyBoundWarning)
        result = pyvrp.solve(_problem(instance), stop, stream % 2**32, collect_stats=False)
    tours = tuple(
        tuple(call.idx + 1 for call in route if call.is_client()) for route in result.best.routes()
    )
    return Solution(join_tours(instance, tours), budget.iterations, replayable=budget.replayable)


def _problem(instance: Instance) -> pyvrp.ProblemData:
    """Legs are rounded up and the limit down, so that what PyVRP takes as feasible truly is."""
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
