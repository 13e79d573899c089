"""What a network's ships cost, with each class's ships given out at the least cost."""

import numpy as np

from feederlab.networks.model.case import CUBE, HOURS_A_WEEK
from feederlab.networks.search.data import Fleet, Loops
from feederlab.support.arrays import Floats
from feederlab.support.jit import inline, not_inlined

_LAST_BITS = 1e-12


@inline
def _cost(fleet: Fleet, ship_class: int, ships: int, miles: float, stays: float) -> float:
    """Of the charter and the fuel."""
    hours = HOURS_A_WEEK * ships
    speed = max(miles / max(hours - stays, _LAST_BITS), fleet.min_speed[ship_class])
    at_sea = miles / speed
    exponent = fleet.fuel_exponent[ship_class]
    growth = speed**3 if exponent == CUBE else speed**exponent  # The first is much quicker.
    fuel = fleet.fuel_cost[ship_class] * growth * at_sea
    return ships * fleet.charter[ship_class] + fuel + fleet.idle_cost[ship_class] * (hours - at_sea)


@not_inlined
def give_out_ships(fleet: Fleet, loops: Loops, miles: Floats, stays: Floats) -> float:
    """Set `loops.ships`, and return the week's cost. It is infinite if they cannot be sailed.

    `miles` and `stays` are room for those of each service.
    """
    cost = 0.0
    for service in range(loops.used[0]):
        ship_class, size = loops.classes[service], loops.sizes[service]
        sailed = stayed = 0.0
        start = loops.calls[service, size - 1]
        for call in range(size):
            end = loops.calls[service, call]
            sailed += fleet.miles[ship_class, start, end]
            cost += fleet.leg_cost[ship_class, start, end]
            stayed += fleet.stay[end]
            start = end
        if sailed == np.inf:
            return np.inf
        miles[service], stays[service] = sailed, stayed
        weeks = (sailed / fleet.max_speed[ship_class] + stayed) / HOURS_A_WEEK
        loops.ships[service] = max(int(np.ceil(weeks * (1 - _LAST_BITS))), 1)
    for ship_class in range(len(fleet.ships)):
        cost += _give_out_class(fleet, loops, ship_class, miles, stays)
    return cost


@inline
def _give_out_class(
    fleet: Fleet, loops: Loops, ship_class: int, miles: Floats, stays: Floats
) -> float:
    """A service's cost is convex in its ships, so each spare one goes where it saves most."""
    spare, cost = fleet.ships[ship_class], 0.0
    for service in range(loops.used[0]):
        if loops.classes[service] == ship_class:
            spare -= loops.ships[service]
            cost += _cost(fleet, ship_class, loops.ships[service], miles[service], stays[service])
    if spare < 0:
        return np.inf
    for _ in range(spare):
        best, most_saved = -1, 0.0
        for service in range(loops.used[0]):
            if loops.classes[service] == ship_class:
                ships, sailed, stayed = loops.ships[service], miles[service], stays[service]
                saved = _cost(fleet, ship_class, ships, sailed, stayed)
                saved -= _cost(fleet, ship_class, ships + 1, sailed, stayed)
                if saved > most_saved:
                    best, most_saved = service, saved
        if best < 0:
            break
        loops.ships[best] += 1
        cost -= most_saved
    return cost
