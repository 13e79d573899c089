"""The last step of a search: the best timetables for the paths that its cargo takes.

They burn the least fuel that keeps each path within its limit, and then make cargo wait least.
"""

from typing import NamedTuple

import numpy as np

from feederlab.networks.search.data import A_WEEK, Cargo, Fleet, Ints
from feederlab.networks.search.draws import Rng, below, uniform
from feederlab.networks.search.legs import LegNumbers, Legs, fuel_on, set_times, way_of
from feederlab.networks.search.loops import Loops
from feederlab.networks.search.paths import Taken, minutes_on
from feederlab.networks.search.ships import Trips
from feederlab.support.arrays import Floats
from feederlab.support.jit import entry, inline, not_inlined

_A_MINUTE_OF_A_UNIT = 1e-9  # tonnes of fuel
_MOST_WORK = 4 * 10**7  # tries times paths, in a pass
_NOTHING, _LITTLE = 1e-11, 1e-4  # tonnes
_PASSES, _TRIES_OF_A_PAIR, _MOST_TRIES = 6, 1500, 12_000


class Carried(NamedTuple):
    """The paths of a flow. `uses` says for each service that is made which of them it is on."""

    legs: LegNumbers
    sizes: Ints
    volume: Floats
    limit: Floats
    uses: Ints


class Shift(NamedTuple):
    """One part of a service gets `by` minutes from another, and the times between them shift.

    Its stays are its even parts, and its legs, from the `first` on, the odd ones.
    """

    first: int
    size: int
    longer: int
    shorter: int
    by: float


def carried_in(cargo: Cargo, taken: Taken, loops: Loops) -> Carried:
    demands, legs, sizes, volume = taken
    own = (sizes > 0) & (volume > _NOTHING)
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
    care: float,
    rng: Rng,
) -> None:
    """Time the legs. Minutes go from one stay or leg to another, whenever that is better."""
    loops, trips, legs = network
    set_times(fleet, traffic, loops, trips, legs)
    most = min(_MOST_WORK // (1 + len(carried.sizes) * loops.used[0]), _MOST_TRIES)
    for _ in range(_PASSES):
        for service in range(loops.used[0]):
            for _ in range(int(care * min(_TRIES_OF_A_PAIR * loops.sizes[service] ** 2, most))):
                _try(fleet, cargo, loops, legs, carried, service, rng)


@not_inlined
def _try(
    fleet: Fleet, cargo: Cargo, loops: Loops, legs: Legs, carried: Carried, service: int, rng: Rng
) -> None:
    """A second shift may take back, on any service, the minutes that the first gives a path."""
    by = np.floor(float(A_WEEK) ** uniform(rng)) * (2 * below(rng, 2) - 1)
    other = below(rng, loops.used[0])
    first = _draw(loops, service, by, rng)
    second = _draw(loops, other, by * (below(rng, 3) - 1), rng)
    saved = _shift(fleet, legs, first, 1)
    saved += _shift(fleet, legs, second, 1)
    uses = carried.uses[service], carried.uses[other if second.by else service]
    after = _waited(cargo, legs, carried, uses) if saved > -_LITTLE else np.inf
    _shift(fleet, legs, second, -1)
    _shift(fleet, legs, first, -1)
    if after < np.inf and saved + _waited(cargo, legs, carried, uses) - after > _NOTHING:
        _shift(fleet, legs, first, 1)
        _shift(fleet, legs, second, 1)


@inline
def _draw(loops: Loops, service: int, by: float, rng: Rng) -> Shift:
    size = loops.sizes[service]
    longer = below(rng, 2 * size)
    shorter = below(rng, 2 * size) if below(rng, 2) else (longer + 1) % (2 * size)
    return Shift(loops.sizes[:service].sum(), size, longer, shorter, by)


@not_inlined
def _shift(fleet: Fleet, legs: Legs, shift: Shift, sign: int) -> float:
    """Return the tonnes that it saves, which is minus infinity or NaN if it cannot be sailed."""
    first, size, longer, shorter, by = shift
    one, other, by = first + longer // 2, first + shorter // 2, sign * by
    before = _fuel(fleet, legs, one, other)
    (legs.minutes if longer % 2 else legs.stay)[one] += by
    (legs.minutes if shorter % 2 else legs.stay)[other] -= by
    for part in range(longer, shorter if shorter > longer else shorter + 2 * size):
        if part % 2 == 0:
            leg = first + part // 2 % size
            legs.departure[leg] = (legs.departure[leg] + by) % A_WEEK
    return before - _fuel(fleet, legs, one, other)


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
def _waited(cargo: Cargo, legs: Legs, carried: Carried, uses: tuple[Ints, Ints]) -> float:
    """The time of two services' cargo, as tonnes of fuel. It is infinite if any is late."""
    whole = 0.0
    for path in range(len(carried.sizes)):
        if uses[0][path] or uses[1][path]:
            minutes = minutes_on(cargo, legs, carried.legs[path], carried.sizes[path])
            if minutes > carried.limit[path]:
                return np.inf
            whole += carried.volume[path] * minutes
    return _A_MINUTE_OF_A_UNIT * whole
