"""Local search from the legs that have just changed, until no move pays."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.solvers.best.linked_route import Log, Rings, cost, survey
from feederlab.solvers.best.moves import try_three, try_two
from feederlab.solvers.best.problem_data import Chart, between, port_at
from feederlab.solvers.jit import called, inline, wide
from feederlab.solvers.yardsticks import TIE

_BREADTH = 4  # neighbours tried at each end of a cut leg


class Agenda(NamedTuple):
    """A stack of the legs still to look at, each at most once."""

    legs: NDArray[np.uint16]
    listed: NDArray[np.bool_]
    size: NDArray[np.int64]


@inline
def note(agenda: Agenda, leg: int) -> None:
    if not agenda.listed[leg]:
        agenda.listed[leg] = True
        agenda.legs[agenda.size[0]] = leg
        agenda.size[0] += 1


@inline
def _take(agenda: Agenda) -> int:
    agenda.size[0] -= 1
    leg = agenda.legs[agenda.size[0]]
    agenda.listed[leg] = False
    return wide(leg)


@inline
def forget(agenda: Agenda) -> None:
    while agenda.size[0]:
        _take(agenda)


@inline
def _leg_at(rings: Rings, node: int, inbound: int) -> tuple[int, int]:
    """One of a node's two legs, and the node at its other end."""
    other = wide(rings.pred[node] if inbound else rings.succ[node])
    return (other if inbound else wide(node)), other


@inline
def _improve(
    chart: Chart, rings: Rings, log: Log, x: int, penalty: float, least: float
) -> tuple[int, int]:
    """Make a move that cuts leg x, and return its other cuts, or -1 if there is none.

    As in Lin and Kernighan's search, each new leg must be shorter than what the cuts so far
    have gained, which leaves few neighbours to try.
    """
    breadth = min(_BREADTH, chart.after.shape[1])
    ends = x, wide(rings.succ[x])
    for side in range(2):
        start, loose = port_at(chart, ends[side]), ends[1 - side]
        for rank in range(breadth):
            near = chart.after[start, rank]
            gain = rings.leg[x] - chart.distance[start, near]
            if gain <= 0:
                break
            for inbound in range(2):
                y, freed = _leg_at(rings, near, inbound)
                gain_y = gain + rings.leg[y]
                if gain_y > between(chart, freed, loose) and try_two(
                    chart, rings, log, x, y, penalty, least
                ):
                    return y, y
                turn = port_at(chart, freed)
                for further in range(breadth):
                    third = chart.after[turn, further]
                    gain_z = gain_y - chart.distance[turn, third]
                    if gain_z <= 0:
                        break
                    for way in range(2):
                        z, end = _leg_at(rings, third, way)
                        if gain_z + rings.leg[z] > between(chart, end, loose) + least and try_three(
                            chart, rings, log, x, y, z, penalty, least
                        ):
                            return y, z
    return -1, -1


@called
def descend(chart: Chart, rings: Rings, log: Log, agenda: Agenda, penalty: float) -> None:
    """Work off the agenda. The log must be up to date, and stays so."""
    now = cost(chart, rings, penalty)
    while agenda.size[0]:
        x = _take(agenda)
        y, z = _improve(chart, rings, log, x, penalty, TIE * now)
        if y < 0:
            continue
        one, other, third = (
            wide(rings.tour[x]),
            wide(rings.tour[y]),
            wide(rings.tour[z]),
        )
        other = third if other == one else other
        survey(chart, rings, log, one)
        if other != one:
            survey(chart, rings, log, other)
        before, now = now, cost(chart, rings, penalty)
        if now >= before:
            # Distances of very different sizes can round a loss to a saving, again and again.
            forget(agenda)
            return
        for node in (x, y, z):
            note(agenda, node)
            note(agenda, rings.pred[node])
            note(agenda, rings.succ[node])
