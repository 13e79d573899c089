"""The random changes of a network that the annealing tries."""

from enum import IntEnum

import numpy as np

from feederlab.networks.search.data import Data, Loops
from feederlab.networks.search.draws import Rng, below, mostly_small, uniform
from feederlab.networks.search.editing import (
    begin_at,
    hand_over,
    insert,
    insert_well,
    nearest_call,
    new_service,
    remove,
    reverse,
)
from feederlab.support.jit import inline_source, not_inlined


class Move(IntEnum):
    ADD_CALL = 0
    DROP_CALL = 1
    MOVE_CALL = 2
    REPLACE_CALL = 3
    SWAP_CALLS = 4
    REVERSE = 5
    MOVE_STRETCH = 6
    EXCHANGE_STRETCHES = 7
    CHANGE_CLASS = 8
    OPEN_SERVICE = 9
    CLOSE_SERVICE = 10
    JOIN = 11
    SPLIT = 12


_WEIGHTS = {
    Move.ADD_CALL: 15,
    Move.DROP_CALL: 12,
    Move.MOVE_CALL: 18,
    Move.REPLACE_CALL: 10,
    Move.SWAP_CALLS: 10,
    Move.REVERSE: 6,
    Move.MOVE_STRETCH: 8,
    Move.EXCHANGE_STRETCHES: 8,
    Move.CHANGE_CLASS: 4,
    Move.OPEN_SERVICE: 3,
    Move.CLOSE_SERVICE: 1,
    Move.JOIN: 3,
    Move.SPLIT: 3,
}
_LOTS = np.repeat(list(_WEIGHTS), list(_WEIGHTS.values()))
_SAME_CLASS = 0.5  # the chance that a service which is split off keeps the class


@not_inlined
def change(data: Data, loops: Loops, rng: Rng) -> None:
    """Make a random move."""
    make_move(data, loops, _LOTS[below(rng, len(_LOTS))], rng)


@inline_source
def make_move(data: Data, loops: Loops, move: int, rng: Rng) -> None:
    """Make a move of this kind, on random services. The result has to be tidied."""
    if move == Move.OPEN_SERVICE or loops.used[0] == 0:
        _open_service(data, loops, rng)
        return
    service, other = below(rng, loops.used[0]), below(rng, loops.used[0])
    begin_at(loops, service, below(rng, loops.sizes[service]))  # Moves go by its first call.
    calls = loops.calls[service]
    if move == Move.ADD_CALL:
        insert_well(data, loops, service, _port_for(data, calls[0], rng), rng)
    elif move == Move.DROP_CALL:
        remove(loops, service, 0)
    elif move == Move.MOVE_CALL:
        insert_well(data, loops, other, remove(loops, service, 0), rng)
    elif move == Move.REPLACE_CALL:
        insert_well(data, loops, service, _port_for(data, remove(loops, service, 0), rng), rng)
    elif move == Move.SWAP_CALLS:
        _swap_calls(data, loops, service, other, rng)
    elif move == Move.REVERSE:
        reverse(calls, 0, 1 + below(rng, loops.sizes[service] - 1))
    elif move == Move.CHANGE_CLASS:
        _change_class(data, loops, service, other, rng)
    elif move == Move.CLOSE_SERVICE:
        loops.sizes[service] = 0
    elif move == Move.SPLIT:
        _split(data, loops, service, rng)
    elif move == Move.MOVE_STRETCH:
        _move_stretch(data, loops, service, other, rng)
    elif service != other:
        begin_at(loops, other, nearest_call(data, loops, other, calls[0], rng))
        if move == Move.JOIN:
            hand_over(loops, other, 0, service)
        else:
            _exchange_stretches(loops, service, other, rng)


@not_inlined
def _port_for(data: Data, port: int, rng: Rng) -> int:
    """A port near this one, or the end of any demand."""
    cargo = data.cargo
    if below(rng, 2):
        return data.neighbours[port, mostly_small(rng, data.neighbours.shape[1])]
    demand = below(rng, len(cargo.volume))
    return cargo.destination[demand] if below(rng, 2) else cargo.origins[cargo.origin[demand]]


@not_inlined
def _open_service(data: Data, loops: Loops, rng: Rng) -> None:
    """Open a service for a demand, perhaps with further calls: one demand alone may not pay."""
    cargo = data.cargo
    service = new_service(loops, below(rng, len(data.fleet.ships)))
    demand = below(rng, len(cargo.volume))
    insert(loops, service, 0, cargo.destination[demand])
    insert(loops, service, 0, cargo.origins[cargo.origin[demand]])
    while below(rng, 2) and loops.sizes[service] < len(data.neighbours):
        beside = loops.calls[service, below(rng, loops.sizes[service])]
        insert_well(data, loops, service, _port_for(data, beside, rng), rng)


@not_inlined
def _swap_calls(data: Data, loops: Loops, service: int, other: int, rng: Rng) -> None:
    place = below(rng, loops.sizes[other])
    if service == other:
        calls = loops.calls[service]
        calls[0], calls[place] = calls[place], calls[0]
        return
    given, taken = remove(loops, service, 0), remove(loops, other, place)
    insert_well(data, loops, service, taken, rng)
    insert_well(data, loops, other, given, rng)


@not_inlined
def _change_class(data: Data, loops: Loops, service: int, other: int, rng: Rng) -> None:
    """Change a class, or exchange two, which is all that a fleet in full use allows."""
    classes = loops.classes
    if classes[service] == classes[other] or below(rng, 2):
        classes[service] = below(rng, len(data.fleet.ships))
    else:
        classes[service], classes[other] = classes[other], classes[service]


@not_inlined
def _split(data: Data, loops: Loops, service: int, rng: Rng) -> None:
    """Split a service in two that call at its first port, at a second call there if any."""
    calls, size = loops.calls[service], loops.sizes[service]
    cut = 1 + below(rng, size - 1)
    for place in range(1, size):
        if calls[place] == calls[0]:
            cut = place
    ship_class = loops.classes[service]
    if uniform(rng) > _SAME_CLASS:
        ship_class = below(rng, len(data.fleet.ships))
    part = new_service(loops, ship_class)
    insert(loops, part, 0, calls[0])
    hand_over(loops, service, cut, part)


@not_inlined
def _move_stretch(data: Data, loops: Loops, service: int, other: int, rng: Rng) -> None:
    """Move a service's last few calls, either way round, to a near call of the other."""
    first = 1 + below(rng, loops.sizes[service] - 1)
    stretch = new_service(loops, 0)
    hand_over(loops, service, first, stretch)
    if below(rng, 2):
        reverse(loops.calls[stretch], 0, loops.sizes[stretch] - 1)
    place = nearest_call(data, loops, other, loops.calls[stretch, 0], rng) + below(rng, 2)
    begin_at(loops, other, place % loops.sizes[other])
    hand_over(loops, stretch, 0, other)


@not_inlined
def _exchange_stretches(loops: Loops, service: int, other: int, rng: Rng) -> None:
    """Exchange the last calls of two services that begin at about the same place."""
    first, of_the_other = 1 + below(rng, loops.sizes[service]), 1 + below(rng, loops.sizes[other])
    stretch = new_service(loops, 0)
    hand_over(loops, service, first, stretch)
    hand_over(loops, other, of_the_other, service)
    hand_over(loops, stretch, 0, other)
