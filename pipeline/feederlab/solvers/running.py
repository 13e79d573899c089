"""Running one arm on one instance: seeded, timed and checked."""

import hashlib
import math
import time
from collections.abc import Mapping
from typing import Any, NamedTuple

from feederlab.problem.instance import Instance
from feederlab.problem.route import Route, check_route
from feederlab.solvers.arm import Arm
from feederlab.solvers.solution import Solution

_ROUNDING, _MOST_TRACED = 1e-9, 1000


class Run(NamedTuple):
    """`route` is the solution's tours as the independent check measured them, if it has any.

    `trace` has (seconds, cost) of ever better feasible routes, and ends with `route`.
    """

    solution: Solution
    route: Route | None
    fitness: float
    seconds: float
    trace: tuple[tuple[float, float], ...]


def stream_of(seed: int, n_ports: int, arm: str) -> int:
    """The 64-bit seed of a run's random stream, which depends on these three alone."""
    digest = hashlib.sha256(f"{seed}/{n_ports}/{arm}".encode()).digest()
    return int.from_bytes(digest[:8], "little")


def run_arm(
    arm: Arm, instance: Instance, shared: Mapping[str, Any], seed: int, *, detail: bool = False
) -> Run:
    """Solve `instance`. The time is the solver's own, without compilation or the check."""
    solver, settings, n_ports = arm.solver, arm.settings(shared), instance.n_ports
    solver.check(n_ports, settings)
    if features := instance.features:
        solver.check_features(features)
    solver.warm()
    stream = stream_of(seed, n_ports, arm.name)
    given, start = instance.for_solvers(), time.perf_counter()
    solution = solver.solve(given, settings, stream, detail=detail)
    seconds = time.perf_counter() - start if solution.seconds is None else solution.seconds
    route = check_route(instance, solution.tours) if solution.tours else None
    if route and route.forbidden:  # It has no length that would mean anything.
        route = None
    fitness = solver.fitness(route, settings) if route else math.nan
    return Run(solution, route, fitness, seconds, _checked_trace(solution, route, seconds))


def _checked_trace(
    solution: Solution, route: Route | None, seconds: float
) -> tuple[tuple[float, float], ...]:
    """A solver's own lengths may be rounded, so the last is replaced by the checked one."""
    if not (route and route.feasible):
        return ()
    trace, shortest = [], math.inf
    for when, length in solution.trace:
        if length <= route.cost * (1 + _ROUNDING):
            seconds = min(when, seconds)
            break
        if length < shortest:
            trace.append((min(when, seconds), shortest := length))
    stride = -(-len(trace) // _MOST_TRACED) or 1
    return (*trace[::stride], (seconds, route.cost))
