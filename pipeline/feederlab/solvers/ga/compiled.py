"""The GA behind the solvers' common interface."""

from functools import cache

import numpy as np

from feederlab.problem.instance import Instance
from feederlab.solvers.ga.breeding import Rules, empty_population, encode
from feederlab.solvers.ga.brood import check_ga
from feederlab.solvers.ga.fixed_point import to_fixed_point
from feederlab.solvers.ga.kernel import NO_ROUTE, Tally, evolve
from feederlab.solvers.ga.pool import empty_pool, tours_of
from feederlab.solvers.settings import SolverSettings
from feederlab.solvers.solution import Solution


@cache
def warm() -> None:
    """One compilation serves every brood and setting."""
    solve(Instance(np.ones((2, 2))), SolverSettings(brood=("copy",), max_iterations=1), 0)


def solve(
    instance: Instance, settings: SolverSettings, stream: int, *, detail: bool = False
) -> Solution:
    check_ga(instance.n_ports, settings)
    problem, brood = to_fixed_point(instance), encode(tuple(settings.brood))
    people = empty_population(settings.population, brood)
    pool, tally = empty_pool(problem, people.groups), Tally(*np.zeros((2, brood.size), np.int64))
    rules = Rules(
        *(settings.p_merge, settings.penalty, settings.balance, problem.max_feeders),
        *(settings.max_iterations, settings.stall_iterations),
    )
    iterations, best, shortest, history = evolve(
        (pool, brood, people, tally), rules, np.uint64(stream), detail
    )
    return Solution(
        tours_of(pool, best),
        iterations,
        group_wins=tuple(tally.group_wins.tolist()),
        improvements=tuple(tally.improvements.tolist()),
        history=tuple((iteration, fitness / problem.scale) for iteration, fitness in history[1:]),
        fallback=tours_of(pool, shortest) if detail and shortest != NO_ROUTE else (),
    )
