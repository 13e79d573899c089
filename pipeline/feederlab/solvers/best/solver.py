"""The solver `best`."""

from functools import cache

import numpy as np

from feederlab.problem.instance import Instance
from feederlab.problem.reach import out_of_reach
from feederlab.solvers.best.annealing import Bench, Record, anneal
from feederlab.solvers.best.chart import chart_of
from feederlab.solvers.best.rings import Rings, tours_of
from feederlab.solvers.budget import Budget
from feederlab.solvers.joining import join_tours
from feederlab.solvers.settings import SolverSettings
from feederlab.solvers.solution import Solution
from feederlab.solvers.yardsticks import check_best

P = np.array([3, 10, 3, 6, 100, 5, 2, 20, 20, 50, 0.002, 1, 0.05, 0.6, 0.03, 1, 0, 0, 0, 0])


@cache
def warm() -> None:
    solve(Instance(np.ones((3, 3))), SolverSettings(search_iterations=1), 0)


def solve(
    instance: Instance, settings: SolverSettings, stream: int, *, detail: bool = False
) -> Solution:
    n_ports = instance.n_ports
    check_best(n_ports, settings)
    count = settings.search_iterations
    if n_ports <= 8 or out_of_reach(instance):
        count = min(count or 10**12, 50 * min(n_ports, 10) ** 2)
    budget = Budget(count, settings.time_limit)
    feeders = min(instance.max_feeders, n_ports - 1)
    chart, bench = chart_of(instance), Bench.empty(n_ports, feeders, stream)
    current = Rings.empty(n_ports, feeders)
    record = Record(current.succ.copy(), np.full(3, np.inf))
    penalty = anneal(chart, current, bench, record, budget.take(1), 0.0, 10.0, 0.0, P)
    while (progress := budget.progress()) < 1:
        unit = record.score[1] / n_ports
        heat = P[13] * (P[14] / P[13]) ** (progress * P[15] % 1)
        penalty = anneal(
            chart, current, bench, record, budget.take(200), heat * unit, penalty, unit, P
        )
    tours = join_tours(instance, tours_of(record.succ, n_ports))
    return Solution(tours, budget.iterations, replayable=budget.replayable)
