"""Setting up the kernel's arrays for one run, and reading its result."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from feederlab.problem.instance import Instance
from feederlab.solvers.ga.breeding import Parameters, dispatch_to, empty_population, encode
from feederlab.solvers.ga.fixed_point import to_fixed_point
from feederlab.solvers.ga.kernel import NO_ROUTE, OperatorCounts, evolve
from feederlab.solvers.ga.operators import OPERATORS, Operators
from feederlab.solvers.ga.pool import empty_pool, tours_of
from feederlab.solvers.ga.settings import GaSettings
from feederlab.solvers.jit import specialised
from feederlab.solvers.solution import Solution


@cache
def warm() -> None:
    """One compilation serves every brood and setting."""
    solve(Instance(np.ones((2, 2))), GaSettings(brood=("copy",), max_iterations=1), 0)


def kernel_for(operators: Operators, version: str) -> Callable[..., Any]:
    """The kernel with other operators. It is compiled once per machine for each `version`."""
    return specialised(evolve, dispatch_to(operators), version)


def solve(
    instance: Instance,
    settings: GaSettings,
    stream: int,
    *,
    detail: bool = False,
    operators: Operators = OPERATORS,
    kernel: Callable[..., Any] = evolve,
) -> Solution:
    problem, brood = to_fixed_point(instance), encode(settings.brood, operators)
    population = empty_population(settings.population, brood)
    pool, counts = (
        empty_pool(problem, population.groups),
        OperatorCounts(*np.zeros((2, brood.size), np.int64)),
    )
    params = Parameters(
        *(settings.p_merge, settings.penalty, settings.balance, problem.max_feeders),
        *(settings.max_iterations, settings.stall_iterations),
    )
    iterations, best, shortest, history, trace = kernel(
        (pool, brood, population, counts), params, np.uint64(stream), detail
    )
    return Solution(
        tours_of(pool, best),
        iterations,
        group_wins=tuple(counts.group_wins.tolist()),
        improvements=tuple(counts.improvements.tolist()),
        history=tuple((iteration, fitness / problem.scale) for iteration, fitness in history[1:]),
        fallback=tours_of(pool, shortest) if detail and shortest != NO_ROUTE else (),
        trace=tuple((when - trace[0][0], length / problem.scale) for when, length in trace[1:]),
    )
