"""Routes, and the check that every solver's answer passes. It shares no code with the solvers."""

import math
import reprlib
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

from feederlab.errors import FeederlabError
from feederlab.problem.instance import Instance

Tours = tuple[tuple[int, ...], ...]


class BrokenRouteError(FeederlabError):
    """Tours that are no route at all, whatever their length."""


@dataclass(frozen=True)
class Route:
    """Tours of port indices, the hub left out, as `check_route` measured them."""

    tours: Tours
    tour_lengths: tuple[float, ...]
    d_max: float
    feasible: bool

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
        d_max, lengths = self.d_max, self.tour_lengths
        excess = 0.0 if self.feasible else math.fsum([d - d_max for d in lengths if d > d_max])
        return math.fsum(lengths) + penalty * excess + (balance and balance * self.spread)


def check_route(instance: Instance, tours: Iterable[Sequence[int]]) -> Route:
    """Measure `tours` on the true distances, and raise unless they call at every port once."""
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
        told = [f"{fault} {reprlib.repr(own)}" for fault, own in faults.items() if own]
        hint = f" The ports are 1 to {len(ports)}; the hub, 0, is left out." * bool(
            faults["has calls at"]
        )
        raise BrokenRouteError(f"The route {', and '.join(told)}.{hint}")
    if not all(route):
        raise BrokenRouteError("The route has an empty tour.")
    if len(route) > instance.max_feeders:
        raise BrokenRouteError(
            f"The route has {len(route)} tours, but max_feeders is {instance.max_feeders}."
        )
    leg = instance.distance.item
    lengths = tuple([math.fsum(map(leg, (0, *tour), (*tour, 0))) for tour in route])
    return Route(route, lengths, instance.d_max, max(lengths) <= instance.limit)
