"""Simulated annealing, whose every step is a ruin, a recreate and a local search."""

from typing import NamedTuple

import numpy as np

from feederlab.support.jit import entry, inline, not_inlined, to_index
from feederlab.tours.solvers.best.incumbent import Incumbent, update_incumbent
from feederlab.tours.solvers.best.linked_route import (
    LinkedRoute,
    PrefixSums,
    copy,
    cost,
    open_tours,
    relocate,
    update_tour,
    update_tours,
)
from feederlab.tours.solvers.best.local_search import SearchQueue, clear, local_search, push
from feederlab.tours.solvers.best.moves import swap_tails
from feederlab.tours.solvers.best.penalties import adapted
from feederlab.tours.solvers.best.problem_data import Penalties, ProblemData
from feederlab.tours.solvers.best.recreate import recreate, sort_unassigned
from feederlab.tours.solvers.best.rng import Rng, below, exponential
from feederlab.tours.solvers.best.ruin import Unassigned, ruin_across_tours, ruin_nearby
from feederlab.tours.solvers.best.strategies import Stage, Strategy
from feederlab.tours.solvers.ties import TIE

_SLACK_AFTER_PERTURBATION = 20.0


class Workspace(NamedTuple):
    """What an iteration works on. Between iterations, `candidate` equals the current route."""

    candidate: LinkedRoute
    sums: PrefixSums
    unassigned: Unassigned
    queue: SearchQueue
    rng: Rng

    @classmethod
    def empty(cls, n_ports: int, feeders: int, rng: Rng) -> "Workspace":
        n = n_ports + feeders
        return cls(
            LinkedRoute.empty(n_ports, feeders),
            PrefixSums.empty(n_ports, feeders),
            Unassigned(np.zeros(n, np.uint16), np.zeros(n)),
            SearchQueue(np.zeros(n, np.uint16), np.zeros(n, np.bool_), np.zeros(1, np.int64)),
            rng,
        )


@inline
def _happens(rng: Rng, percent: int) -> bool:
    """What is certain takes no draw."""
    return percent >= 100 or (percent > 0 and below(rng, 100) < percent)


@inline
def _perturb(
    data: ProblemData,
    candidate: LinkedRoute,
    sums: PrefixSums,
    queue: SearchQueue,
    rng: Rng,
    port: int,
) -> None:
    """Swap tails with a neighbouring tour or at the hub, which can also start or end a tour."""
    if data.two_way and below(rng, 2):  # The other way round, a tour has another peak load.
        tour = to_index(candidate.tour[port])
        hub = len(data.distance) + tour
        relocate(data, candidate, hub, to_index(candidate.pred[hub]), hub, True)
        update_tour(data, candidate, sums, tour)
        push(queue, port)
        return
    other = len(data.distance) + below(rng, open_tours(candidate))
    if below(rng, 2):
        for rank in range(data.nearest_from.shape[1]):
            if candidate.tour[data.nearest_from[port, rank]] != candidate.tour[port]:
                other = to_index(data.nearest_from[port, rank])
                break
    if below(rng, 2):
        other = to_index(candidate.pred[other])
    first = to_index(candidate.tour[port])
    second = to_index(candidate.tour[other])
    if first != second:
        push(queue, port)
        push(queue, other)
        push(queue, candidate.succ[port])
        swap_tails(data, candidate, port, other, below(rng, 2) == 0)
        update_tour(data, candidate, sums, first)
        update_tour(data, candidate, sums, second)


@inline
def _push_new_legs(work: Workspace, current: LinkedRoute, count: int) -> None:
    for index in range(count):
        port = work.unassigned.ports[index]
        for leg in (port, work.candidate.pred[port]):
            end = work.candidate.succ[leg]
            if end != current.succ[leg] and end != current.pred[leg]:
                push(work.queue, leg)


@not_inlined
def _improve_candidate(
    data: ProblemData, work: Workspace, incumbent: Incumbent, penalties: Penalties, searched: bool
) -> None:
    update_tours(data, work.candidate, work.sums)
    update_incumbent(data, work.candidate, incumbent)  # The local search may give up feasibility.
    if searched:
        local_search(data, work.candidate, work.sums, work.queue, penalties)
        update_incumbent(data, work.candidate, incumbent)
    clear(work.queue)


@entry
def construct(
    data: ProblemData,
    current: LinkedRoute,
    work: Workspace,
    incumbent: Incumbent,
    strategy: Strategy,
    penalties: Penalties,
) -> None:
    """Make a first route by cheapest insertion."""
    candidate, sums, unassigned, _, rng = work
    count = len(data.distance) - 1
    for index in range(count):
        unassigned.ports[index] = index + 1
    sort_unassigned(data, unassigned, count, rng)
    recreate(data, candidate, sums, unassigned, count, rng, penalties, strategy.neighbours, np.inf)
    _push_new_legs(work, current, count)
    _improve_candidate(data, work, incumbent, penalties, True)
    copy(current, candidate)


@entry
def anneal(
    data: ProblemData,
    current: LinkedRoute,
    work: Workspace,
    incumbent: Incumbent,
    strategy: Strategy,
    stage: Stage,
    penalties: Penalties,
) -> Penalties:
    """Run at one temperature, and return the penalties for the next call."""
    candidate, sums, unassigned, queue, rng = work
    for _ in range(stage.iterations):
        penalties = adapted(data, current, stage, penalties)
        before = cost(data, current, penalties)
        threshold = before + stage.temperature * stage.mean_leg * exponential(rng)

        searched = _happens(rng, strategy.local_search_percent)
        centre = 1 + below(rng, len(data.distance) - 1)
        slack = strategy.slack
        if _happens(rng, strategy.perturbation_percent):
            slack = _SLACK_AFTER_PERTURBATION
            _perturb(data, candidate, sums, queue, rng, centre)
        if _happens(rng, strategy.across_percent):
            count = ruin_across_tours(data, candidate, unassigned, rng, centre)
        else:
            count = ruin_nearby(data, candidate, unassigned, rng, centre)
        if data.two_way:
            update_tours(data, candidate, sums)
        sort_unassigned(data, unassigned, count, rng)
        budget = threshold + searched * slack * stage.mean_leg - cost(data, candidate, penalties)
        if recreate(
            data, candidate, sums, unassigned, count, rng, penalties, strategy.neighbours, budget
        ):
            _push_new_legs(work, current, count)
            if queue.size[0] or cost(data, candidate, penalties) < before * (1 - TIE):
                _improve_candidate(data, work, incumbent, penalties, searched)
                if cost(data, candidate, penalties) <= threshold:
                    copy(current, candidate)
                    continue
        clear(queue)
        copy(candidate, current)
    return penalties
