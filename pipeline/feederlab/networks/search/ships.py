"""What a network's ships cost, with each class's ships given out at the least cost."""

from typing import NamedTuple

import numpy as np

from feederlab.networks.model.case import CUBE
from feederlab.networks.search.calls import TOP_PACE, WAY, get, port_of
from feederlab.networks.search.data import A_WEEK, AN_HOUR, Fleet, Ints
from feederlab.networks.search.loops import Loops, Today
from feederlab.support.arrays import Floats
from feederlab.support.jit import inline, not_inlined

_LAST_BITS = 1e-12


class Trips(NamedTuple):
    """By service: its miles, its minutes in ports and canals, and the most ships that it takes."""

    miles: Floats
    fixed: Floats
    most_ships: Ints


@inline
def fuel_at_sea(fleet: Fleet, ship_class: int, miles: float, minutes: float) -> float:
    """The tonnes beyond those of lying idle, for so many miles in at most so many minutes."""
    speed = max(AN_HOUR * miles / max(minutes, _LAST_BITS), fleet.min_speed[ship_class])
    exponent = fleet.fuel_exponent[ship_class]
    growth = speed**3 if exponent == CUBE else speed**exponent  # The first is much quicker.
    return (fleet.burn[ship_class] * growth - fleet.idle[ship_class]) * AN_HOUR * miles / speed


@inline
def speed_at(fleet: Fleet, ship_class: int, pace: int) -> float:
    lowest = fleet.min_speed[ship_class]
    return lowest + (fleet.max_speed[ship_class] - lowest) * pace / TOP_PACE


@inline
def even_fuel(fleet: Fleet, trips: Trips, service: int, ship_class: int, ships: int) -> float:
    """`fuel_at_sea` of a round trip at one speed."""
    return fuel_at_sea(
        fleet, ship_class, trips.miles[service], A_WEEK * ships - trips.fixed[service]
    )


@inline
def _fuel(fleet: Fleet, trips: Trips, service: int, ship_class: int, ships: int) -> float:
    idle = fleet.idle[ship_class] * A_WEEK * ships
    return fleet.fuel_price * (even_fuel(fleet, trips, service, ship_class, ships) + idle)


@not_inlined
def give_out_ships(fleet: Fleet, today: Today, loops: Loops, trips: Trips) -> float:
    """Set `loops.ships`, and return the week's cost at even speeds. It may be infinite."""
    cost = 0.0
    for service in range(loops.used[0]):
        ship_class, size = loops.classes[service], loops.sizes[service]
        miles = fixed = quickest = 0.0
        before = loops.calls[service, size - 1]
        for place in range(size):
            call = loops.calls[service, place]
            leg = get(before, WAY), ship_class, port_of(before), port_of(call)
            miles += fleet.miles[leg]
            cost += fleet.leg_cost[leg]
            fixed += fleet.in_canals[leg] + fleet.stay[port_of(call)]
            quickest += fleet.quickest[leg] + fleet.stay[port_of(call)]
            before = call
        if miles == np.inf:
            return np.inf
        trips.miles[service], trips.fixed[service] = miles, fixed
        loops.ships[service] = max(int(np.ceil(quickest / A_WEEK)), 1)
        weeks = (
            fixed + AN_HOUR * miles / speed_at(fleet, ship_class, loops.paces[service])
        ) / A_WEEK
        trips.most_ships[service] = int(weeks) if loops.paces[service] else fleet.ships[ship_class]
    for ship_class in range(len(fleet.ships)):
        used = 0
        for service in range(len(loops.stay)):
            if loops.stay[service] and today.loops.classes[service] == ship_class:
                used += today.loops.ships[service]
                cost += today.costs[service]
        cost += _give_out_class(fleet, loops, trips, ship_class, used)
    return cost


@inline
def _give_out_class(fleet: Fleet, loops: Loops, trips: Trips, ship_class: int, used: int) -> float:
    """A service's cost is convex in its ships, so each spare one goes where it saves most."""
    cost, committed = 0.0, fleet.committed[ship_class]
    for service in range(loops.used[0]):
        if loops.classes[service] == ship_class:
            used += loops.ships[service]
            cost += _fuel(fleet, trips, service, ship_class, loops.ships[service])
    if used > fleet.ships[ship_class]:
        return np.inf
    while used < fleet.ships[ship_class]:
        best = -1
        most_saved = fleet.sublet[ship_class] if used < committed else fleet.charter[ship_class]
        for service in range(loops.used[0]):
            ships = loops.ships[service]
            if loops.classes[service] == ship_class and ships < trips.most_ships[service]:
                saved = _fuel(fleet, trips, service, ship_class, ships)
                saved -= _fuel(fleet, trips, service, ship_class, ships + 1)
                if saved > most_saved:
                    best, most_saved = service, saved
        if best < 0:
            break
        loops.ships[best] += 1
        used += 1
        cost -= most_saved
    idle = max(committed - used, 0)
    return cost + fleet.charter[ship_class] * (used + idle) - fleet.sublet[ship_class] * idle
