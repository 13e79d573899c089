"""Routes, and the check that every solver's answer passes. It shares no code with the solvers."""

import math
import operator
import reprlib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, chain, pairwise
from typing import Any, NamedTuple

import numpy as np

from feederlab.arms.results import BrokenAnswerError
from feederlab.tours.model.instance import TOLERANCE, Instance

Tours = tuple[tuple[int, ...], ...]


class BrokenRouteError(BrokenAnswerError):
    """Tours that are no route at all, whatever their length."""


class Route(NamedTuple):
    """Tours of port indices, the hub left out, as `check_route` measured them.

    Attributes:
        excess: By how much the tours pass their limits, as a distance; 0 if it is feasible.
        cost: What the instance's objective makes of it: its length, or its longest tour.
        peak_loads: Each tour's largest load, if there is a capacity.
        hours: Each tour's hours at sea and in port, if there is a speed.
        forbidden: The forbidden legs that it sails. With any, it is not feasible.
    """

    tours: Tours
    tour_lengths: tuple[float, ...]
    feasible: bool
    excess: float
    cost: float
    peak_loads: tuple[float, ...] = ()
    hours: tuple[float, ...] = ()
    forbidden: tuple[tuple[int, int], ...] = ()

    @property
    def length(self) -> float:
        return math.fsum(self.tour_lengths)

    @property
    def feeders(self) -> int:
        return len(self.tours)

    @property
    def spread(self) -> float:
        """The longest tour less the shortest."""
        return max(self.tour_lengths) - min(self.tour_lengths)

    def fitness(self, penalty: float, balance: float = 0.0) -> float:
        """The sum of d + penalty * max(0, d - d_max) [21-25], plus balance * spread."""
        unevenness = balance * self.spread if balance else 0.0
        return self.cost + penalty * self.excess + unevenness


def read_tours(given: Any) -> Tours:
    """From what a user's function gave. Empty tours are idle feeders, and are left out."""
    try:
        if isinstance(given, Mapping | str):
            raise TypeError
        calls = (tour.tolist() if isinstance(tour, np.ndarray) else tour for tour in given)
        tours = tuple(filter(None, (tuple(map(operator.index, tour)) for tour in calls)))
    except TypeError:
        raise BrokenRouteError(
            f"It gave {reprlib.repr(given)}, but a route is lists of port indices without the hub, "
            "such as [[1, 3], [2]]."
        ) from None
    if not tours:
        raise BrokenRouteError("It gave no tours.")
    return tours


def check_route(instance: Instance, tours: Iterable[Sequence[int]]) -> Route:
    """Measure `tours` against every limit, and raise unless they call at every port once."""
    route = tuple([tuple(map(int, tour)) for tour in tours])
    calls, ports = sorted(chain.from_iterable(route)), range(1, instance.n_ports)
    if calls != list(ports):
        missed = sorted(Counter(ports) - Counter(calls))
        surplus = sorted(Counter(calls) - Counter(ports))
        faults = {
            "misses ports": missed,
            "calls again at ports": [port for port in surplus if port in ports],
            "has calls at": [port for port in surplus if port not in ports],
        }
        told = [f"{fault} {reprlib.repr(wrong)}" for fault, wrong in faults.items() if wrong]
        hint = ""
        if faults["has calls at"]:
            hint = f" The ports are 1 to {len(ports)}; the hub, 0, is left out."
        raise BrokenRouteError(f"The route {', and '.join(told)}.{hint}")
    if not all(route):
        raise BrokenRouteError("The route has an empty tour.")
    if len(route) > instance.max_feeders:
        raise BrokenRouteError(
            f"The route has {len(route)} tours, but max_feeders is {instance.max_feeders}."
        )
    if instance.forbidden is not None:
        legs = (leg for tour in route for leg in pairwise((0, *tour, 0)))
        if sailed := tuple(filter(instance.forbidden.item, legs)):
            return _measured(instance.for_solvers(), route)._replace(
                feasible=False, forbidden=sailed
            )
    return _measured(instance, route)


def _measured(instance: Instance, tours: Tours) -> Route:
    leg = instance.distance.item
    lengths = tuple([math.fsum(map(leg, (0, *tour), (*tour, 0))) for tour in tours])
    if max(lengths) <= instance.d_max and not (instance.speed or instance.features):
        return Route(tours, lengths, True, 0.0, math.fsum(lengths))  # Most routes end here.
    peaks: tuple[float, ...] = ()
    hours: tuple[float, ...] = ()
    # Each limit with the tours' values, and the distance that a unit past it counts as.
    limits = [(instance.d_max, lengths, 1.0)]
    if instance.capacity < math.inf:
        peaks = tuple([max(loads(instance, tour)) for tour in tours])
        limits.append((instance.capacity, peaks, instance.load_price))
    if instance.speed:
        hours = tuple([arrivals(instance, tour)[-1] for tour in tours])
        limits.append((instance.max_hours, hours, instance.speed))
    feasible, excess = True, 0.0
    for most, values, price in limits:
        if max(values) > most * (1 + TOLERANCE):
            feasible = False
            excess += price * math.fsum([value - most for value in values if value > most])
    cost = max(lengths) if instance.objective == "longest" else math.fsum(lengths)
    return Route(tours, lengths, feasible, excess, cost, peaks, hours)


def loads(instance: Instance, tour: Sequence[int]) -> list[float]:
    """What a feeder holds on leaving the hub, and on leaving each port."""
    to_deliver = [*accumulate(map(instance.deliver.item, reversed(tour)), initial=0.0)][::-1]
    collected = accumulate(map(instance.collect.item, tour), initial=0.0)
    return [left + taken for left, taken in zip(to_deliver, collected, strict=True)]


def arrivals(instance: Instance, tour: Sequence[int]) -> list[float]:
    """The hours from leaving the hub to reaching each port, and the hub again."""
    assert instance.speed
    sailed = accumulate(map(instance.distance.item, (0, *tour), (*tour, 0)))
    in_port = accumulate(map(instance.stay.item, tour), initial=0.0)
    return [way / instance.speed + stay for way, stay in zip(sailed, in_port, strict=True)]
