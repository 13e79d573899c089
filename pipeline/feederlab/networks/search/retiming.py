"""The moves that leave a service's ports alone, and change its ways, its speeds or its times."""

from typing import NamedTuple

import numpy as np

from feederlab.networks.search.calls import (
    CLOCK,
    LEAVES,
    PACE,
    RESTS,
    TOP_PACE,
    WAY,
    get,
    port_of,
    put,
)
from feederlab.networks.search.data import A_MOMENT, A_WEEK, Cargo, Ints
from feederlab.networks.search.draws import Rng, below, uniform
from feederlab.networks.search.legs import Legs
from feederlab.networks.search.loops import UNTIMED, Loops
from feederlab.support.arrays import Floats
from feederlab.support.jit import inline, not_inlined


class Meetings(NamedTuple):
    """The timed calls of the present network, `used[0]` in all.

    `clocks` has for each the last minute to arrive for its departure, and the first minute to
    leave with its cargo.
    """

    ports: Ints
    clocks: Ints
    used: Ints


def empty_meetings(most_legs: int) -> Meetings:
    ports, clocks = np.zeros(most_legs, np.int64), np.zeros((most_legs, 2), np.int64)
    return Meetings(ports, clocks, used=np.zeros(1, np.int64))


@inline
def list_meetings(cargo: Cargo, legs: Legs, meetings: Meetings) -> None:
    count = 0
    for leg in range(legs.used[0]):
        departure, connection = legs.departure[leg], cargo.connection[legs.start[leg]]
        if departure != UNTIMED:
            last, first = departure - connection, departure - legs.stay[leg] + connection
            meetings.ports[count] = legs.start[leg]
            meetings.clocks[count, 0] = int(np.floor(last + A_MOMENT)) % A_WEEK
            meetings.clocks[count, 1] = int(np.ceil(first - A_MOMENT)) % A_WEEK
            count += 1
    meetings.used[0] = count


@inline
def _put_on(loops: Loops, service: int, count: int, field: tuple[int, int], value: int) -> None:
    """On its first calls."""
    for place in range(count):
        loops.calls[service, place] = put(loops.calls[service, place], field, value)


@not_inlined
def change_ways(miles: Floats, loops: Loops, service: int, rng: Rng) -> None:
    """Of one leg that has another way, or of all."""
    calls, own, size = loops.calls[service], loops.classes[service], loops.sizes[service]
    way, is_for_all = below(rng, len(miles)), below(rng, 2)
    for place in range(size):
        start, end = port_of(calls[place]), port_of(calls[(place + 1) % size])
        if miles[way, own, start, end] != miles[get(calls[place], WAY), own, start, end]:
            calls[place] = put(calls[place], WAY, way)
            if not is_for_all:
                return


@not_inlined
def change_pace(loops: Loops, service: int, rng: Rng) -> None:
    """Of one leg, of a stretch, or of the service, which may then get fewer ships."""
    size, draw = loops.sizes[service], uniform(rng)
    pace = 0 if uniform(rng) < 0.3 else below(rng, TOP_PACE + 1)
    if draw < 0.15:
        loops.paces[service] = pace
    elif draw < 0.4:
        pace = get(loops.calls[service, 0], PACE) + 2 * below(rng, 2) - 1
        _put_on(loops, service, 1, PACE, min(max(pace, 0), TOP_PACE))
    else:
        _put_on(loops, service, 1 + below(rng, size) if draw < 0.8 else 1, PACE, pace)


@not_inlined
def rest(loops: Loops, service: int) -> None:
    _put_on(loops, service, loops.sizes[service], RESTS, 0)
    _put_on(loops, service, 1, RESTS, 1)


@not_inlined
def meet(meetings: Meetings, loops: Loops, service: int, own: int, rng: Rng) -> None:
    """Shift a service, so that one of its calls is just in time for another, or just after it.

    So many of the meetings at each of its ports are its `own`.
    """
    calls, leaves = loops.calls[service], below(rng, 2)
    chosen, clock, count = 0, below(rng, A_WEEK), 0
    for place in range(loops.sizes[service] if below(rng, 8) else 0):
        others = -own
        for meeting in range(meetings.used[0]):
            others += meetings.ports[meeting] == port_of(calls[place])
        for meeting in range(meetings.used[0] if others > 0 else 0):
            if meetings.ports[meeting] == port_of(calls[place]):
                count += 1
                if not below(rng, count):
                    chosen, clock = place, meetings.clocks[meeting, leaves]
    _put_on(loops, service, loops.sizes[service], CLOCK, 0)
    calls[chosen] = put(put(calls[chosen], CLOCK, 1 + clock), LEAVES, leaves)


@not_inlined
def time_a_new_service(meetings: Meetings, loops: Loops, service: int, rng: Rng) -> None:
    """It may pay only if it hurries, or meets another."""
    if not below(rng, 3):
        _put_on(loops, service, loops.sizes[service], PACE, TOP_PACE)
    if meetings.used[0]:
        meet(meetings, loops, service, 0, rng)
