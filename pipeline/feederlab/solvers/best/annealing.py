"""The search loop: ruin, recreate, descend, and keep the result if the temperature allows."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.solvers.best.linked_route import (
    Log,
    Rings,
    copy,
    cost,
    fill,
    measure,
    survey,
    tours_in_play,
)
from feederlab.solvers.best.local_search import Agenda, descend, forget, note
from feederlab.solvers.best.moves import swap_tails
from feederlab.solvers.best.problem_data import Chart
from feederlab.solvers.best.rng import Rng, below, exponential
from feederlab.solvers.best.ruin_recreate import Adrift, recreate, ruin, sort_adrift
from feederlab.solvers.jit import called, entry, inline, wide
from feederlab.solvers.yardsticks import TIE

FIRST_PENALTY, _LEAST_PENALTY, _MOST_PENALTY, _PENALTY_STEP = 10.0, 0.3, 1e9, 0.02
_KICKS_PERCENT = 3
# How many mean legs the descent may yet save. A rebuild that is worse by more is given up.
_HOPE, _HOPE_AFTER_A_KICK = 2.0, 20.0


class Stage(NamedTuple):
    """`heat` is the temperature in units of a mean leg, whose length is `unit`."""

    iterations: int
    heat: float
    unit: float


class Record(NamedTuple):
    """The best route seen: least excess over the limit, then least length, then fewest feeders.

    `score` holds those three.
    """

    succ: NDArray[np.uint16]
    score: NDArray[np.float64]


class Bench(NamedTuple):
    """What an iteration works on. Between iterations, `draft` equals the current route."""

    draft: Rings
    log: Log
    adrift: Adrift
    agenda: Agenda
    rng: Rng

    @classmethod
    def empty(cls, n_ports: int, feeders: int, stream: int) -> "Bench":
        n = n_ports + feeders
        return cls(
            Rings.empty(n_ports, feeders),
            Log(np.zeros(n, np.int32), np.zeros(n), np.zeros(n)),
            Adrift(np.zeros(n, np.uint16), np.zeros(n)),
            Agenda(np.zeros(n, np.uint16), np.zeros(n, np.bool_), np.zeros(1, np.int64)),
            np.array([stream], np.uint64),
        )


@called
def _keep_if_best(chart: Chart, rings: Rings, record: Record) -> None:
    length, excess = measure(chart, rings)
    best_excess, best_length = record.score[0], record.score[1]
    if excess > best_excess * (1 + TIE):
        return
    n_ports, feeders = len(chart.distance), 0
    for hub in range(n_ports, n_ports + rings.span[0]):
        feeders += rings.succ[hub] != hub
    if (
        excess < best_excess * (1 - TIE)
        or length < best_length * (1 - TIE)
        or (length <= best_length * (1 + TIE) and feeders < record.score[2])
    ):
        fill(record.succ, rings.succ)
        record.score[0], record.score[1], record.score[2] = excess, length, feeders


@inline
def _kick(chart: Chart, draft: Rings, log: Log, agenda: Agenda, rng: Rng, port: int) -> None:
    """Swap tails with a neighbouring tour or at the hub, which can also start or end a tour."""
    other = len(chart.distance) + below(rng, tours_in_play(draft))
    if below(rng, 2):
        for rank in range(chart.after.shape[1]):
            if draft.tour[chart.after[port, rank]] != draft.tour[port]:
                other = wide(chart.after[port, rank])
                break
    if below(rng, 2):
        other = wide(draft.pred[other])
    one, two = wide(draft.tour[port]), wide(draft.tour[other])
    if one != two:
        note(agenda, port)
        note(agenda, other)
        note(agenda, draft.succ[port])
        swap_tails(chart, draft, port, other, below(rng, 2) == 0)
        survey(chart, draft, log, one)
        survey(chart, draft, log, two)


@inline
def _note_new_legs(bench: Bench, current: Rings, count: int) -> None:
    for index in range(count):
        port = bench.adrift.ports[index]
        for leg in (port, bench.draft.pred[port]):
            end = bench.draft.succ[leg]
            if end != current.succ[leg] and end != current.pred[leg]:
                note(bench.agenda, leg)


@called
def _polish(chart: Chart, bench: Bench, record: Record, penalty: float) -> None:
    for tour in range(bench.draft.span[0]):
        survey(chart, bench.draft, bench.log, tour)
    _keep_if_best(chart, bench.draft, record)  # The descent may trade feasibility for length.
    descend(chart, bench.draft, bench.log, bench.agenda, penalty)
    _keep_if_best(chart, bench.draft, record)


@entry
def begin(chart: Chart, current: Rings, bench: Bench, record: Record) -> None:
    """Make a first route by putting in all ports, one by one."""
    count = len(chart.distance) - 1
    for index in range(count):
        bench.adrift.ports[index] = index + 1
    sort_adrift(chart, bench.adrift, count, bench.rng)
    recreate(chart, bench.draft, bench.adrift, count, bench.rng, FIRST_PENALTY, np.inf)
    _note_new_legs(bench, current, count)
    _polish(chart, bench, record, FIRST_PENALTY)
    copy(current, bench.draft)


@entry
def anneal(
    chart: Chart, current: Rings, bench: Bench, record: Record, stage: Stage, penalty: float
) -> float:
    """Run at one temperature, and return the penalty for the next call."""
    draft, log, adrift, agenda, rng = bench
    for _ in range(stage.iterations):
        # The penalty rises while the route is over the limit, and falls while it is within.
        length, excess = measure(chart, current)
        penalty *= 1 + (_PENALTY_STEP if excess else -_PENALTY_STEP)
        penalty = min(max(penalty, _LEAST_PENALTY), _MOST_PENALTY)
        before = length + penalty * excess
        bar = before + stage.heat * stage.unit * exponential(rng)

        centre, hope = 1 + below(rng, len(chart.distance) - 1), _HOPE
        if below(rng, 100) < _KICKS_PERCENT:
            hope = _HOPE_AFTER_A_KICK
            _kick(chart, draft, log, agenda, rng, centre)
        count = ruin(chart, draft, adrift, rng, centre)
        sort_adrift(chart, adrift, count, rng)
        allowance = bar + hope * stage.unit - cost(chart, draft, penalty)
        if recreate(chart, draft, adrift, count, rng, penalty, allowance):
            _note_new_legs(bench, current, count)
            if agenda.size[0] or cost(chart, draft, penalty) < before * (1 - TIE):
                _polish(chart, bench, record, penalty)
                if cost(chart, draft, penalty) <= bar:
                    copy(current, draft)
                    continue
        forget(agenda)
        copy(draft, current)
    return penalty
