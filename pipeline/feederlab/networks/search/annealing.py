"""Simulated annealing over networks.

The worth that a candidate needs is drawn before its cargo is routed, so most are given up early.
"""

from typing import Any, NamedTuple

import numpy as np

from feederlab.networks.search import estimated
from feederlab.networks.search.data import Cargo, Fleet, Ints, Promises
from feederlab.networks.search.draws import Rng, below, uniform
from feederlab.networks.search.editing import copy_loops, fingerprint, tidy
from feederlab.networks.search.exact import earnings, take
from feederlab.networks.search.legs import NO_LEG, Legs, list_legs, set_times
from feederlab.networks.search.loops import Loops, Today
from feederlab.networks.search.moves import Choices, count_gone, make_move
from feederlab.networks.search.paths import Router, set_minutes
from feederlab.networks.search.retiming import Meetings, list_meetings
from feederlab.networks.search.ships import Trips, give_out_ships
from feederlab.support.arrays import Floats
from feederlab.support.jit import entry, inline_source, not_inlined, specialised

PRESENT, BEST = 0, 1  # places in `State.worth`

_ANOTHER_MOVE = 0.35  # the chance of a further move in one candidate
_MOST_MOVES = 4


class Data(NamedTuple):
    """All that stays the same during a search."""

    fleet: Fleet
    cargo: Cargo
    promises: Promises
    today: Today
    choices: Choices


class State(NamedTuple):
    """A network's worth is what its cargo earns, less what its ships cost and any fines.

    Attributes:
        judged: Its one item counts the candidates that could be sailed.
        flow: An `Exact` one, or an `Estimated` one for `anneal_by_estimates`.
    """

    present: Loops
    candidate: Loops
    best: Loops
    worth: Floats
    judged: Ints
    trips: Trips
    legs: Legs
    meetings: Meetings
    router: Router
    flow: Any
    rng: Rng


@entry
def anneal(data: Data, state: State, iterations: int, temperature: float) -> None:
    """Anneal at one temperature. With no iterations, take the candidate whatever it is worth."""
    _anneal(data, state, iterations, temperature)


@not_inlined
def _anneal(data: Data, state: State, iterations: int, temperature: float) -> None:
    """Apart from its entry, which would count the references to each array at each step."""
    for _ in range(max(iterations, 1)):
        if state.flow.abandoned[0]:
            return
        needed = -np.inf
        if iterations:
            needed = state.worth[PRESENT] + temperature * np.log(1 - uniform(state.rng))
            if not _draw_candidate(data, state):
                continue
        worth = _worth(data, state, needed, temperature)
        if worth >= needed and worth > -np.inf:
            _take(data.cargo, state, worth, temperature)


@inline_source
def _draw_candidate(data: Data, state: State) -> bool:
    """False if it has too many repeats or services, or is the present network again."""
    choices, loops, rng = data.choices, state.candidate, state.rng
    copy_loops(state.present, loops)
    is_allowed = True
    for _ in range(_MOST_MOVES):
        move = choices.lots[below(rng, len(choices.lots))]
        make_move(choices, data.today, state.meetings, loops, move, rng)
        is_allowed = tidy(loops, choices.max_repeats)
        if not is_allowed or uniform(rng) > _ANOTHER_MOVE:
            break
    return is_allowed and fingerprint(loops) != fingerprint(state.present)


@inline_source
def _worth(data: Data, state: State, needed: float, temperature: float) -> float:
    """The candidate's, or minus infinity if that is less than `needed`."""
    fleet, cargo, promises, today, choices = data
    loops, legs = state.candidate, state.legs
    if loops.used[0] > today.most_made or count_gone(loops) > today.most_gone:
        return -np.inf
    cost = give_out_ships(fleet, today, loops, state.trips)
    if cost == np.inf or not list_legs(fleet.capacity, today, loops, legs):
        return -np.inf
    state.judged[0] += 1
    for port in promises.ports:
        cost += promises.fine * (legs.last_to_port[port] == NO_LEG)
    if cargo.has_limits:
        cost += set_times(fleet, choices.ports.traffic, loops, state.trips, legs)
        set_minutes(cargo, legs, state.router)
    return (
        earnings(cargo, promises, legs, state.router, state.flow, needed + cost, temperature) - cost
    )


@inline_source
def _take(cargo: Cargo, state: State, worth: float, temperature: float) -> None:
    copy_loops(state.candidate, state.present)
    worth += take(cargo, state.legs, state.router, state.flow, temperature)
    state.worth[PRESENT] = worth
    if cargo.has_limits and cargo.waits:
        list_meetings(cargo, state.legs, state.meetings)
    if worth > state.worth[BEST]:
        copy_loops(state.present, state.best)
        state.worth[BEST] = worth


anneal_by_estimates = specialised(
    anneal, {earnings: estimated.earnings, take: estimated.take}, "estimated"
)
