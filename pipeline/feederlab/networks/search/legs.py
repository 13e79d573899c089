"""The legs of a network, and their times."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.networks.search.calls import CLOCK, LEAVES, PACE, RESTS, WAY, get, port_of
from feederlab.networks.search.data import A_MOMENT, A_WEEK, AN_HOUR, Cargo, Fleet, Ints
from feederlab.networks.search.loops import UNTIMED, Loops, Today
from feederlab.networks.search.ships import Trips, even_fuel, fuel_at_sea, speed_at
from feederlab.support.arrays import Floats
from feederlab.support.jit import inline, not_inlined

LegNumbers = NDArray[np.int16]  # of paths

NO_LEG = -1
_USUAL_ARRIVAL = 6 * AN_HOUR  # at a service's busiest port, if none of its calls has a clock


class Legs(NamedTuple):
    """The first `used[0]` are those of a network: of the services that are made, then of today's.

    Attributes:
        before: The same service's leg before.
        last_to_port: By port, the last leg that ends there, and `earlier_to_port` by leg, the one
            before it that does.
        stay: The minutes of the call that it leaves, and `departure` its minute of the week.
    """

    start: Ints
    end: Ints
    before: Ints
    ship_class: Ints
    way: Ints
    earlier_to_port: Ints
    capacity: Floats
    stay: Floats
    minutes: Floats
    departure: Floats
    last_to_port: Ints
    used: Ints


def empty_legs(ports: int, most: int) -> Legs:
    start, end, before, ship_class, way, earlier = np.zeros((6, most), np.int64)
    capacity, stay, minutes, departure = np.zeros((4, most))
    by_port, used = np.full(ports, NO_LEG), np.zeros(1, np.int64)
    return Legs(
        start,
        end,
        before,
        ship_class,
        way,
        earlier,
        capacity,
        stay,
        minutes,
        departure,
        by_port,
        used,
    )


@not_inlined
def list_legs(capacity: Floats, today: Today, loops: Loops, legs: Legs) -> bool:
    """False if there are more than there is room for. Only today's get their times."""
    legs.last_to_port[:] = NO_LEG
    legs.used[0] = 0
    for service in range(loops.used[0]):
        if not _add_service(capacity, loops, service, legs):
            return False
    for service in range(len(loops.stay)):
        if loops.stay[service]:
            first = legs.used[0]
            if not _add_service(capacity, today.loops, service, legs):
                return False
            for call in range(today.loops.sizes[service]):
                legs.stay[first + call] = today.stays[service, call]
                legs.minutes[first + call] = today.minutes[service, call]
                legs.departure[first + call] = today.departures[service, call]
    return True


@inline
def _add_service(capacity: Floats, loops: Loops, service: int, legs: Legs) -> bool:
    size, first = loops.sizes[service], legs.used[0]
    if first + size > len(legs.start):
        return False
    for place in range(size):
        leg, call = first + place, loops.calls[service, place]
        legs.start[leg], legs.way[leg] = port_of(call), get(call, WAY)
        legs.end[leg] = port_of(loops.calls[service, place + 1 if place + 1 < size else 0])
        legs.before[leg] = leg - 1 if place else leg + size - 1
        legs.ship_class[leg] = loops.classes[service]
        legs.capacity[leg] = capacity[loops.classes[service]]
        legs.earlier_to_port[leg] = legs.last_to_port[legs.end[leg]]
        legs.last_to_port[legs.end[leg]] = leg
    legs.used[0] += size
    return True


@inline
def way_of(legs: Legs, leg: int) -> tuple[int, int, int, int]:
    """Its index in the fleet's tables."""
    return legs.way[leg], legs.ship_class[leg], legs.start[leg], legs.end[leg]


@inline
def fuel_on(fleet: Fleet, legs: Legs, leg: int) -> float:
    way = way_of(legs, leg)
    return fuel_at_sea(fleet, way[1], fleet.miles[way], legs.minutes[leg] - fleet.in_canals[way])


@inline
def minutes_between(cargo: Cargo, legs: Legs, arriving: int, leaving: int) -> float:
    """What cargo spends in a port, aboard or in changing ship."""
    if legs.before[leaving] == arriving:
        return legs.stay[leaving]
    least = cargo.connection[legs.start[leaving]]
    if not cargo.waits or min(legs.departure[arriving], legs.departure[leaving]) == UNTIMED:
        return least
    early = legs.departure[leaving] - legs.departure[arriving] - legs.minutes[arriving] - least
    return least + early - A_WEEK * np.floor((early + A_MOMENT) / A_WEEK)


@not_inlined
def set_times(fleet: Fleet, traffic: Floats, loops: Loops, trips: Trips, legs: Legs) -> float:
    """Time the services that are made. Return what their fuel costs beyond that at even speeds."""
    first, tonnes = 0, 0.0
    for service in range(loops.used[0]):
        calls, ships = loops.calls[service, : loops.sizes[service]], loops.ships[service]
        left = _share_out(fleet, calls, A_WEEK * ships - trips.fixed[service], legs, first)
        _set_clocks(fleet, traffic, calls, left, legs, first)
        tonnes -= even_fuel(fleet, trips, service, loops.classes[service], ships)
        for leg in range(first, first + len(calls)):
            tonnes += fuel_on(fleet, legs, leg)
        first += len(calls)
    return fleet.fuel_price * tonnes


@inline
def _share_out(fleet: Fleet, calls: Ints, at_sea: float, legs: Legs, first: int) -> float:
    """Give each leg whole minutes, at one speed or at its own pace. Return those left over."""
    count, minutes = len(calls), legs.minutes[first:]
    for place in range(count):  # the most that it may take at sea
        way = way_of(legs, first + place)
        speed = speed_at(fleet, way[1], get(calls[place], PACE))
        minutes[place] = np.ceil(AN_HOUR * fleet.miles[way] / speed - A_MOMENT)
    a_mile = 0.0
    while a_mile < np.inf:  # The legs that keep their pace leave more time for the others.
        left, miles = at_sea, 0.0
        for place in range(count):
            own = fleet.miles[way_of(legs, first + place)]
            if minutes[place] <= a_mile * own:
                left -= minutes[place]
            else:
                miles += own
        if miles and left / miles <= a_mile:
            break
        a_mile = left / miles if miles else np.inf
    spare, wanted = at_sea, 0.0
    for place in range(count):  # beyond the least
        way = way_of(legs, first + place)
        least = fleet.quickest[way] - fleet.in_canals[way]
        even = a_mile * fleet.miles[way] if a_mile < np.inf else np.inf
        minutes[place] = max(min(minutes[place], even) - least, 0.0)
        spare, wanted = spare - least, wanted + minutes[place]
    share, so_far, given = min(spare / wanted, 1.0) if wanted else 0.0, 0.0, 0.0
    for place in range(count):
        so_far += share * minutes[place]
        own = np.floor(so_far + 0.5) - given
        minutes[place], given = fleet.quickest[way_of(legs, first + place)] + own, given + own
    return spare - given


@inline
def _set_clocks(
    fleet: Fleet, traffic: Floats, calls: Ints, left: float, legs: Legs, first: int
) -> None:
    """Where no call says otherwise, the busiest one has the rest and the clock."""
    busiest, rests, has_the_clock = 0, -1, -1
    for place in range(len(calls)):
        if traffic[port_of(calls[place])] > traffic[port_of(calls[busiest])]:
            busiest = place
        if get(calls[place], RESTS):
            rests = place
        if get(calls[place], CLOCK):
            has_the_clock = place
    for place in range(len(calls)):
        legs.stay[first + place] = fleet.stay[port_of(calls[place])]
    legs.stay[first + (busiest if rests < 0 else rests)] += left
    place, clock = busiest, float(_USUAL_ARRIVAL)
    if has_the_clock >= 0:
        place, call = has_the_clock, calls[has_the_clock]
        clock = get(call, CLOCK) - 1 - get(call, LEAVES) * legs.stay[first + place]
    for _ in range(len(calls)):
        clock += legs.stay[first + place]
        legs.departure[first + place] = clock - A_WEEK * np.floor(clock / A_WEEK)
        clock += legs.minutes[first + place]
        place = place + 1 if place + 1 < len(calls) else 0
