"""Simulated annealing over networks.

The worth that a candidate needs is drawn before it is priced. The duals that the present network
puts on its legs bound the worth of a similar one, so most candidates are refused by one search for
the cheapest paths. The others start their flow from those paths.
"""

from typing import NamedTuple

import numpy as np

from feederlab.networks.search.data import Data, Ints, Loops
from feederlab.networks.search.draws import Rng, uniform
from feederlab.networks.search.editing import copy_loops, fingerprint, tidy
from feederlab.networks.search.moves import change
from feederlab.networks.search.paths import Labels, Legs, list_legs, most_earned, set_labels
from feederlab.networks.search.ships import give_out_ships
from feederlab.networks.search.simplex import Basis, best_flow
from feederlab.support.arrays import Floats
from feederlab.support.jit import entry, inline, not_inlined

# Places in `State.worth` and in `State.counts`.
PRESENT, BEST = 0, 1
JUDGED, SOLVED, TAKEN = 0, 1, 2

_ANOTHER_MOVE = 0.35  # the chance of a further move in one candidate
_MOST_MOVES = 4
UNKNOWN = -1.0  # in place of a dual


class State(NamedTuple):
    """A network's worth is what its cargo earns, less what its ships cost.

    Attributes:
        counts: Of the candidates that could be sailed, of those that took a flow, and of those
            that became the present network.
        leg_duals: By class, start and end, the dual of room in the present network.
        port_duals: By class and start, that of a leg which the present network lacks.
        guessed: The duals that a candidate's legs get from those two.
        miles: Room for those of each service, as is `stays`.
    """

    present: Loops
    candidate: Loops
    best: Loops
    worth: Floats
    counts: Ints
    legs: Legs
    labels: Labels
    basis: Basis
    leg_duals: Floats
    port_duals: Floats
    guessed: Floats
    miles: Floats
    stays: Floats
    rng: Rng


@entry
def anneal(data: Data, state: State, iterations: int, temperature: float) -> None:
    """Anneal at one temperature. With no iterations, take the candidate whatever it is worth."""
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
            _take(state, worth)


@inline
def _draw_candidate(data: Data, state: State) -> bool:
    """False if it has too many repeats or services, or is the present network again."""
    copy_loops(state.present, state.candidate)
    for _ in range(_MOST_MOVES):
        change(data, state.candidate, state.rng)
        if not tidy(data, state.candidate):
            return False
        if uniform(state.rng) > _ANOTHER_MOVE:
            break
    return fingerprint(state.candidate) != fingerprint(state.present)


@not_inlined
def _worth(data: Data, state: State, needed: float) -> float:
    """The candidate's, or minus infinity if that is less than `needed`."""
    legs = state.legs
    cost = give_out_ships(data.fleet, state.candidate, state.miles, state.stays)
    if cost == np.inf or not list_legs(data, state.candidate, legs):
        return -np.inf
    state.counts[JUDGED] += 1
    for leg in range(legs.used[0]):
        ship_class, start = legs.ship_class[leg], legs.start[leg]
        dual = state.leg_duals[ship_class, start, legs.end[leg]]
        state.guessed[leg] = state.port_duals[ship_class, start] if dual == UNKNOWN else dual
    set_labels(data.cargo, legs, state.guessed, state.labels)
    if most_earned(data.cargo, legs, state.guessed, state.labels) < needed + cost:
        return -np.inf
    state.counts[SOLVED] += 1
    return best_flow(data.cargo, legs, state.labels, state.basis, needed + cost) - cost


@not_inlined
def _take(state: State, worth: float) -> None:
    _forget_duals(state)
    copy_loops(state.candidate, state.present)
    state.worth[PRESENT] = worth
    state.counts[TAKEN] += 1
    legs = state.legs
    for leg in range(legs.used[0]):
        ship_class, start = legs.ship_class[leg], legs.start[leg]
        dual = max(state.basis.duals[leg], 0.0)
        state.leg_duals[ship_class, start, legs.end[leg]] = dual
        state.port_duals[ship_class, start] = max(state.port_duals[ship_class, start], dual)
    if worth > state.worth[BEST]:
        copy_loops(state.present, state.best)
        state.worth[BEST] = worth


@inline
def _forget_duals(state: State) -> None:
    loops = state.present
    state.port_duals[:] = 0.0
    for service in range(loops.used[0]):
        size, calls = loops.sizes[service], loops.calls[service]
        for call in range(size):
            state.leg_duals[loops.classes[service], calls[call], calls[(call + 1) % size]] = UNKNOWN
