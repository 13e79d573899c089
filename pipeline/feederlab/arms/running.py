"""Running one arm on one instance: seeded, timed and checked."""

import hashlib
import math
import time
from collections.abc import Mapping
from typing import Any, NamedTuple

from feederlab.arms.arm import Arm
from feederlab.arms.kind import Kind
from feederlab.arms.results import Outcome
from feederlab.arms.solution import Solution
from feederlab.arms.solver import Isolation
from feederlab.errors import FeederlabError

_ROUNDING = 1e-9  # the share by which a solver's own sum of a cost may be off
_MOST_TRACED = 1000


class Run(NamedTuple):
    """A timed and checked run. `outcome` is its kind's check of the answer, or None without one.

    `trace` has (seconds, cost) of ever better feasible answers, and ends with that one.
    """

    solution: Solution
    outcome: Any
    fitness: float
    seconds: float
    cpu_seconds: float
    trace: tuple[tuple[float, float], ...]


def stream_of(seed: int, size: int, arm: str) -> int:
    """The 64-bit seed of a run's random stream, which depends on these three alone."""
    digest = hashlib.sha256(f"{seed}/{size}/{arm}".encode()).digest()
    return int.from_bytes(digest[:8], "little")


def run_arm(
    kind: Kind,
    arm: Arm,
    instance: Any,
    shared: Mapping[str, Any],
    seed: int,
    *,
    detail: bool = False,
) -> Run:
    """Solve `instance`. The time is the solver's own, without compilation or the check."""
    solver = arm.solver
    settings = arm.settings(shared)
    size = getattr(instance, kind.size_setting) if kind.size_setting else 1
    solver.check(size, settings)
    solver.check_features(getattr(instance, "features", ()))
    if solver.isolation is Isolation.ALWAYS and solver.version() != arm.version:
        raise FeederlabError("Its program has changed since the study began.")
    solver.warm()
    stream = stream_of(seed, size, arm.name)
    given = kind.for_solvers(instance)
    cpu, start = time.process_time(), time.perf_counter()
    with kind.importable():
        solution = solver.solve(given, settings, stream, detail=detail)
    seconds = time.perf_counter() - start if solution.seconds is None else solution.seconds
    cpu = time.process_time() - cpu if solution.cpu_seconds is None else solution.cpu_seconds
    outcome = None if solution.answer is None else kind.check(instance, solution.answer)
    if outcome is None or not outcome.has_a_cost:
        return Run(solution, None, math.nan, seconds, cpu, trace=())
    fitness = solver.fitness(outcome, settings)
    trace = _checked_trace(solution, outcome, seconds, kind.sign)
    return Run(solution, outcome, fitness, seconds, cpu, trace)


def _checked_trace(
    solution: Solution, outcome: Outcome, seconds: float, sign: int
) -> tuple[tuple[float, float], ...]:
    """A solver's own costs may be rounded, so the last is replaced by the checked one."""
    if not outcome.feasible:
        return ()
    trace, lowest = [], math.inf
    for when, cost in solution.trace:
        if sign * (cost - outcome.cost) <= outcome.cost * _ROUNDING:
            seconds = min(when, seconds)
            break
        if sign * cost < lowest:
            trace.append((min(when, seconds), cost))
            lowest = sign * cost
    stride = math.ceil(len(trace) / _MOST_TRACED) or 1
    return (*trace[::stride], (seconds, outcome.cost))


class Incumbent:
    """The best answer so far, the time and cost of each improvement, and the latest `figures`."""

    def __init__(self, kind: Kind, instance: Any) -> None:
        self.kind, self._instance = kind, instance
        self._rank: tuple[float, ...] | None = None
        self.answer: Any = None
        self.figures: dict[str, float] = {}
        self.trace: list[tuple[float, float]] = []

    @property
    def exists(self) -> bool:
        return self._rank is not None

    def offer(self, answer: Any, seconds: float) -> bool:
        """Check it, and say whether it is the best so far."""
        outcome = self.kind.check(self._instance, answer)
        if self._rank is not None and outcome.rank >= self._rank:
            return False
        self.answer, self._rank = answer, outcome.rank
        if outcome.feasible:
            self.trace.append((seconds, outcome.cost))
        return True
