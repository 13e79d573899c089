"""A warm start from `best`, cuts on the relaxation, then branch and bound."""

import math
import time
from typing import NamedTuple

from highspy import HighsModelStatus, kHighsInf, kSolutionStatusFeasible

from feederlab.arms.solution import Solution
from feederlab.tours.model.instance import Instance
from feederlab.tours.model.route import Tours
from feederlab.tours.rules.distance import DistanceLimit
from feederlab.tours.solvers.best import search as best
from feederlab.tours.solvers.milp.highs import own_scheduler
from feederlab.tours.solvers.milp.program import Program
from feederlab.tours.solvers.ties import sailed_length

_START_ITERATIONS_PER_PORT = 200
# HiGHS works to about this share of a route's length, so closer lengths count as equal.
_PRECISION = 1e-9


class _Result(NamedTuple):
    """If `finished`, `tours` are optimal, or empty because no route exists."""

    tours: Tours
    bound: float
    finished: bool


@own_scheduler()
def solve(instance: Instance, seconds: float, stream: int) -> Solution:
    deadline = time.perf_counter() + seconds
    if DistanceLimit(instance).ports_beyond():
        return Solution(None, proved="infeasible")
    count = _START_ITERATIONS_PER_PORT * instance.n_ports
    start = best.search(instance, count, seconds, stream)
    tours = start.answer if not _too_long(instance, start.answer) else ()
    program = Program(instance, _length(instance, tours), _length(instance, start.answer))

    result = _search(program, instance, tours, deadline)
    tours = min(tours, result.tours, key=lambda route: _length(instance, route))
    if not result.finished:
        bound = min(result.bound, _length(instance, tours))
        return Solution(tours or None, bound=bound or None, replayable=False)
    if not tours:
        return Solution(None, proved="infeasible")

    # Of equally long routes, the one with the fewest feeders.
    most = _length(instance, tours) * (1 + _PRECISION)
    program.add_row(-kHighsInf, most * program.scale, program.arcs, program.cost)
    while len(tours) > 1 and result.finished:
        program.limit_fleet(len(tours) - 1)
        result = _search(program, instance, (), deadline)
        if _length(instance, result.tours) > most:
            break
        tours = result.tours
    replayable = start.replayable and result.finished
    return Solution(tours, proved="optimal", bound=_length(instance, tours), replayable=replayable)


def _search(program: Program, instance: Instance, start: Tours, deadline: float) -> _Result:
    highs, bound = program.highs, 0.0
    whole = bool(highs.getLp().integrality_)
    while (left := deadline - time.perf_counter()) > 0:
        # A relaxation is timed on HiGHS's clock since its first run; a search, from its own start.
        program.set_option("time_limit", left + (0 if whole else highs.getRunTime()))
        if whole and start:
            program.suggest(start)
        status = program.run()
        info = highs.getInfo()
        if status in (HighsModelStatus.kInfeasible, HighsModelStatus.kUnboundedOrInfeasible):
            # With a route in hand, that comes from rounding and proves nothing.
            return _Result((), bound, not start)
        solved = status == HighsModelStatus.kOptimal
        if whole or solved:
            reached = info.mip_dual_bound if whole else info.objective_function_value
            bound = max(bound, reached / program.scale)
        if not (solved or (whole and info.primal_solution_status == kSolutionStatusFeasible)):
            break
        sailed = program.sailed()
        if program.cut_off_subtours(sailed):
            continue
        if not whole:
            program.make_integer()
            whole = True
            continue
        tours = program.tours(sailed)
        if not (over := _too_long(instance, tours)):
            return _Result(tours, bound, solved)
        for tour in over:  # HiGHS lets a row be passed by its tolerance.
            program.add_row(0, len(tour), program.arcs_of([tour]))
    return _Result((), bound, False)


def _too_long(instance: Instance, tours: Tours) -> Tours:
    return tuple(tour for tour in tours if sailed_length(instance, tour) > instance.limit)


def _length(instance: Instance, tours: Tours) -> float:
    return sum(sailed_length(instance, tour) for tour in tours) if tours else math.inf
