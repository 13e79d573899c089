"""Simulated annealing over networks.

The worth that a candidate needs is drawn before it is priced. The duals that the present network
puts on its legs bound the worth of a similar one, so most candidates are refused by one search for
the cheapest paths. The others start their flow from those paths.
"""

from typing import NamedTuple

import numpy as np

from feederlab.networks.search.data import LEAST_VOLUME, Cargo, Fleet, Ints, Promises
from feederlab.networks.search.draws import Rng, below, uniform
from feederlab.networks.search.editing import copy_loops, fingerprint, tidy
from feederlab.networks.search.legs import NO_LEG, Legs, list_legs, set_times
from feederlab.networks.search.loops import Loops, Today
from feederlab.networks.search.moves import Choices, count_gone, make_move
from feederlab.networks.search.paths import Router, set_minutes, set_prices
from feederlab.networks.search.retiming import Meetings, list_meetings
from feederlab.networks.search.ships import Trips, give_out_ships
from feederlab.networks.search.simplex import Basis, best_flow, left_behind
from feederlab.support.arrays import Floats
from feederlab.support.jit import entry, inline_source, not_inlined

# Places in `State.worth` and in `State.counts`.
PRESENT, BEST = 0, 1
JUDGED, SOLVED, TAKEN = 0, 1, 2

_ANOTHER_MOVE = 0.35  # the chance of a further move in one candidate
_MOST_MOVES = 4
UNKNOWN = -1.0  # in place of a dual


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
        counts: Of the candidates that could be sailed, of those that took a flow, and of those
            that became the present network.
        leg_duals: By class, start and end, the dual of room in the present network.
        port_duals: By class and start, that of a leg which the present network lacks.
        priced: The places in `leg_duals` that may be known.
        guessed: The duals that a candidate's legs get from those two.
    """

    present: Loops
    candidate: Loops
    best: Loops
    worth: Floats
    counts: Ints
    trips: Trips
    legs: Legs
    meetings: Meetings
    router: Router
    basis: Basis
    leg_duals: Floats
    port_duals: Floats
    priced: Ints
    guessed: Floats
    rng: Rng


@entry
def anneal(data: Data, state: State, iterations: int, temperature: float) -> None:
    """Anneal at one temperature. With no iterations, take the candidate whatever it is worth."""
    _anneal(data, state, iterations, temperature)


@not_inlined
def _anneal(data: Data, state: State, iterations: int, temperature: float) -> None:
    """Apart from its entry, which would count the references to each array at each step."""
    for _ in range(max(iterations, 1)):
        if state.basis.abandoned[0]:
            return
        needed = -np.inf
        if iterations:
            needed = state.worth[PRESENT] + temperature * np.log(1 - uniform(state.rng))
            if not _draw_candidate(data, state):
                continue
        worth = _worth(data, state, needed)
        if worth >= needed and worth > -np.inf:
            _take(data.cargo, state, worth)


@inline_source
def _draw_candidate(data: Data, state: State) -> bool:
    """False if it has too many repeats, services or changes, or is the present network again."""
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
def _worth(data: Data, state: State, needed: float) -> float:
    """The candidate's, or minus infinity if that is less than `needed`."""
    fleet, cargo, promises, today, choices = data
    loops, legs = state.candidate, state.legs
    if loops.used[0] > today.most_made or count_gone(loops) > today.most_gone:
        return -np.inf
    cost = give_out_ships(fleet, today, loops, state.trips)
    if cost == np.inf or not list_legs(fleet.capacity, today, loops, legs):
        return -np.inf
    state.counts[JUDGED] += 1
    for port in promises.ports:
        cost += promises.fine * (legs.last_to_port[port] == NO_LEG)
    if cargo.has_limits:
        cost += set_times(fleet, choices.ports.traffic, loops, state.trips, legs)
        set_minutes(cargo, legs, state.router)
    for leg in range(legs.used[0]):
        ship_class, start = legs.ship_class[leg], legs.start[leg]
        dual = state.leg_duals[ship_class, start, legs.end[leg]]
        state.guessed[leg] = state.port_duals[ship_class, start] if dual == UNKNOWN else dual
    if set_prices(cargo, legs, state.guessed, state.router) < needed + cost:
        return -np.inf
    state.counts[SOLVED] += 1
    earned = best_flow(cargo, legs, state.router, state.basis, needed + cost)
    left = 0.0
    for demand in promises.demands:
        left += left_behind(state.basis, legs.used[0], demand)
    return earned - cost - promises.fine * (left > LEAST_VOLUME)


@inline_source
def _take(cargo: Cargo, state: State, worth: float) -> None:
    copy_loops(state.candidate, state.present)
    state.worth[PRESENT] = worth
    state.counts[TAKEN] += 1
    legs, priced = state.legs, state.priced
    state.port_duals[:] = 0.0
    for leg in range(len(priced)):
        state.leg_duals[priced[leg, 0], priced[leg, 1], priced[leg, 2]] = UNKNOWN
    for leg in range(legs.used[0]):
        ship_class, start, end = legs.ship_class[leg], legs.start[leg], legs.end[leg]
        dual = max(state.basis.duals[leg], 0.0)
        state.leg_duals[ship_class, start, end] = dual
        state.port_duals[ship_class, start] = max(state.port_duals[ship_class, start], dual)
        priced[leg, 0], priced[leg, 1], priced[leg, 2] = ship_class, start, end
    if cargo.has_limits and cargo.waits:
        list_meetings(cargo, legs, state.meetings)
    if worth > state.worth[BEST]:
        copy_loops(state.present, state.best)
        state.worth[BEST] = worth
