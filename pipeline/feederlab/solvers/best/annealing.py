"""The search loop: ruin, recreate, descend, and keep the result if the temperature allows."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.solvers.best.chance import Rng, below, exponential
from feederlab.solvers.best.chart import Chart
from feederlab.solvers.best.descent import Agenda, descend, note
from feederlab.solvers.best.moves import swap_tails
from feederlab.solvers.best.rebuild import Adrift, recreate, ruin, sort_adrift
from feederlab.solvers.best.rings import (
    ADRIFT,
    Log,
    Rings,
    copy,
    cost,
    fill,
    measure,
    survey,
    tours_in_play,
)
from feederlab.solvers.jit import called, entry, inline
from feederlab.solvers.yardsticks import TIE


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
def _kick(chart: Chart, draft: Rings, log: Log, agenda: Agenda, rng: Rng, port: int, P) -> None:
    n_ports = len(chart.distance)
    other = n_ports + below(rng, tours_in_play(draft))
    if below(rng, 100) < P[9]:
        for rank in range(chart.after.shape[1]):
            if draft.tour[chart.after[port, rank]] != draft.tour[port]:
                other = np.int64(chart.after[port, rank])
                break
    if below(rng, 2):
        other = np.int64(draft.pred[other])
    one, two = np.int64(draft.tour[port]), np.int64(draft.tour[other])
    if one != two:
        note(agenda, port)
        note(agenda, other)
        note(agenda, draft.succ[port])
        swap_tails(chart, draft, port, other, below(rng, 2) == 0)
        survey(chart, draft, log, one)
        survey(chart, draft, log, two)


@entry
def anneal(
    chart: Chart,
    current: Rings,
    bench: Bench,
    record: Record,
    iterations: int,
    temperature: float,
    penalty: float,
    unit: float,
    P,
) -> float:
    """Run at one temperature, and return the penalty for the next call."""
    draft, log, adrift, agenda, rng = bench
    n_ports = len(chart.distance)
    copy(draft, current)
    for _ in range(iterations):
        length, excess = measure(chart, current)
        penalty = (
            min(penalty * (1 + P[10]), 1e4) if excess else max(penalty * (1 - P[10] * P[11]), P[12])
        )
        bar = length + penalty * excess + temperature * exponential(rng)
        kicked = False
        if draft.tour[1] == ADRIFT:
            bar, count = np.inf, n_ports - 1
            for port in range(1, n_ports):
                adrift.ports[port - 1] = port
        else:
            centre = 1 + below(rng, n_ports - 1)
            if below(rng, 1000) < P[7]:
                kicked = True
                _kick(chart, draft, log, agenda, rng, centre, P)
            count = ruin(chart, draft, adrift, rng, centre, P)
        sort_adrift(chart, adrift, count, rng)
        allowance = bar + (P[8] if kicked else P[6]) * unit - cost(chart, draft, penalty)
        if recreate(chart, draft, adrift, count, rng, penalty, allowance, P):
            for index in range(count):
                port = adrift.ports[index]
                for leg in (port, draft.pred[port]):
                    if (
                        draft.succ[leg] != current.succ[leg]
                        and draft.succ[leg] != current.pred[leg]
                    ):
                        note(agenda, leg)
            if (
                agenda.size[0]
                or cost(chart, draft, penalty) < (length + penalty * excess) * (1 - TIE)
                or bar == np.inf
            ):
                for tour in range(draft.span[0]):
                    survey(chart, draft, log, tour)
                _keep_if_best(chart, draft, record)
                descend(chart, draft, log, agenda, penalty, P)
                _keep_if_best(chart, draft, record)
                if cost(chart, draft, penalty) <= bar:
                    copy(current, draft)
                    continue
        while agenda.size[0]:
            agenda.size[0] -= 1
            agenda.listed[agenda.legs[agenda.size[0]]] = False
        copy(draft, current)
    return penalty
