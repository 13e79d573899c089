"""The way of each demand through a network, and why any of it is left behind."""

from collections.abc import Iterator, Sequence
from copy import deepcopy
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from feederlab.networks.model.case import HOURS_A_DAY, HOURS_A_WEEK, Case
from feederlab.networks.model.terms import Terms
from feederlab.networks.pricing.flow import Calls, Flow, margins
from feederlab.networks.pricing.sailing import Sailing
from feederlab.support.words import listed

NO_CALL, NO_CONNECTION = "no call", "no connection"
FULL_LEG, NOT_WORTH_IT = "a full leg", "not worth carrying"

NOTHING = 1e-6  # units of cargo
_A_STEP = 1e-9  # of money, since a graph has no edge that costs nothing


class Ride(NamedTuple):
    """On one ship, from one call to another, both by their number in the network."""

    loaded_at: int
    unloaded_at: int


class Journey(NamedTuple):
    """Some of a demand, from leaving its origin to reaching its destination."""

    volume: float
    rides: tuple[Ride, ...]
    days: float


class Cause(NamedTuple):
    """Why cargo is left behind. `kind` is one of this module's four, and `detail` says where."""

    kind: str
    detail: str


def journeys_of(
    case: Case, sailings: Sequence[Sailing], calls: Calls, flow: Flow
) -> list[list[Journey]]:
    """By demand. Each commodity's flow is taken apart, way by way, from the destinations back."""
    left = deepcopy(flow)
    commodity = {origin: place for place, origin in enumerate(flow.origins.tolist())}
    found = []
    for demand, volume in zip(case.demands, flow.carried.tolist(), strict=True):
        volumes: dict[tuple[Ride, ...], float] = {}
        while volume > NOTHING:
            rides, taken = _take_a_way(
                calls, left, commodity[demand.origin], demand.destination, volume
            )
            volumes[rides] = volumes.get(rides, 0.0) + taken
            volume -= taken
        found.append(
            [Journey(v, rides, _days(sailings, calls, rides)) for rides, v in volumes.items()]
        )
    return found


def _take_a_way(
    calls: Calls, left: Flow, commodity: int, port: int, most: float
) -> tuple[tuple[Ride, ...], float]:
    """Take as much as one way to the port carries out of `left`."""
    sailing_on, loaded, unloaded = (part[commodity] for part in left[2:])
    rides, used = [], []
    while port != left.origins[commodity]:
        end = int(np.where(calls.port == port, unloaded, -1.0).argmax())
        call = int(calls.before[end])
        used += [(unloaded, end), (sailing_on, call)]
        while loaded[call] < sailing_on[calls.before[call]]:
            call = int(calls.before[call])
            used.append((sailing_on, call))
        used.append((loaded, call))
        rides.append(Ride(call, end))
        port = calls.port[call]
    volume = min(most, *(amounts[call] for amounts, call in used))
    for amounts, call in used:
        amounts[call] -= volume
    return tuple(reversed(rides)), float(volume if volume > NOTHING else most)


def _days(sailings: Sequence[Sailing], calls: Calls, rides: Sequence[Ride]) -> float:
    """All services are taken to begin their timetables in the same hour of the week."""

    def times(call: int) -> tuple[float, float]:
        service = calls.service[call]
        return sailings[service].timetable()[call - np.searchsorted(calls.service, service)]

    hours = 0.0
    for start, end in rides:
        sailed = times(end)[0] - times(start)[1]
        hours += sailed + (sailings[calls.service[start]].hours if end <= start else 0.0)
    for before, after in pairwise(rides):
        hours += round(times(after.loaded_at)[1] - times(before.unloaded_at)[0], 9) % HOURS_A_WEEK
    return hours / HOURS_A_DAY


def causes_of(case: Case, terms: Terms, calls: Calls, flow: Flow) -> Iterator[Cause | None]:
    """By demand, why some of it is left behind. None if all is carried."""
    count = len(calls.port)
    costs, previous = dijkstra(
        _graph(case, calls),
        indices=count + len(case.ports) + np.arange(len(case.ports)),
        return_predecessors=True,
    )
    is_full = flow.sailing_on.sum(axis=0) >= calls.capacity - NOTHING
    for demand, carried, margin in zip(
        case.demands, flow.carried, margins(case, terms), strict=True
    ):
        start, end = demand.origin, count + demand.destination
        transshipment = costs[start, end]
        if carried >= demand.volume - NOTHING:
            yield None
        elif absent := [case.ports[p].name for p in demand[:2] if p not in calls.port]:
            yield Cause(NO_CALL, f"at {listed(absent)}")
        elif transshipment == np.inf:
            yield Cause(NO_CONNECTION, "between their services")
        elif case.has_revenue and (loss := round(transshipment - margin, 2)) >= 0:
            yield Cause(NOT_WORTH_IT, f"a unit would lose {loss:,.0f} {case.money}")
        else:
            legs = [leg for leg in _legs_on(previous[start], end, count) if is_full[leg]]
            yield Cause(FULL_LEG, listed([_leg_named(case, calls, leg) for leg in legs]))


def _graph(case: Case, calls: Calls) -> sparse.csr_array:
    """A graph of the legs, the ports, and the ports again as origins, where loading is free."""
    count, ports = len(calls.port), len(case.ports)
    legs = np.arange(count)
    loading = np.array([port.transshipment for port in case.ports])[calls.port]
    starts = np.concatenate(
        [calls.before, count + calls.port, calls.before, count + ports + calls.port]
    )
    ends = np.concatenate([legs, legs, count + calls.port, legs])
    costs = np.concatenate([np.zeros(count), loading, np.zeros(2 * count)]) + _A_STEP
    size = count + 2 * ports
    return sparse.csr_array((costs, (starts.astype(np.int32), ends.astype(np.int32))), (size, size))


def _legs_on(previous: np.ndarray, node: int, count: int) -> list[int]:
    legs = []
    while (node := int(previous[node])) >= 0:
        legs += [node] if node < count else []
    return legs[::-1]


def _leg_named(case: Case, calls: Calls, leg: int) -> str:
    end = int(np.flatnonzero(calls.before == leg)[0])
    return f"{case.ports[calls.port[leg]].name} to {case.ports[calls.port[end]].name}"
