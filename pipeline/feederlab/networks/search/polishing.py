"""The last step of a search: the best timetables for the paths that its cargo takes.

They burn the least fuel that keeps each path within its limit, and then make cargo wait least.
"""

from typing import NamedTuple

import numpy as np

from feederlab.networks.search.data import A_WEEK, Cargo, Fleet, Ints
from feederlab.networks.search.draws import Rng, below, uniform
from feederlab.networks.search.legs import Legs, fuel_on, set_times, way_of
from feederlab.networks.search.loops import Loops
from feederlab.networks.search.paths import minutes_on
from feederlab.networks.search.ships import Trips
from feederlab.networks.search.simplex import Basis
from feederlab.support.arrays import Floats
from feederlab.support.jit import entry, inline

_A_MINUTE_OF_A_UNIT = 1e-9  # tonnes of fuel
_NOTHING = 1e-11
_PASSES, _TRIES_OF_A_PAIR, _MOST_TRIES = 6, 60, 30_000


class Carried(NamedTuple):
    """The paths of a flow. `uses` says for each service that is made which of them it is on."""

    legs: Ints
    sizes: Ints
    volume: Floats
    limit: Floats
    uses: Ints


def carried_in(cargo: Cargo, basis: Basis, loops: Loops, count: int) -> Carried:
    demands = np.append(np.arange(len(cargo.volume)), basis.demand_of_row[:count])
    legs = np.concatenate([basis.keys.legs, basis.rows.legs[:count]])
    sizes = np.append(basis.keys.sizes, basis.rows.sizes[:count])
    volume = np.append(basis.keys.volume, basis.rows.volume[:count])
    own = (demands >= 0) & (sizes > 0) & (volume > _NOTHING)
    services = np.searchsorted(np.cumsum(loops.sizes[: loops.used[0]]), legs[own], side="right")
    services[np.arange(legs.shape[1]) >= sizes[own, None]] = loops.used[0]
    uses = np.zeros((loops.used[0] + 1, len(services)), np.int64)
    uses[services, np.arange(len(services))[:, None]] = 1
    return Carried(legs[own], sizes[own], volume[own], cargo.limit[demands[own]], uses)


@entry
def polish(
    fleet: Fleet,
    cargo: Cargo,
    traffic: Floats,
    network: tuple[Loops, Trips, Legs],
    carried: Carried,
    rng: Rng,
) -> None:
    """Time the legs. Minutes go from one stay or leg to another, whenever that is better."""
    loops, trips, legs = network
    set_times(fleet, traffic, loops, trips, legs)
    for _ in range(_PASSES):
        first = 0
        for service in range(loops.used[0]):
            size, uses = loops.sizes[service], carried.uses[service]
            waited = _waited(cargo, legs, carried, uses)
            for _ in range(min(_TRIES_OF_A_PAIR * 4 * size**2, _MOST_TRIES)):
                longer, shorter = below(rng, 2 * size), below(rng, 2 * size)
                by = np.floor(float(A_WEEK) ** uniform(rng)) * (2 * below(rng, 2) - 1)
                one, other = first + longer // 2, first + shorter // 2
                saved = _fuel(fleet, legs, one, other)
                _shift(legs, first, size, longer, shorter, by)
                saved -= _fuel(fleet, legs, one, other)
                after = _waited(cargo, legs, carried, uses) if saved + waited > 0 else np.inf
                if saved + waited - after > _NOTHING:
                    waited = after
                else:
                    _shift(legs, first, size, longer, shorter, -by)
            first += size


@inline
def _shift(legs: Legs, first: int, size: int, longer: int, shorter: int, by: float) -> None:
    """A service's stays are its even parts, and its legs the odd ones. Those between shift."""
    (legs.minutes if longer % 2 else legs.stay)[first + longer // 2] += by
    (legs.minutes if shorter % 2 else legs.stay)[first + shorter // 2] -= by
    for part in range(longer, shorter if shorter > longer else shorter + 2 * size):
        if part % 2 == 0:
            leg = first + part // 2 % size
            legs.departure[leg] = (legs.departure[leg] + by) % A_WEEK


@inline
def _fuel(fleet: Fleet, legs: Legs, one: int, other: int) -> float:
    """Of two legs. It is infinite if one of them, or its stay, is too short."""
    tonnes = 0.0
    for leg in (one, other):
        is_short = legs.stay[leg] < fleet.stay[legs.start[leg]]
        if is_short or legs.minutes[leg] < fleet.quickest[way_of(legs, leg)]:
            return np.inf
        tonnes += fuel_on(fleet, legs, leg)
    return tonnes if one != other else tonnes / 2


@inline
def _waited(cargo: Cargo, legs: Legs, carried: Carried, uses: Ints) -> float:
    """The time of a service's cargo, as tonnes of fuel. It is infinite if any is late."""
    whole = 0.0
    for path in range(len(uses)):
        if uses[path]:
            minutes = minutes_on(cargo, legs, carried.legs[path], carried.sizes[path])
            if minutes > carried.limit[path]:
                return np.inf
            whole += carried.volume[path] * minutes
    return _A_MINUTE_OF_A_UNIT * whole
