"""A network as arrays: the services that the search makes, and those of today's that stay."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from feederlab.networks.model.canals import via_of, ways_between, ways_sailed
from feederlab.networks.model.case import MOST_CALLS, MOST_SHIPS, Case, Network, Service
from feederlab.networks.model.terms import Terms
from feederlab.networks.search.calls import CLOCK, PORT, WAY
from feederlab.networks.search.data import A_WEEK, AN_HOUR, Fleet, Ints
from feederlab.support.arrays import Floats

UNTIMED = -1.0  # in place of a departure


class Loops(NamedTuple):
    """A network. Only the first `used[0]` rows are services, each with `sizes` calls.

    Attributes:
        paces: A service gets no ship that would slow it below this, on the scale of a call's pace.
        stay: For each of today's services, whether it sails as it is. It then has no row here.
    """

    calls: Ints
    sizes: Ints
    classes: Ints
    ships: Ints
    paces: Ints
    used: Ints
    stay: Ints


class Today(NamedTuple):
    """The services that a search starts from. The tables are by service and call.

    Attributes:
        loops: Each of them as the search would alter it.
        minutes: From a call's departure to the next arrival.
        costs: Of all but the hire.
        may_stay: One that may not has no times, and is to be given some.
        most_gone: How many of them may be altered or closed, and `most_made` how many may come.
    """

    loops: Loops
    stays: Floats
    minutes: Floats
    departures: Floats
    costs: Floats
    may_stay: Ints
    may_go: Ints
    most_gone: int
    most_made: int


def most_legs(case: Case, start: Network) -> int:
    """Room for several calls at each port, or for a call on each ship's every day."""
    ships = sum(ship_class.ships for ship_class in case.fleet)
    usual = min(max(4 * len(case.ports), 4 * ships), MOST_CALLS)
    return max(usual, sum(len(service.calls) for service in start))


def loops_of(case: Case, terms: Terms, made: Network, stay: Sequence[bool]) -> Loops:
    """A move may make four further services, and join two, before the limits are checked."""
    rows = sum(ship_class.ships for ship_class in case.fleet) + 4
    longest = 2 * (len(case.ports) + terms.max_repeats) + 2
    calls, used = np.zeros((rows, longest), np.int64), np.array([len(made)], np.int64)
    sizes, classes, ships, paces = np.zeros((4, rows), np.int64)
    loops = Loops(calls, sizes, classes, ships, paces, used, np.array(stay, np.int64))
    for row, service in enumerate(made):
        loops.calls[row, : len(service.calls)] = _calls_of(case, service)
        loops.sizes[row] = len(service.calls)
        loops.classes[row], loops.ships[row] = service.ship_class, service.ships
    return loops


def _calls_of(case: Case, service: Service) -> list[int]:
    calls = []
    for leg, way in zip(service.legs, ways_sailed(case, service), strict=True):
        place = 1 + list(ways_between(case, service.ship_class, *leg)).index(way)
        calls.append(leg[0] | (place if case.ways_around else 0) << WAY[0])
    if service.times:
        calls[0] |= 1 + round(AN_HOUR * service.times[0][0]) % A_WEEK << CLOCK[0]
    return calls


def today_of(case: Case, terms: Terms, fleet: Fleet, start: Network) -> Today:
    """`start` is what can be sailed of the case's own services."""
    loops = loops_of(case, terms, start, ())
    stays, minutes, departures = np.zeros((3, len(start), loops.calls.shape[1]))
    costs = np.zeros(len(start))
    for row, service in enumerate(start):
        own = row, slice(len(service.calls))
        stays[own], minutes[own], departures[own], costs[row] = _as_sailed(
            case, terms, fleet, service
        )
    is_limited = terms.max_changes is not None
    most = MOST_SHIPS if terms.max_changes is None else terms.max_changes
    return Today(
        loops,
        stays,
        minutes,
        departures,
        costs,
        may_stay=np.array([is_limited or s.keep or bool(s.times) for s in start], np.int64),
        may_go=np.array([not service.keep for service in start], np.int64),
        most_gone=max(most - len(case.today or start) + len(start), 0) if is_limited else most,
        most_made=min(most, int(fleet.ships.sum())),
    )


def _as_sailed(
    case: Case, terms: Terms, fleet: Fleet, service: Service
) -> tuple[Floats, Floats, Floats, float]:
    own, trip = service.ship_class, A_WEEK * service.ships
    miles, fees, hours = np.array([way[:3] for way in ways_sailed(case, service)]).T
    in_canals, slowest = AN_HOUR * hours, AN_HOUR * miles / fleet.min_speed[own]
    if service.times:
        arrivals, departures = AN_HOUR * np.array(service.times).T
        stays, minutes = (
            departures - arrivals,
            np.append(arrivals[1:], arrivals[0] + trip) - departures,
        )
        at_sea, departures = np.minimum(minutes - in_canals, slowest), departures % A_WEEK
    else:
        stays = AN_HOUR * np.array(terms.stays_in(case))[list(service.calls)]
        left = trip - stays.sum() - in_canals.sum()
        at_sea = slowest * min(left / slowest.sum(), 1.0) if slowest.any() else slowest
        stays, minutes = stays + (left - at_sea.sum()) / len(stays), at_sea + in_canals
        departures = np.full(len(stays), UNTIMED)
    speeds = AN_HOUR * miles / np.maximum(at_sea, 1e-9)
    tonnes = fleet.burn[own] * speeds ** fleet.fuel_exponent[own] @ at_sea
    tonnes += fleet.idle[own] * (trip - at_sea.sum())
    ports = [case.ports[call] for call in service.calls]
    calls = sum(p.call_cost + p.call_cost_per_capacity * fleet.capacity[own] for p in ports)
    return stays, minutes, departures, fleet.fuel_price * tonnes + calls + fees.sum()


def service_of(case: Case, fleet: Fleet, loops: Loops, row: int) -> Service:
    """It names its ways if there is a choice, and has no times yet."""
    calls, own = loops.calls[row, : loops.sizes[row]], int(loops.classes[row])
    service = Service(own, int(loops.ships[row]), tuple(_field(calls, PORT)))
    via = []
    for way, leg in zip(_field(calls, WAY), service.legs, strict=True):
        sailed = [
            (fleet.miles[n, own][leg], fleet.leg_cost[n, own][leg]) for n in range(len(fleet.miles))
        ]
        ways = (case.ways, *case.ways_around)[sailed.index(sailed[way], 1) - 1]
        via.append(via_of(ways.canals[own][leg]))
    return service._replace(via=tuple(via) if case.ways_around else ())


def _field(calls: Ints, field: tuple[int, int]) -> list[int]:
    return (calls >> field[0] & (1 << field[1]) - 1).tolist()
