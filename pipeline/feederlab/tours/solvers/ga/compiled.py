"""Setting up the kernel's arrays for one run, and reading its result."""

from collections.abc import Callable
from typing import Any

import numpy as np

from feederlab.arms.solution import Solution
from feederlab.support.jit import specialised, without_dispatch
from feederlab.tours.model.instance import Instance
from feederlab.tours.solvers.ga.breeding import dispatch_to
from feederlab.tours.solvers.ga.cargo import cargo_of
from feederlab.tours.solvers.ga.kernel import evolve
from feederlab.tours.solvers.ga.operators import OPERATORS, Operators
from feederlab.tours.solvers.ga.pool import BEST, SHORTEST, Pool, tours_of
from feederlab.tours.solvers.ga.population import Parameters
from feederlab.tours.solvers.ga.settings import GaSettings
from feederlab.tours.solvers.ga.workspace import Shape, give_back, load_distances, rounded_up, take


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
    shape = Shape(rounded_up(n_ports), max_feeders, settings.population, settings.brood, operators)
    pool, brood, population, counts = workspace = take(shape)
    limit, scale, one_way = without_dispatch(load_distances)(
        distance, float(instance.limit), pool.distance
    )
    pool = Pool(n_ports, limit, one_way, pool.back if one_way else pool.out, *pool[4:])
    params = Parameters(
        settings.p_merge,
        settings.penalty,
        settings.balance,
        bool(detail),
        max_feeders,
        settings.max_iterations,
        settings.stall_iterations,
        scale,
    )
    iterations, history, trace = without_dispatch(kernel)(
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
