"""A case as arrays, for compiled code. Times are in minutes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.networks.model.case import DAYS_A_WEEK, HOURS_A_DAY, HOURS_A_WEEK, Case
from feederlab.networks.model.terms import Terms
from feederlab.support.arrays import Floats

Ints = NDArray[np.int64]

AN_HOUR = 60
A_DAY, A_WEEK = AN_HOUR * HOURS_A_DAY, AN_HOUR * HOURS_A_WEEK
A_MOMENT = 1e-5  # by which two times may differ through rounding

_TIE = 1e-9  # of the largest usual margin
_LAST_BITS = 1e-14
# A margin that is this many times the mean one is unusual, as is a volume so many times smaller.
_UNUSUAL = 100
_FEW_LANES = 200
_WEEKS_ABOARD = 4
LEAST_VOLUME = 1e-6  # Less than this may be left behind unnoticed.


class Fleet(NamedTuple):
    """By class. Costs are in the case's currency.

    The first four are by way, class, start and end. Way 0 is the likely cheapest of the others,
    which are the case's.

    Attributes:
        miles: Infinite where the class cannot sail a leg, or call at one of its ends.
        leg_cost: The canal fees of a leg, and the call at its end.
        in_canals: Its minutes there, and `quickest` its least whole minutes with those.
        charter: Of one ship for a week, as is what it earns if it is `sublet`.
        burn: The tonnes of a minute at sea, at one knot. They grow with a power of the speed.
        idle: Those of any other minute.
        stay: By port, in whole minutes.
    """

    miles: Floats
    leg_cost: Floats
    in_canals: Floats
    quickest: Floats
    ships: Ints
    committed: Ints
    capacity: Floats
    charter: Floats
    sublet: Floats
    min_speed: Floats
    max_speed: Floats
    burn: Floats
    fuel_exponent: Floats
    idle: Floats
    stay: Floats
    fuel_price: float


class Cargo(NamedTuple):
    """The demands that are worth carrying, the best first. A promised part is one of its own.

    Attributes:
        origin: A place in `origins`, which has each port that any cargo starts from.
        margin: What carrying a unit earns, before any transshipment.
        limit: The longest that it may take.
        transshipment: By port, as is the `connection`.
        usual: The mean margin of a unit, but for promises. Without revenue, the cost of its room.
        tie: Added to each leg and each change of ship, so that no way has a needless one.
        waits: Whether it waits for the next departure after a connection.
    """

    origins: Ints
    origin: Ints
    destination: Ints
    volume: Floats
    margin: Floats
    limit: Floats
    transshipment: Floats
    connection: Floats
    usual: float
    tie: float
    has_limits: bool
    waits: bool


class Promises(NamedTuple):
    """What a network has to do.

    Attributes:
        demands: Those of the cargo that must be carried. Their margins are raised, by `bonus` in
            all, so that carrying a part of them is a step forward.
        wanted: Those that come before any cost, which are all if none has a revenue.
        ports: Those that must be called at.
        fine: For each such port without a call, and for leaving any such cargo. It is more than
            twice what any network earns or loses.
    """

    demands: Ints
    wanted: Ints
    ports: Ints
    bonus: float
    fine: float


class Ports(NamedTuple):
    """What moves need to know.

    Attributes:
        miles: Those of the fleet's way 0.
        neighbours: For each port all others, the nearest first.
        lanes: The pairs of ports that a service may be opened for.
        traffic: By port, the volume from and to it.
        are_many: Whether the lanes are so many that few of them could fill a ship. The larger
            ones are then listed several times.
    """

    miles: Floats
    neighbours: Ints
    lanes: Ints
    traffic: Floats
    are_many: bool


def whole_minutes(minutes: Floats) -> Floats:
    return np.ceil(minutes - A_MOMENT) + 0.0


def fleet_of(case: Case, terms: Terms) -> Fleet:
    def of_ships(name: str) -> Floats:
        return np.array([getattr(ship, name) for ship in case.fleet], float)

    def of_ports(name: str) -> Floats:
        return np.array([getattr(port, name) for port in case.ports], float)

    fits = of_ships("draught")[:, None] <= of_ports("draught")
    per_capacity = of_ships("capacity")[:, None] * of_ports("call_cost_per_capacity")
    miles, fees, hours, _ = map(np.array, zip(case.ways, *case.ways_around, strict=True))
    miles = np.where(fits[:, :, None] & fits[:, None, :], miles, np.inf)
    burn = of_ships("fuel_per_day") / of_ships("design_speed") ** of_ships("fuel_exponent") / A_DAY

    speed = (of_ships("min_speed") + of_ships("max_speed")) / 2
    hire = of_ships("charter_per_day") / HOURS_A_DAY
    fuel = terms.price_of_a_tonne * AN_HOUR * burn * speed ** of_ships("fuel_exponent")
    a_mile = ((hire + fuel) / speed + _TIE)[:, None, None]
    likely = np.argmin(miles * a_mile + fees + hours * hire[:, None, None], axis=0)[None]
    miles, fees, hours = (
        np.concatenate([np.take_along_axis(table, likely, axis=0), table])
        for table in (miles, fees, hours)
    )
    return Fleet(
        miles=miles,
        leg_cost=fees + (of_ports("call_cost") + per_capacity)[:, None, :],
        in_canals=AN_HOUR * hours,
        quickest=whole_minutes(AN_HOUR * (hours + miles / of_ships("max_speed")[:, None, None])),
        ships=of_ships("ships").astype(np.int64),
        committed=of_ships("committed").astype(np.int64),
        capacity=of_ships("capacity"),
        charter=DAYS_A_WEEK * of_ships("charter_per_day"),
        sublet=DAYS_A_WEEK * of_ships("sublet_per_day"),
        min_speed=of_ships("min_speed"),
        max_speed=of_ships("max_speed"),
        burn=burn,
        fuel_exponent=of_ships("fuel_exponent"),
        idle=of_ships("idle_fuel_per_day") / A_DAY,
        stay=whole_minutes(AN_HOUR * np.array(terms.stays_in(case), float)),
        fuel_price=terms.price_of_a_tonne,
    )


def cargo_of(case: Case, terms: Terms, fleet: Fleet) -> tuple[Cargo, Promises]:
    table = np.tile(np.array(case.demands, float).T, 2)
    origin, destination = table[:2].astype(np.int64)
    volume, revenue, days, promised = table[2:]
    is_promised = np.arange(len(volume)) >= len(case.demands)
    volume = np.where(is_promised, promised, volume - promised)
    handling = np.array([port.handling for port in case.ports])
    transshipment = np.array([port.transshipment for port in case.ports], float)
    margin = revenue + terms.penalty_in(case) - handling[origin] - handling[destination]

    per_unit = 2 * handling.max() + transshipment[transshipment < np.inf].sum()
    dearest = (
        _ship_costs(fleet) @ np.maximum(fleet.ships, fleet.committed) + per_unit * volume.sum()
    )
    if not case.has_revenue:
        margin += _above(dearest, volume)
    usual = (margin > 0) & (volume > 0)
    mean = margin[usual] @ volume[usual] / (volume[usual].sum() or 1)
    tie = _TIE * max(float(min(margin[usual].max(initial=0), _UNUSUAL * mean)), 1.0)
    at_stake = dearest + np.abs(margin) @ volume
    bonus = is_promised * _above(at_stake, volume)
    margin += bonus

    order = np.argsort(-margin, kind="stable")
    order = order[(margin[order] > 0) & (volume[order] > 0)]
    origins, places = np.unique(origin[order], return_inverse=True)
    cargo = Cargo(
        origins=origins,
        origin=places.astype(np.int64),
        destination=destination[order],
        volume=volume[order],
        margin=margin[order],
        limit=A_DAY * days[order] + A_MOMENT,
        transshipment=transshipment,
        connection=AN_HOUR * np.array(terms.connections_in(case), float),
        usual=float(mean) if case.has_revenue and mean else _WEEKS_ABOARD * _cost_of_room(fleet),
        tie=max(tie, _LAST_BITS * float(margin[order].max(initial=0))),
        has_limits=bool(np.isfinite(days[order]).any()),
        waits=terms.connections == "real",
    )
    ports = np.flatnonzero([port.must_call for port in case.ports])
    fine = float(4 * at_stake + 1)
    wanted = np.arange(0 if case.has_revenue else len(order))
    return cargo, Promises(
        np.flatnonzero(is_promised[order]), wanted, ports, float(bonus @ volume), fine
    )


def cost_of_a_ship(fleet: Fleet) -> float:
    """A usual ship's week at a middling speed, with one call. It is the scale of a move's worth."""
    speed = (fleet.min_speed + fleet.max_speed) / 2
    fuel = fleet.fuel_price * A_WEEK * fleet.burn * speed**fleet.fuel_exponent
    costs = fleet.charter + fuel + np.median(fleet.leg_cost[0], axis=(1, 2))
    return float(np.average(costs, weights=fleet.ships + 1e-9)) or 1.0


def _cost_of_room(fleet: Fleet) -> float:
    """For a unit and a week."""
    return cost_of_a_ship(fleet) / float(np.average(fleet.capacity, weights=fleet.ships + 1e-9))


def _above(money: float, volume: Floats) -> Floats:
    """The margins at which each demand is worth more than this."""
    least = np.min(volume, where=volume > 0, initial=volume.max() + 1)
    # A tiny one must not raise all margins, beside which the costs would be rounded away.
    usual = max(least, volume.sum() / max(np.count_nonzero(volume), 1) / _UNUSUAL)
    return (money + 1) / np.maximum(np.minimum(volume, usual), LEAST_VOLUME)


def _ship_costs(fleet: Fleet) -> Floats:
    """By class, about the most that one ship can cost or earn in a week."""
    tonnes = A_WEEK * (fleet.burn * fleet.max_speed**fleet.fuel_exponent + fleet.idle)
    calls = DAYS_A_WEEK * fleet.leg_cost.max(axis=(0, 2, 3))
    return fleet.charter + fleet.sublet + fleet.fuel_price * tonnes + calls


def ports_of(case: Case, fleet: Fleet, cargo: Cargo, promises: Promises) -> Ports:
    miles = case.ways.miles.min(axis=0)
    np.fill_diagonal(miles, -1.0)
    neighbours = np.ascontiguousarray(np.argsort(miles, axis=1, kind="stable")[:, 1:])
    lanes = np.column_stack([cargo.origins[cargo.origin], cargo.destination])
    # A port gets a shuttle if it must be called at, or if its cargo has to go by another.
    alone = np.concatenate([promises.ports, lanes[np.isinf(miles[*lanes.T])].ravel()])
    lanes = np.vstack([lanes, np.column_stack([alone, neighbours[alone, 0]])])
    if are_many := len(lanes) > _FEW_LANES:
        copies = np.ceil(cargo.volume / cargo.volume.mean()).astype(int)
        lanes = np.repeat(lanes, np.append(copies, np.ones(len(alone), int)), axis=0)
    traffic = np.zeros(len(miles))
    for demand in case.demands:
        traffic[list(demand[:2])] += demand.volume
    return Ports(fleet.miles[0], neighbours, lanes, traffic, are_many)
