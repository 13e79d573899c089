"""The random changes of a network that the annealing tries."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from feederlab.networks.search.calls import PACE, get, port_of, put
from feederlab.networks.search.data import Cargo, Fleet, Ints, Ports
from feederlab.networks.search.draws import Rng, below, mostly_small, uniform
from feederlab.networks.search.editing import (
    begin_at,
    copy_service,
    hand_over,
    insert,
    insert_well,
    nearest_call,
    new_service,
    remove,
    reverse,
)
from feederlab.networks.search.loops import Loops, Today
from feederlab.networks.search.retiming import (
    Meetings,
    change_pace,
    change_ways,
    meet,
    rest,
    time_a_new_service,
)
from feederlab.support.arrays import Floats
from feederlab.support.jit import inline, inline_source, not_inlined


class Move(IntEnum):
    """Those from `MOVE_CALL` on take a second service."""

    OPEN_SERVICE = 0
    RESTORE_SERVICE = 1
    CLOSE_SERVICE = 2
    ADD_CALL = 3
    DROP_CALL = 4
    REPLACE_CALL = 5
    REVERSE = 6
    SPLIT = 7
    CHANGE_WAYS = 8
    CHANGE_PACE = 9
    REST = 10
    MEET = 11
    MOVE_CALL = 12
    SWAP_CALLS = 13
    MOVE_STRETCH = 14
    EXCHANGE_STRETCHES = 15
    CHANGE_CLASS = 16
    JOIN = 17


_SAME_CLASS = 0.5  # the chance that a service which is split off keeps the class
_MOST_ON_THE_WAY, _A_SECOND_CALL = 10, 1000.0  # ports, and miles
_NONE = -1  # in place of a service


class Choices(NamedTuple):
    """What moves choose from. `lots` has each kind of move as often as it is to be drawn."""

    lots: Ints
    ports: Ports
    miles: Floats
    max_repeats: int
    has_limits: bool


def lots_of(fleet: Fleet, cargo: Cargo, today: Today) -> Ints:
    weights = {
        Move.OPEN_SERVICE: 3,
        Move.RESTORE_SERVICE: 3 * bool((today.may_stay & today.may_go).any()),
        Move.CLOSE_SERVICE: 1,
        Move.ADD_CALL: 15,
        Move.DROP_CALL: 12,
        Move.REPLACE_CALL: 10,
        Move.REVERSE: 6,
        Move.SPLIT: 3,
        Move.CHANGE_WAYS: 5 * (len(fleet.miles) > 2),
        Move.CHANGE_PACE: 24 * cargo.has_limits,
        Move.REST: 2 * cargo.has_limits,
        Move.MEET: 8 * (cargo.has_limits and cargo.waits),
        Move.MOVE_CALL: 18,
        Move.SWAP_CALLS: 10,
        Move.MOVE_STRETCH: 8,
        Move.EXCHANGE_STRETCHES: 8,
        Move.CHANGE_CLASS: 4,
        Move.JOIN: 3,
    }
    return np.repeat(list(weights), list(weights.values()))


@inline_source
def make_move(
    choices: Choices, today: Today, meetings: Meetings, loops: Loops, move: int, rng: Rng
) -> None:
    """Make a move of this kind, on random services. The result has to be tidied."""
    if move == Move.RESTORE_SERVICE:
        _restore_service(today, loops, rng)
        return
    service = _NONE if move == Move.OPEN_SERVICE else _any_service(today, loops, rng)
    if service == _NONE:
        _open_service(choices.ports, loops, rng)
        if choices.has_limits:
            time_a_new_service(meetings, loops, loops.used[0] - 1, rng)
        return
    begin_at(loops, service, below(rng, loops.sizes[service]))  # Moves go by its first call.
    if move >= Move.MOVE_CALL:
        _change_two(choices.ports, loops, move, service, _any_service(today, loops, rng), rng)
    elif move == Move.CHANGE_WAYS:
        change_ways(choices.miles, loops, service, rng)
    elif move == Move.CHANGE_PACE:
        change_pace(loops, service, rng)
    elif move == Move.REST:
        rest(loops, service)
    elif move == Move.MEET:
        meet(meetings, loops, service, 1, rng)
    else:
        _change_one(choices.ports, loops, move, service, rng)


@inline
def _change_one(ports: Ports, loops: Loops, move: int, service: int, rng: Rng) -> None:
    calls = loops.calls[service]
    if move == Move.ADD_CALL and ports.are_many and below(rng, 2):
        _add_on_the_way(ports, loops, service, rng)
    elif move in (Move.ADD_CALL.value, Move.REPLACE_CALL.value):
        beside = calls[0] if move == Move.ADD_CALL else remove(loops, service, 0)
        insert_well(ports.miles, loops, service, _port_for(ports, beside, rng), rng)
    elif move == Move.DROP_CALL:
        remove(loops, service, 0)
    elif move == Move.REVERSE:
        reverse(calls, 0, 1 + below(rng, loops.sizes[service] - 1))
    elif move == Move.CLOSE_SERVICE:
        loops.sizes[service] = 0
    else:
        _split(ports, loops, service, rng)


@inline
def _change_two(ports: Ports, loops: Loops, move: int, service: int, other: int, rng: Rng) -> None:
    if move == Move.MOVE_CALL:
        insert_well(ports.miles, loops, other, remove(loops, service, 0), rng)
    elif move == Move.SWAP_CALLS:
        _swap_calls(ports, loops, service, other, rng)
    elif move == Move.CHANGE_CLASS:
        _change_class(ports, loops, service, other, rng)
    elif move == Move.MOVE_STRETCH:
        _move_stretch(ports, loops, service, other, rng)
    elif service != other:
        begin_at(
            loops, other, nearest_call(ports.miles, loops, other, loops.calls[service, 0], rng)
        )
        if move == Move.JOIN:
            hand_over(loops, other, 0, service)
        else:
            _exchange_stretches(loops, service, other, rng)


@inline
def count_gone(loops: Loops) -> int:
    """Of today's services."""
    gone = 0
    for stays in loops.stay:
        gone += 1 - stays
    return gone


@inline
def _any_service(today: Today, loops: Loops, rng: Rng) -> int:
    """One that may be changed. If that is one of today's, it then has a row like any other."""
    free = 0
    for service in range(len(loops.stay) if count_gone(loops) < today.most_gone else 0):
        free += loops.stay[service] * today.may_go[service]
    drawn = below(rng, loops.used[0] + free) - loops.used[0]
    if drawn < 0:
        return drawn + loops.used[0]
    for service in range(len(loops.stay) if free else 0):
        drawn -= loops.stay[service] * today.may_go[service]
        if drawn < 0:
            loops.stay[service] = 0
            copy_service(today.loops, service, loops, new_service(loops, 0))
            return loops.used[0] - 1
    return _NONE


@not_inlined
def _restore_service(today: Today, loops: Loops, rng: Rng) -> None:
    """Sail one of today's again, mostly in the place of the service that is most like it."""
    first = below(rng, len(loops.stay))
    for step in range(len(loops.stay)):
        old = (first + step) % len(loops.stay)
        if loops.stay[old] or not today.may_stay[old]:
            continue
        loops.stay[old] = 1
        likest, most = _NONE, 0.0
        for service in range(loops.used[0] if below(rng, 3) else 0):
            shared = 2 * uniform(rng)
            for call in loops.calls[service, : loops.sizes[service]]:
                for other in today.loops.calls[old, : today.loops.sizes[old]]:
                    shared += port_of(call) == port_of(other)
            if shared > most:
                likest, most = service, shared
        if likest != _NONE:
            loops.sizes[likest] = 0
        return


@not_inlined
def _port_for(ports: Ports, call: int, rng: Rng) -> int:
    """A port near this call, or the end of any lane."""
    if below(rng, 2):
        return ports.neighbours[port_of(call), mostly_small(rng, ports.neighbours.shape[1])]
    return ports.lanes[below(rng, len(ports.lanes)), below(rng, 2)]


@not_inlined
def _open_service(ports: Ports, loops: Loops, rng: Rng) -> None:
    """Open a service for a lane, perhaps with further calls: one demand alone may not pay."""
    service = new_service(loops, below(rng, len(ports.miles)))
    lane = below(rng, len(ports.lanes))
    insert(loops, service, 0, ports.lanes[lane, 1])
    insert(loops, service, 0, ports.lanes[lane, 0])
    if ports.are_many:
        for _ in range(below(rng, _MOST_ON_THE_WAY)):
            _add_on_the_way(ports, loops, service, rng)
        return
    while below(rng, 2) and loops.sizes[service] < len(ports.neighbours):
        beside = loops.calls[service, below(rng, loops.sizes[service])]
        insert_well(ports.miles, loops, service, _port_for(ports, beside, rng), rng)


@not_inlined
def _add_on_the_way(ports: Ports, loops: Loops, service: int, rng: Rng) -> None:
    """Of a few ends of lanes, add the call that makes the least detour."""
    size, calls = loops.sizes[service], loops.calls[service]
    miles = ports.miles[loops.classes[service]]
    best, at, least = 0, 0, np.inf
    for _ in range(2 + below(rng, _MOST_ON_THE_WAY)):
        port = ports.lanes[below(rng, len(ports.lanes)), below(rng, 2)]
        for place in range(size):
            before, after = port_of(calls[place - 1 if place else size - 1]), port_of(calls[place])
            detour = miles[before, port] + miles[port, after] - miles[before, after]
            detour *= 1 + uniform(rng)
            for call in calls[:size]:
                detour += _A_SECOND_CALL * (port_of(call) == port)
            if detour < least and port != before and port != after:
                best, at, least = port, place, detour
    if least < np.inf:
        pace = get(calls[at - 1 if at else size - 1], PACE)
        insert(loops, service, at, put(best, PACE, pace))


@not_inlined
def _swap_calls(ports: Ports, loops: Loops, service: int, other: int, rng: Rng) -> None:
    place = below(rng, loops.sizes[other])
    if service == other:
        calls = loops.calls[service]
        calls[0], calls[place] = calls[place], calls[0]
        return
    given, taken = remove(loops, service, 0), remove(loops, other, place)
    insert_well(ports.miles, loops, service, taken, rng)
    insert_well(ports.miles, loops, other, given, rng)


@not_inlined
def _change_class(ports: Ports, loops: Loops, service: int, other: int, rng: Rng) -> None:
    """Change a class, or exchange two, which is all that a fleet in full use allows."""
    classes = loops.classes
    if classes[service] == classes[other] or below(rng, 2):
        classes[service] = below(rng, len(ports.miles))
    else:
        classes[service], classes[other] = classes[other], classes[service]


@not_inlined
def _split(ports: Ports, loops: Loops, service: int, rng: Rng) -> None:
    """Split a service in two that call at its first port, at a second call there if any."""
    calls, size = loops.calls[service], loops.sizes[service]
    cut = 1 + below(rng, size - 1)
    for place in range(1, size):
        if port_of(calls[place]) == port_of(calls[0]):
            cut = place
    ship_class = loops.classes[service]
    if uniform(rng) > _SAME_CLASS:
        ship_class = below(rng, len(ports.miles))
    part = new_service(loops, ship_class)
    insert(loops, part, 0, calls[0])
    hand_over(loops, service, cut, part)


@not_inlined
def _move_stretch(ports: Ports, loops: Loops, service: int, other: int, rng: Rng) -> None:
    """Move a service's last few calls, either way round, to a near call of the other."""
    first = 1 + below(rng, loops.sizes[service] - 1)
    stretch = new_service(loops, 0)
    hand_over(loops, service, first, stretch)
    if below(rng, 2):
        reverse(loops.calls[stretch], 0, loops.sizes[stretch] - 1)
    place = nearest_call(ports.miles, loops, other, loops.calls[stretch, 0], rng) + below(rng, 2)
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
