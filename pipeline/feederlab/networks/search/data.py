"""A case and a network as arrays, for compiled code."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.networks.model.case import (
    CO2_OF_FUEL,
    DAYS_A_WEEK,
    HOURS_A_DAY,
    MOST_CALLS,
    Case,
    Network,
    Service,
)
from feederlab.networks.model.terms import Terms
from feederlab.support.arrays import Floats

Ints = NDArray[np.int64]

_TIE = 1e-9  # of the largest usual margin
# A margin that is this many times the mean one is unusual, as is a volume so many times smaller.
_UNUSUAL = 100
_LEAST_VOLUME = 1e-6  # Less than this may be left behind unnoticed.


class Fleet(NamedTuple):
    """By class, and then by port. Costs are in the case's currency.

    Attributes:
        miles: Infinite where the class cannot sail a leg, or call at one of its ends.
        leg_cost: The canal fees of a leg, and the call at its end.
        charter: Of one ship for a week.
        fuel_cost: Of an hour at sea, at one knot. It grows with a power of the speed.
        idle_cost: Of any other hour.
    """

    miles: Floats
    leg_cost: Floats
    ships: Ints
    capacity: Floats
    charter: Floats
    min_speed: Floats
    max_speed: Floats
    fuel_cost: Floats
    fuel_exponent: Floats
    idle_cost: Floats
    stay: Floats
    max_repeats: int


class Cargo(NamedTuple):
    """The demands that are worth carrying, the best first.

    Attributes:
        origin: A place in `origins`, which has each port that any cargo starts from.
        margin: What carrying a unit earns, before any transshipment.
        tie: Added to each leg and each change of ship, so that no way has a needless one.
    """

    origins: Ints
    origin: Ints
    destination: Ints
    volume: Floats
    margin: Floats
    transshipment: Floats
    tie: float


class Data(NamedTuple):
    """A case as arrays. `neighbours` has for each port all others, the nearest first."""

    fleet: Fleet
    cargo: Cargo
    neighbours: Ints


class Loops(NamedTuple):
    """A network. Only the first `used[0]` rows are services, each with `sizes` calls."""

    calls: Ints
    sizes: Ints
    classes: Ints
    ships: Ints
    used: Ints


def data_of(case: Case, terms: Terms) -> Data:
    fleet = _fleet(case, terms)
    miles = case.ways.miles.min(axis=0)
    np.fill_diagonal(miles, -1.0)
    neighbours = np.ascontiguousarray(np.argsort(miles, axis=1, kind="stable")[:, 1:])
    return Data(fleet, _cargo(case, terms, fleet), neighbours)


def _fleet(case: Case, terms: Terms) -> Fleet:
    def of_ships(name: str) -> Floats:
        return np.array([getattr(ship, name) for ship in case.fleet], float)

    def of_ports(name: str) -> Floats:
        return np.array([getattr(port, name) for port in case.ports], float)

    fits = of_ships("draught")[:, None] <= of_ports("draught")
    calls = of_ports("call_cost") + of_ships("capacity")[:, None] * of_ports(
        "call_cost_per_capacity"
    )
    a_tonne_an_hour = (terms.bunker_price + terms.carbon_price * CO2_OF_FUEL) / HOURS_A_DAY
    at_the_design_speed = of_ships("design_speed") ** of_ships("fuel_exponent")
    return Fleet(
        miles=np.where(fits[:, :, None] & fits[:, None, :], case.ways.miles, np.inf),
        leg_cost=case.ways.fees + calls[:, None, :],
        ships=of_ships("ships").astype(np.int64),
        capacity=of_ships("capacity"),
        charter=DAYS_A_WEEK * of_ships("charter_per_day"),
        min_speed=of_ships("min_speed"),
        max_speed=of_ships("max_speed"),
        fuel_cost=a_tonne_an_hour * of_ships("fuel_per_day") / at_the_design_speed,
        fuel_exponent=of_ships("fuel_exponent"),
        idle_cost=a_tonne_an_hour * of_ships("idle_fuel_per_day"),
        stay=np.array(terms.stays_in(case), float),
        max_repeats=terms.max_repeats,
    )


def _cargo(case: Case, terms: Terms, fleet: Fleet) -> Cargo:
    origin, destination, volume, revenue = np.array(case.demands, float).T
    origin, destination = origin.astype(np.int64), destination.astype(np.int64)
    handling = np.array([port.handling for port in case.ports])
    transshipment = np.array([port.transshipment for port in case.ports], float)
    margin = revenue + terms.penalty_in(case) - handling[origin] - handling[destination]
    if not case.has_revenue:  # Then each demand is worth more than any network costs.
        per_unit = 2 * handling.max() + transshipment[transshipment < np.inf].sum()
        dearest = ship_costs(fleet) @ fleet.ships + per_unit * volume.sum()
        least = np.min(volume, where=volume > 0, initial=volume.max() + 1)
        # A tiny one must not raise all margins, beside which the costs would be rounded away.
        usual = max(least, volume.mean() / _UNUSUAL)
        margin += (dearest + 1) / np.maximum(np.minimum(volume, usual), _LEAST_VOLUME)
    order = np.argsort(-margin, kind="stable")
    order = order[(margin[order] > 0) & (volume[order] > 0)]
    mean = margin[order] @ volume[order] / (volume[order].sum() or 1)
    origins, places = np.unique(origin[order], return_inverse=True)
    return Cargo(
        origins=origins,
        origin=places.astype(np.int64),
        destination=destination[order],
        volume=volume[order],
        margin=margin[order],
        transshipment=transshipment,
        tie=_TIE * max(float(min(margin[order].max(initial=0), _UNUSUAL * mean)), 1.0),
    )


def ship_costs(fleet: Fleet) -> Floats:
    """By class, about the most that one ship can cost in a week."""
    hours = DAYS_A_WEEK * HOURS_A_DAY
    at_sea = hours * fleet.fuel_cost * fleet.max_speed**fleet.fuel_exponent
    return fleet.charter + at_sea + DAYS_A_WEEK * fleet.leg_cost.max(axis=(1, 2))


def most_legs(case: Case, start: Network) -> int:
    """Room for several calls at each port, or for a call on each ship's every day."""
    ships = sum(ship_class.ships for ship_class in case.fleet)
    usual = min(max(4 * len(case.ports), 4 * ships), MOST_CALLS)
    return max(usual, sum(len(service.calls) for service in start))


def loops_of(case: Case, terms: Terms, network: Network) -> Loops:
    """A move may make two further services, and join two, before the limits are checked."""
    services = sum(ship_class.ships for ship_class in case.fleet) + 2
    longest = 2 * (len(case.ports) + terms.max_repeats) + 2
    loops = Loops(
        calls=np.zeros((services, longest), np.int64),
        sizes=np.zeros(services, np.int64),
        classes=np.zeros(services, np.int64),
        ships=np.zeros(services, np.int64),
        used=np.array([len(network)], np.int64),
    )
    for row, service in enumerate(network):
        loops.calls[row, : len(service.calls)] = service.calls
        loops.sizes[row] = len(service.calls)
        loops.classes[row], loops.ships[row] = service.ship_class, service.ships
    return loops


def network_of(loops: Loops) -> Network:
    return [
        Service(
            ship_class=int(loops.classes[row]),
            ships=int(loops.ships[row]),
            calls=tuple(loops.calls[row, : loops.sizes[row]].tolist()),
        )
        for row in range(loops.used[0])
    ]
