"""PyVRP's iterated local search. PyVRP is an extra, and is imported only to solve."""

import math
import warnings
from dataclasses import dataclass
from importlib import import_module, metadata, util
from typing import Any

import numpy as np

from feederlab.arms.budget import Budget, check_it_ends
from feederlab.arms.solution import Solution
from feederlab.errors import InputError
from feederlab.support.checked import Checked, positive, whole
from feederlab.tours.model.instance import CAPACITY, HOURS, Instance
from feederlab.tours.solvers.interface import TourSolver
from feederlab.tours.solvers.ties import join_tours, sailed_length

_PLANNER_ITERATIONS = 5000

# PyVRP takes whole numbers. A usual leg from the hub becomes about this many units.
_UNITS, _DEAREST_LOAD = 1e6, 1000
_LONGEST_LEG, _INFEASIBLE = 2.0**38, 2**62


@dataclass(frozen=True)
class PyvrpSettings(Checked):
    pyvrp_iterations: int | None = whole(1, 10**12, optional=True)
    time_limit: float | None = positive()


class Pyvrp(TourSolver[PyvrpSettings]):
    name = "pyvrp"
    Settings = PyvrpSettings
    features = (CAPACITY, HOURS)
    count = "pyvrp_iterations"

    def version(self) -> str:
        _check_installed()
        return f"1+pyvrp-{metadata.version('pyvrp')}"

    def check(self, n_ports: int, settings: PyvrpSettings) -> None:
        _check_installed()
        check_it_ends("pyvrp", "pyvrp_iterations", settings.pyvrp_iterations, settings.time_limit)

    def planner_settings(self, instance: Instance, time_limit: float | None) -> dict[str, Any]:
        count = None if time_limit else _PLANNER_ITERATIONS
        return {"pyvrp_iterations": count, "time_limit": time_limit}

    def warm(self) -> None:
        import_module("pyvrp")

    def solve(
        self, instance: Instance, settings: PyvrpSettings, stream: int, *, detail: bool = False
    ) -> Solution:
        import pyvrp

        budget = Budget(settings.pyvrp_iterations, settings.time_limit)

        scale = _scale(instance)
        trace = list[tuple[float, int]]()

        def stop(best_cost: int) -> bool:
            if best_cost < (trace[-1][1] if trace else _INFEASIBLE):
                trace.append((budget.elapsed, best_cost))
            return budget.progress() >= 1 or not budget.take(1)

        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pyvrp.exceptions.PenaltyBoundWarning)
            result = pyvrp.solve(
                _problem(instance, scale), stop, stream % 2**32, collect_stats=False
            )
        tours = tuple(
            tuple(call.idx + 1 for call in route if call.is_client())
            for route in result.best.routes()
        )
        tours = join_tours(instance, tours)
        found = [(when, cost / scale) for when, cost in trace]
        if found and trace[-1][1] == result.cost():  # Its own cost is rounded up.
            found[-1] = found[-1][0], sum(sailed_length(instance, tour) for tour in tours)
        return Solution(
            tours or None, budget.iterations, replayable=budget.replayable, trace=tuple(found)
        )


SOLVER = Pyvrp()


def _check_installed() -> None:
    if util.find_spec("pyvrp") is None:
        raise InputError(
            "Solver pyvrp needs PyVRP, which is not installed. "
            'In feederlab\'s source folder, run: pip install ".[pyvrp]"'
        )


def _are_whole(*arrays: np.ndarray) -> bool:
    return not any((array % 1).any() for array in arrays)


def _scale(instance: Instance) -> float:
    """An instance with cargo that is all whole numbers is passed on as it is published."""
    amounts = instance.distance, instance.stay_distance, instance.deliver, instance.collect
    if (
        CAPACITY in instance.features
        and _are_whole(*amounts)
        and instance.distance.max() < _LONGEST_LEG
    ):
        return 1.0
    positive = instance.distance[instance.distance > 0]
    return 10.0 ** math.floor(math.log10(_UNITS / np.median(positive))) if len(positive) else 1.0


def _load_scale(instance: Instance, scale: float) -> float:
    """PyVRP's penalties are bounded, so a unit of load must not be worth too many of distance."""
    worth = instance.load_price * scale
    if _are_whole(instance.deliver, instance.collect) and worth <= _DEAREST_LOAD:
        return 1.0 if instance.capacity < _LONGEST_LEG else _UNITS / instance.capacity
    return 10.0 ** math.ceil(math.log10(worth))


def _up(amounts: np.ndarray, scale: float) -> np.ndarray:
    """A decimal such as 0.3 may come out a hair above the whole number that it is."""
    return np.ceil(np.minimum(amounts * scale * (1 - 1e-12), _LONGEST_LEG)).astype(np.int64)


def _down(limit: float, scale: float) -> int:
    return math.floor(min(limit * scale, 2.0**62))


def _problem(instance: Instance, scale: float) -> Any:
    """Amounts are rounded up and limits down, so that what PyVRP takes as feasible truly is."""
    import pyvrp

    n_ports = instance.n_ports
    distance = _up(instance.distance, scale)
    np.fill_diagonal(distance, 0)
    fleet: dict[str, Any] = {"max_distance": _down(instance.limit, scale)}
    calls: dict[str, list[Any]] = {}
    if CAPACITY in instance.features:
        units = _load_scale(instance, scale)
        fleet["capacity"] = [_down(instance.load_limit, units)]
        calls["delivery"] = _up(instance.deliver[:, None], units).tolist()
        calls["pickup"] = _up(instance.collect[:, None], units).tolist()
    if timed := HOURS in instance.features:
        fleet["shift_duration"] = _down(instance.duration_limit, scale)
        calls["service_duration"] = _up(instance.stay_distance, scale).tolist()
    return pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in range(n_ports)],
        [pyvrp.Client(p, **{k: v[p] for k, v in calls.items()}) for p in range(1, n_ports)],
        [pyvrp.Depot(0)],
        [pyvrp.VehicleType(min(instance.max_feeders, n_ports - 1), **fleet)],
        [distance],
        [distance if timed else np.zeros_like(distance)],
    )
