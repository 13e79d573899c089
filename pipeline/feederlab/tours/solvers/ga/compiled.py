"""Setting up the kernel's arrays for one run, and reading its result."""

from collections.abc import Callable
from typing import Any

import numpy as np

from feederlab.arms.solution import Solution
from feederlab.support.jit import specialised
from feederlab.tours.model.instance import Instance
from feederlab.tours.solvers.ga.breeding import dispatch_to
from feederlab.tours.solvers.ga.cargo import cargo_of
from feederlab.tours.solvers.ga.kernel import evolve
from feederlab.tours.solvers.ga.operators import OPERATORS, Operators
from feederlab.tours.solvers.ga.pool import BEST, SHORTEST, Pool, tours_of
from feederlab.tours.solvers.ga.population import Parameters
from feederlab.tours.solvers.ga.settings import GaSettings
from feederlab.tours.solvers.ga.workspace import Shape, give_back, load_distances, padded_size, take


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
    kernel: Any = evolve,
) -> Solution:
    distance = np.ascontiguousarray(instance.distance, np.float64).view()
    distance.setflags(write=False)  # To Numba, a table that can be written is of another type.
    n_ports = len(distance)
    max_feeders = min(instance.max_feeders, n_ports - 1)
    shape = Shape(padded_size(n_ports), max_feeders, settings.population, settings.brood, operators)
    workspace = take(shape)
    pool, brood, population, counts = workspace
    limit, scale, one_way = load_distances(distance, float(instance.limit), pool.distance)
    back = pool.back if one_way else pool.out
    # This is pool._replace of its first four fields, which would take longer than a small run.
    pool = Pool(n_ports, limit, one_way, back, *pool[4:])
    params = Parameters(
        p_merge=settings.p_merge,
        penalty=settings.penalty,
        balance=settings.balance,
        detail=bool(detail),
        max_feeders=max_feeders,
        max_iterations=settings.max_iterations,
        stall_iterations=settings.stall_iterations,
        scale=scale,
    )
    iterations, history, trace = kernel(
        (pool, brood, population, counts),
        params,
        cargo_of(instance, scale),
        np.uint64(stream),
    )
    solution = Solution(
        tours_of(pool, BEST),
        iterations,
        columns={
            "group_wins": counts.group_wins.tolist(),
            "improvements": counts.improvements.tolist(),
        },
        history=tuple(history),
        fallback=tours_of(pool, SHORTEST) if detail else None,
        trace=tuple(trace),
    )
    give_back(shape, workspace)
    return solution
