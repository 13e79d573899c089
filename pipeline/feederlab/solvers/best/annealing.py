"""Simulated annealing, whose every step is a ruin, a recreate and a local search."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.solvers.best.linked_route import (
    LinkedRoute,
    PrefixSums,
    copy,
    cost,
    fill,
    length_and_excess,
    open_tours,
    update_tour,
)
from feederlab.solvers.best.local_search import SearchQueue, clear, local_search, push
from feederlab.solvers.best.moves import swap_tails
from feederlab.solvers.best.problem_data import ProblemData
from feederlab.solvers.best.rng import Rng, below, exponential
from feederlab.solvers.best.ruin_recreate import Unassigned, recreate, ruin, sort_unassigned
from feederlab.solvers.jit import called, entry, inline, wide
from feederlab.solvers.ties import TIE

FIRST_PENALTY, _LEAST_PENALTY, _MOST_PENALTY, _PENALTY_STEP = 10.0, 0.3, 1e9, 0.02
_PERTURBATION_PERCENT = 3
# What the local search may still save, in mean legs. A recreate that passes the acceptance
# threshold by more than this is abandoned.
_SLACK, _SLACK_AFTER_PERTURBATION = 2.0, 20.0


class Stage(NamedTuple):
    """Iterations at one temperature, which is given in mean legs."""

    iterations: int
    temperature: float
    mean_leg: float


class Incumbent(NamedTuple):
    """The best route seen: least excess over the limit, then least length, then fewest feeders.

    `score` holds those three.
    """

    succ: NDArray[np.uint16]
    score: NDArray[np.float64]


class Workspace(NamedTuple):
    """What an iteration works on. Between iterations, `candidate` equals the current route."""

    candidate: LinkedRoute
    sums: PrefixSums
    unassigned: Unassigned
    queue: SearchQueue
    rng: Rng

    @classmethod
    def empty(cls, n_ports: int, feeders: int, stream: int) -> "Workspace":
        n = n_ports + feeders
        return cls(
            LinkedRoute.empty(n_ports, feeders),
            PrefixSums(np.zeros(n, np.int32), np.zeros(n), np.zeros(n)),
            Unassigned(np.zeros(n, np.uint16), np.zeros(n)),
            SearchQueue(np.zeros(n, np.uint16), np.zeros(n, np.bool_), np.zeros(1, np.int64)),
            np.array([stream], np.uint64),
        )


@called
def _update_incumbent(data: ProblemData, route: LinkedRoute, incumbent: Incumbent) -> None:
    length, excess = length_and_excess(data, route)
    best_excess, best_length = incumbent.score[0], incumbent.score[1]
    if excess > best_excess * (1 + TIE):
        return
    n_ports, feeders = len(data.distance), 0
    for hub in range(n_ports, n_ports + route.tours_used[0]):
        feeders += route.succ[hub] != hub
    if (
        excess < best_excess * (1 - TIE)
        or length < best_length * (1 - TIE)
        or (length <= best_length * (1 + TIE) and feeders < incumbent.score[2])
    ):
        fill(incumbent.succ, route.succ)
        incumbent.score[0], incumbent.score[1], incumbent.score[2] = excess, length, feeders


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
    other = len(data.distance) + below(rng, open_tours(candidate))
    if below(rng, 2):
        for rank in range(data.nearest_from.shape[1]):
            if candidate.tour[data.nearest_from[port, rank]] != candidate.tour[port]:
                other = wide(data.nearest_from[port, rank])
                break
    if below(rng, 2):
        other = wide(candidate.pred[other])
    one, two = wide(candidate.tour[port]), wide(candidate.tour[other])
    if one != two:
        push(queue, port)
        push(queue, other)
        push(queue, candidate.succ[port])
        swap_tails(data, candidate, port, other, below(rng, 2) == 0)
        update_tour(data, candidate, sums, one)
        update_tour(data, candidate, sums, two)


@inline
def _push_new_legs(work: Workspace, current: LinkedRoute, count: int) -> None:
    for index in range(count):
        port = work.unassigned.ports[index]
        for leg in (port, work.candidate.pred[port]):
            end = work.candidate.succ[leg]
            if end != current.succ[leg] and end != current.pred[leg]:
                push(work.queue, leg)


@called
def _improve_candidate(
    data: ProblemData, work: Workspace, incumbent: Incumbent, penalty: float
) -> None:
    for tour in range(work.candidate.tours_used[0]):
        update_tour(data, work.candidate, work.sums, tour)
    _update_incumbent(data, work.candidate, incumbent)  # The local search may give up feasibility.
    local_search(data, work.candidate, work.sums, work.queue, penalty)
    _update_incumbent(data, work.candidate, incumbent)


@entry
def construct(
    data: ProblemData, current: LinkedRoute, work: Workspace, incumbent: Incumbent
) -> None:
    """Make a first route by cheapest insertion."""
    count = len(data.distance) - 1
    for index in range(count):
        work.unassigned.ports[index] = index + 1
    sort_unassigned(data, work.unassigned, count, work.rng)
    recreate(data, work.candidate, work.unassigned, count, work.rng, FIRST_PENALTY, np.inf)
    _push_new_legs(work, current, count)
    _improve_candidate(data, work, incumbent, FIRST_PENALTY)
    copy(current, work.candidate)


@entry
def anneal(
    data: ProblemData,
    current: LinkedRoute,
    work: Workspace,
    incumbent: Incumbent,
    stage: Stage,
    penalty: float,
) -> float:
    """Run at one temperature, and return the penalty for the next call."""
    candidate, sums, unassigned, queue, rng = work
    for _ in range(stage.iterations):
        # The penalty rises while the route is over the limit, and falls while it is within.
        length, excess = length_and_excess(data, current)
        penalty *= 1 + (_PENALTY_STEP if excess else -_PENALTY_STEP)
        penalty = min(max(penalty, _LEAST_PENALTY), _MOST_PENALTY)
        before = length + penalty * excess
        threshold = before + stage.temperature * stage.mean_leg * exponential(rng)

        centre, slack = 1 + below(rng, len(data.distance) - 1), _SLACK
        if below(rng, 100) < _PERTURBATION_PERCENT:
            slack = _SLACK_AFTER_PERTURBATION
            _perturb(data, candidate, sums, queue, rng, centre)
        count = ruin(data, candidate, unassigned, rng, centre)
        sort_unassigned(data, unassigned, count, rng)
        max_cost = threshold + slack * stage.mean_leg - cost(data, candidate, penalty)
        if recreate(data, candidate, unassigned, count, rng, penalty, max_cost):
            _push_new_legs(work, current, count)
            if queue.size[0] or cost(data, candidate, penalty) < before * (1 - TIE):
                _improve_candidate(data, work, incumbent, penalty)
                if cost(data, candidate, penalty) <= threshold:
                    copy(current, candidate)
                    continue
        clear(queue)
        copy(candidate, current)
    return penalty
