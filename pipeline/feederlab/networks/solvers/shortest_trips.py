"""The shortest round trips from a hub that the fleet can sail weekly, with one call at each port.

For each class and each set of ports, Held and Karp's recursion gives the shortest trip. An integer
program then chooses trips by one aim after the other: to call at the most ports, to have room for
the most cargo if that is asked for, and to sail the fewest miles. Prices have no say in that.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from feederlab.errors import FeederlabError
from feederlab.networks.model.case import Case, Network, Service
from feederlab.networks.model.names import names_of_ports
from feederlab.networks.model.scenario import Scenario
from feederlab.networks.pricing.sailing import sailing_of
from feederlab.networks.pricing.week import price_network
from feederlab.support.arrays import Floats

_TOLERANCE = 1e-6


class _Trip(NamedTuple):
    """A round trip. `room` is the cargo that it can bring from the hub, and take there."""

    service: Service
    miles: float
    room: float


def shortest_round_trips(scenario: Scenario, hub_name: str | None, room_first: bool) -> Network:
    """The shortest trips from a hub, each in the direction and with the ships that earn most."""
    case = scenario.case
    arriving, leaving = _volumes(case)
    busiest = int(np.argmax(arriving + leaving))
    hub = busiest if hub_name is None else names_of_ports(case).find(hub_name)
    ports = [port for port in np.flatnonzero(arriving + leaving).tolist() if port != hub]
    if not (trips := list(_trips(scenario, hub, ports))):
        return []
    aims = [[trip.miles for trip in trips]]
    if room_first:
        aims.insert(0, [-trip.room for trip in trips])
    # Requiring all calls is much faster than counting them, and is mostly possible.
    network = _chosen(case, ports, trips, aims, calls_at_all=True)
    if network is None:
        most_calls = [1.0 - len(trip.service.calls) for trip in trips]
        network = _chosen(case, ports, trips, [most_calls, *aims], calls_at_all=False)
    if network is None:
        raise FeederlabError("HiGHS found no round trips.")
    return _best_sailed(scenario, network)


def _volumes(case: Case) -> tuple[Floats, Floats]:
    """By port, what arrives and what leaves. Cargo between two others changes ship at the hub."""
    arriving, leaving = np.zeros((2, len(case.ports)))
    for demand in case.demands:
        arriving[demand.destination] += demand.volume
        leaving[demand.origin] += demand.volume
    return arriving, leaving


def _trips(scenario: Scenario, hub: int, ports: Sequence[int]) -> Iterator[_Trip]:
    """Each with the fewest ships that can sail it."""
    case, terms = scenario
    volumes = _volumes(case)
    for place, ship in enumerate(case.fleet):
        fitting = [port for port in (hub, *ports) if case.ports[port].draught >= ship.draught]
        if hub not in fitting or not ship.ships:
            continue
        for calls in _shortest_loops(case.ways.miles[place].tolist(), hub, fitting[1:]):
            sailing = sailing_of(case, terms, Service(place, ships=1, calls=calls))
            if sailing.ships_needed <= ship.ships:
                room = sum(min(volume[list(calls[1:])].sum(), ship.capacity) for volume in volumes)
                yield _Trip(Service(place, sailing.ships_needed, calls), sailing.distance, room)


def _shortest_loops(
    miles: list[list[float]], hub: int, ports: Sequence[int]
) -> Iterator[tuple[int, ...]]:
    """The calls of the shortest loop from the hub through each set of `ports` that has one."""
    paths: dict[tuple[int, ...], list[tuple[float, tuple[int, ...]]]] = {(): [(0.0, (hub,))]}

    def extended(through: tuple[int, ...], end: int) -> tuple[float, tuple[int, ...]]:
        return min((sailed + miles[path[-1]][end], (*path, end)) for sailed, path in paths[through])

    for size in range(1, len(ports) + 1):
        for chosen in itertools.combinations(ports, size):
            paths[chosen] = [
                extended(chosen[:place] + chosen[place + 1 :], end)
                for place, end in enumerate(chosen)
            ]
            length, loop = extended(chosen, hub)
            if length < math.inf:
                yield loop[:-1]


def _chosen(
    case: Case,
    ports: Sequence[int],
    trips: Sequence[_Trip],
    aims: Sequence[Sequence[float]],
    calls_at_all: bool,
) -> Network | None:
    """Each aim has a value for each trip. Its sum is made least, with earlier ones kept so."""
    services = [trip.service for trip in trips]
    calling = [[port in service.calls for service in services] for port in ports]
    using = [
        [service.ships if service.ship_class == place else 0 for service in services]
        for place in range(len(case.fleet))
    ]
    limits = [
        LinearConstraint(calling, lb=1 if calls_at_all else 0, ub=1),
        LinearConstraint(using, ub=[ship.ships for ship in case.fleet]),
    ]
    for aim in aims:
        options = {"mip_rel_gap": 0, "presolve": False}  # Presolving takes longer than solving.
        result = milp(aim, constraints=limits, integrality=1, bounds=Bounds(0, 1), options=options)
        if not result.success:
            return None
        is_chosen = result.x > 0.5
        limits.append(LinearConstraint(aim, ub=np.dot(aim, is_chosen) + _TOLERANCE))
    return list(itertools.compress(services, is_chosen))


def _best_sailed(scenario: Scenario, network: Network) -> Network:
    """Change one service at a time, for as long as that earns more."""
    case, terms = scenario

    def rank(candidate: Network) -> tuple[float, ...]:
        return price_network(case, terms, candidate).rank

    while (best := min([network, *_other_sailings(case, network)], key=rank)) is not network:
        network = best
    return network


def _other_sailings(case: Case, network: Network) -> Iterator[Network]:
    """The network with one service in another class, with other ships, or turned round."""
    for place, service in enumerate(network):
        hub, *others = service.calls
        for ship_class, ship in enumerate(case.fleet):
            orders = [service.calls]
            miles, back = case.ways.miles[ship_class], (hub, *reversed(others))
            if math.isclose(_length(miles, back), _length(miles, service.calls)):
                orders.append(back)
            for calls, ships in itertools.product(orders, range(1, ship.ships + 1)):
                yield [*network[:place], Service(ship_class, ships, calls), *network[place + 1 :]]


def _length(miles: Floats, calls: Sequence[int]) -> float:
    return math.fsum(miles[leg] for leg in itertools.pairwise([*calls, calls[0]]))
