"""A network as cargo sees it, and the cheapest path through it that keeps a limit on time."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from feederlab.networks.model.case import A_MOMENT, HOURS_A_DAY, HOURS_A_WEEK, Case, Demand
from feederlab.networks.model.terms import Terms
from feederlab.networks.pricing.sailing import Sailing
from feederlab.support.arrays import Floats

# The cost for a unit and an hour on its way. Of equal flows, it chooses the quickest.
TIE = 1e-5 / HOURS_A_DAY
_DECIMALS = 9  # of an hour
_A_STEP = 1e-12  # since a graph has no edge of length 0


class Leg(NamedTuple):
    """A leg between two ports.

    Attributes:
        stay: The hours of the call that it leaves.
        departure: Its hour of the week, or -1 if cargo never waits for it.
        service: Its service's place in the network, and `call` its own in the service.
    """

    start: int
    end: int
    capacity: float
    stay: float
    hours: float
    departure: float
    service: int
    call: int


class Step(NamedTuple):
    """On to a leg, with the hours to its end, and the cost if that takes a change of ship."""

    leg: int
    hours: float
    transshipment: float


class Path(NamedTuple):
    legs: tuple[int, ...]
    hours: float
    transshipment: float


def legs_of(terms: Terms, sailings: Sequence[Sailing]) -> list[Leg]:
    """Service by service, in an order that does not depend on how the network is typed."""
    loops = []
    for number, sailing in enumerate(sailings):
        is_awaited = sailing.service.times and terms.connections == "real"
        own = [
            Leg(
                *ends,
                capacity=sailing.ship.capacity,
                stay=round(departure - arrival, _DECIMALS),
                hours=round(hours, _DECIMALS),
                departure=round(departure % HOURS_A_WEEK, _DECIMALS) if is_awaited else -1.0,
                service=number,
                call=call,
            )
            for call, (ends, (arrival, departure), hours) in enumerate(
                zip(sailing.service.legs, sailing.timetable, sailing.leg_hours, strict=True)
            )
        ]
        loops.append(min((own[n:] + own[:n] for n in range(len(own))), key=_as_sailed))
    loops.sort(key=lambda loop: (_as_sailed(loop), sailings[loop[0].service].service.name))
    return [leg for loop in loops for leg in loop]


def _as_sailed(loop: Sequence[Leg]) -> list[tuple[float, ...]]:
    return [leg[:-2] for leg in loop]


class Graph:
    """Its nodes are the ends of the legs, then each port as an origin, and as a destination.

    Attributes:
        following: By leg, the same ship's next.
    """

    def __init__(self, case: Case, terms: Terms, sailings: Sequence[Sailing]) -> None:
        self.legs = legs = legs_of(terms, sailings)
        self._ports = len(case.ports)
        number = {(leg.service, leg.call): n for n, leg in enumerate(legs)}
        self.following = [
            number.get((leg.service, leg.call + 1), number[leg.service, 0]) for leg in legs
        ]
        leaving: list[list[int]] = [[] for _ in case.ports]
        for n, leg in enumerate(legs):
            leaving[leg.start].append(n)
        connections = terms.connections_in(case)
        self._steps = [
            {
                step.leg: step
                for step in self._after(n, leaving[leg.end], case, connections[leg.end])
            }
            for n, leg in enumerate(legs)
        ]
        self._steps += [{n: Step(n, legs[n].hours, 0.0) for n in own} for own in leaving]
        edges = [(node, *step) for node, own in enumerate(self._steps) for step in own.values()]
        edges += [(n, self._destination(leg.end), 0.0, 0.0) for n, leg in enumerate(legs)]
        table = np.array(edges).reshape(-1, 4).T
        self._starts, self._ends = table[:2].astype(np.int32)
        self._hours, self._transshipment = table[2:]
        self._quickest, _ = self._to_each_port(self._hours)

    def _after(
        self, arrived: int, leaving: Sequence[int], case: Case, least: float
    ) -> Iterator[Step]:
        before = self.legs[arrived]
        cost = case.ports[before.end].transshipment
        for number in leaving:
            leg = self.legs[number]
            if number == self.following[arrived]:
                yield Step(number, leg.stay + leg.hours, 0.0)
            elif cost < math.inf:
                early = leg.departure - before.departure - before.hours - least
                waiting = (early + A_MOMENT) % HOURS_A_WEEK - A_MOMENT
                is_awaited = min(leg.departure, before.departure) >= 0
                yield Step(number, least + max(waiting, 0.0) * is_awaited + leg.hours, cost)

    def _origin(self, port: int) -> int:
        return len(self.legs) + port

    def _destination(self, port: int) -> int:
        return len(self.legs) + self._ports + port

    def _to_each_port(self, lengths: Floats) -> tuple[list[list[float]], list[list[int]]]:
        """By destination and node, the least length to it, and the next node on the way."""
        size = self._destination(self._ports)
        backwards = sparse.csr_array((lengths + _A_STEP, (self._ends, self._starts)), (size, size))
        destinations = np.arange(self._destination(0), size)
        least, onward = dijkstra(backwards, indices=destinations, return_predecessors=True)
        return least.tolist(), onward.tolist()

    def quickest(self, demand: Demand) -> float:
        """In hours. It is infinite if no path connects its ports."""
        return self._quickest[demand.destination][self._origin(demand.origin)]

    def cheapest(
        self,
        demands: Sequence[Demand],
        most: Floats,
        duals: Floats,
        of_money: float,
        of_an_hour: float,
    ) -> Iterator[tuple[int, Path]]:
        """Each demand's cheapest path within its limit, if that has a price below its `most`.

        A price is the duals of the legs, and so much for each unit of money and each hour.
        """
        on_legs = np.concatenate([duals, np.zeros(2 * self._ports)])
        prices = on_legs[self._ends] + of_money * self._transshipment + of_an_hour * self._hours
        least, onward = self._to_each_port(prices)
        rates = (duals.tolist(), of_money, of_an_hour)
        for index, (demand, below) in enumerate(zip(demands, most.tolist(), strict=True)):
            node, limit = self._origin(demand.origin), HOURS_A_DAY * demand.max_days + A_MOMENT
            if least[demand.destination][node] >= below or self.quickest(demand) > limit:
                continue
            path: Path | None = self._followed(node, onward[demand.destination])
            if path and path.hours > limit:
                path = self._within(demand, limit, below, least[demand.destination], *rates)
            if path:
                yield index, path

    def _followed(self, node: int, onward: Sequence[int]) -> Path:
        path = Path((), 0.0, 0.0)
        while onward[node] < len(self.legs):
            path = _extended(path, self._steps[node][onward[node]])
            node = onward[node]
        return path

    def _within(
        self,
        demand: Demand,
        limit: float,
        below: float,
        least: Sequence[float],
        duals: Sequence[float],
        of_money: float,
        of_an_hour: float,
    ) -> Path | None:
        """Labels of price and hours, taken by the least price that each can end with (A*)."""
        quickest = self._quickest[demand.destination]
        soonest: dict[int, float] = defaultdict(lambda: math.inf)
        labels = [(0.0, 0.0, self._origin(demand.origin), Path((), 0.0, 0.0))]
        while labels:
            _, price, node, path = heapq.heappop(labels)
            if path.hours >= soonest[node]:  # A label before it was no dearer, and no later.
                continue
            if path.legs and self.legs[node].end == demand.destination:
                return path
            soonest[node] = path.hours
            for step in self._steps[node].values():
                leg, hours, transshipment = step
                if path.hours + hours + quickest[leg] <= limit:
                    paid = price + duals[leg] + of_money * transshipment + of_an_hour * hours
                    if paid + least[leg] < below:
                        heapq.heappush(
                            labels, (paid + least[leg], paid, leg, _extended(path, step))
                        )
        return None


def _extended(path: Path, step: Step) -> Path:
    return Path(
        (*path.legs, step.leg), path.hours + step.hours, path.transshipment + step.transshipment
    )
