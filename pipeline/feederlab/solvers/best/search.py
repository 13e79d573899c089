"""The solver `best`."""

from functools import cache

import numpy as np

from feederlab.problem.instance import Instance
from feederlab.problem.reach import out_of_reach
from feederlab.solvers.best.annealing import FIRST_PENALTY, Bench, Record, Stage, anneal, begin
from feederlab.solvers.best.linked_route import Rings, tours_of
from feederlab.solvers.best.problem_data import chart_of
from feederlab.solvers.budget import Budget
from feederlab.solvers.joining import join_tours
from feederlab.solvers.settings import SolverSettings
from feederlab.solvers.solution import Solution
from feederlab.solvers.yardsticks import check_best

_FIRST_HEAT, _LAST_HEAT = 4.0, 0.03
# Between stages the temperature falls, the clock is read, and Ctrl-C can act.
_STAGES, _SHORTEST_STAGE, _LONGEST_STAGE, _STAGE_BY_CLOCK = 50, 20, 2000, 200
# A tiny instance, or one with no route, is not worth more than this.
_TINY, _ENOUGH = 8, 5000


@cache
def warm() -> None:
    solve(Instance(np.ones((3, 3))), SolverSettings(search_iterations=1), 0)


def solve(
    instance: Instance, settings: SolverSettings, stream: int, *, detail: bool = False
) -> Solution:
    n_ports, count = instance.n_ports, settings.search_iterations
    check_best(n_ports, settings)
    if n_ports <= _TINY or out_of_reach(instance):
        count = min(count or _ENOUGH, _ENOUGH)
    budget = Budget(count, settings.time_limit)
    step = min(max(count // _STAGES, _SHORTEST_STAGE), _LONGEST_STAGE) if count else _STAGE_BY_CLOCK
    feeders = min(instance.max_feeders, n_ports - 1)
    chart, bench = chart_of(instance), Bench.empty(n_ports, feeders, stream)
    current = Rings.empty(n_ports, feeders)
    record = Record(current.succ.copy(), np.full(3, np.inf))

    begin(chart, current, bench, record)
    penalty, history = FIRST_PENALTY, list[tuple[int, float]]()
    while (progress := budget.progress()) < 1:
        heat = _FIRST_HEAT * (_LAST_HEAT / _FIRST_HEAT) ** progress
        stage = Stage(budget.take(step), heat, float(record.score[1]) / n_ports)
        penalty = anneal(chart, current, bench, record, stage, penalty)
        excess, length, _ = record.score.tolist()
        if detail and not excess and not (history and history[-1][1] == length):
            history.append((budget.iterations, length))
    tours = join_tours(instance, tours_of(record.succ, n_ports))
    return Solution(tours, budget.iterations, replayable=budget.replayable, history=tuple(history))
