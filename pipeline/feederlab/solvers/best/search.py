"""The cooling schedule: stages of annealing until the iterations or the time are spent."""

from functools import cache

import numpy as np

from feederlab.problem.instance import Instance
from feederlab.problem.reach import out_of_reach
from feederlab.solvers.best.annealing import (
    FIRST_PENALTY,
    Incumbent,
    Stage,
    Workspace,
    anneal,
    construct,
)
from feederlab.solvers.best.linked_route import LinkedRoute, tours_of
from feederlab.solvers.best.problem_data import problem_data
from feederlab.solvers.budget import Budget
from feederlab.solvers.solution import Solution
from feederlab.solvers.ties import join_tours

_FIRST_TEMPERATURE, _LAST_TEMPERATURE = 4.0, 0.03
# Between stages the temperature falls, the clock is read, and Ctrl-C can act.
_STAGES, _SHORTEST_STAGE, _LONGEST_STAGE, _STAGE_BY_CLOCK = 50, 20, 2000, 200
# A tiny instance, or one with no route, is not worth more than this.
_TINY, _ENOUGH = 8, 5000


@cache
def warm() -> None:
    search(Instance(np.ones((3, 3))), 1, None, 0)


def search(
    instance: Instance, count: int | None, seconds: float | None, stream: int, detail: bool = False
) -> Solution:
    """Search for `count` iterations or for `seconds`, whichever ends first."""
    n_ports = instance.n_ports
    if n_ports <= _TINY or out_of_reach(instance):
        count = min(count or _ENOUGH, _ENOUGH)
    budget = Budget(count, seconds)
    step = min(max(count // _STAGES, _SHORTEST_STAGE), _LONGEST_STAGE) if count else _STAGE_BY_CLOCK
    feeders = min(instance.max_feeders, n_ports - 1)
    data, work = problem_data(instance), Workspace.empty(n_ports, feeders, stream)
    current = LinkedRoute.empty(n_ports, feeders)
    incumbent = Incumbent(current.succ.copy(), np.full(3, np.inf))

    construct(data, current, work, incumbent)
    penalty, history = FIRST_PENALTY, list[tuple[int, float]]()
    trace = [(budget.elapsed, float(incumbent.score[1]))] * (not incumbent.score[0])
    while (progress := budget.progress()) < 1:
        temperature = _FIRST_TEMPERATURE * (_LAST_TEMPERATURE / _FIRST_TEMPERATURE) ** progress
        stage = Stage(budget.take(step), temperature, float(incumbent.score[1]) / n_ports)
        penalty = anneal(data, current, work, incumbent, stage, penalty)
        excess, length, _ = incumbent.score.tolist()
        if not excess and not (trace and trace[-1][1] == length):
            trace.append((budget.elapsed, length))
        if detail and not excess and not (history and history[-1][1] == length):
            history.append((budget.iterations, length))
    tours = join_tours(instance, tours_of(incumbent.succ, n_ports))
    return Solution(
        tours,
        budget.iterations,
        replayable=budget.replayable,
        history=tuple(history),
        trace=tuple(trace),
    )
