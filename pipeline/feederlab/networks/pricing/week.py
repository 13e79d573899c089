"""The account of a week."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from feederlab.networks.model.case import CO2_OF_FUEL, DAYS_A_WEEK, Case, Network
from feederlab.networks.model.terms import Terms
from feederlab.networks.pricing import promises
from feederlab.networks.pricing.causes import Cause, causes_of
from feederlab.networks.pricing.flow import Flow, best_flow, handling_costs
from feederlab.networks.pricing.limits import broken_limits
from feederlab.networks.pricing.paths import Graph
from feederlab.networks.pricing.sailing import Sailing, sailing_of
from feederlab.support.arrays import Floats


@dataclass(frozen=True, eq=False)
class Week:
    """A network that can be sailed, with the best flow of cargo through it."""

    case: Case
    terms: Terms
    sailings: Sequence[Sailing]
    graph: Graph
    flow: Flow

    @cached_property
    def carried(self) -> Floats:
        """By demand."""
        return np.array([math.fsum(journey.volume for journey in each) for each in self.flow])

    @cached_property
    def left_behind(self) -> Floats:
        """By demand."""
        return (np.array([d.volume for d in self.case.demands]) - self.carried).clip(min=0)

    @property
    def left(self) -> float:
        return math.fsum(self.left_behind)

    @property
    def share_carried(self) -> float:
        """Of the volume of all demands."""
        return max(1 - self.left / self.case.volume, 0.0) if self.case.volume else 1.0

    @property
    def distance(self) -> float:
        """The miles that all ships sail in it."""
        return math.fsum(sailing.distance for sailing in self.sailings)

    @property
    def speed(self) -> float:
        """The mean over all hours at sea, or NaN if there are none."""
        hours = math.fsum(each for sailing in self.sailings for each in sailing.hours_at_sea)
        return self.distance / hours if hours else math.nan

    @property
    def revenue(self) -> float:
        return self._worth(self.carried)

    def _worth(self, volumes: Floats) -> float:
        return math.fsum(volumes * [demand.revenue for demand in self.case.demands])

    @property
    def fuel(self) -> float:
        return math.fsum(sailing.fuel for sailing in self.sailings)

    @property
    def co2(self) -> float:
        return CO2_OF_FUEL * self.fuel

    @cached_property
    def ships(self) -> list[int]:
        """By class, those that sail."""
        used = Counter[int]()
        for sailing in self.sailings:
            used[sailing.service.ship_class] += sailing.service.ships
        return [used[place] for place in range(len(self.case.fleet))]

    @property
    def idle_ships(self) -> list[int]:
        """By class, those that are paid for and do not sail."""
        return [
            max(ship.committed - n, 0) for ship, n in zip(self.case.fleet, self.ships, strict=True)
        ]

    @cached_property
    def costs(self) -> dict[str, float]:
        """What idle ships earn is a cost below zero, in a case that has a rate for it."""
        fleet = list(zip(self.case.fleet, self.ships, self.idle_ships, strict=True))
        sublet = -DAYS_A_WEEK * math.fsum(ship.sublet_per_day * idle for ship, _, idle in fleet)
        return {
            "charter": DAYS_A_WEEK
            * math.fsum(s.charter_per_day * (n + idle) for s, n, idle in fleet),
            **({"sublet": sublet + 0.0} if any(s.sublet_per_day for s in self.case.fleet) else {}),
            "fuel": self.terms.bunker_price * self.fuel,
            "port_calls": math.fsum(sailing.port_calls for sailing in self.sailings),
            "canals": math.fsum(sailing.canals for sailing in self.sailings),
            "handling": math.fsum(self.carried * handling_costs(self.case)),
            "transshipment": math.fsum(j.volume * j.transshipment for js in self.flow for j in js),
            "penalty": self.terms.penalty_in(self.case) * self.left,
            "carbon": self.terms.carbon_price * self.co2,
        }

    @property
    def profit(self) -> float:
        return self.revenue - math.fsum(self.costs.values())

    @property
    def cost(self) -> float:
        """The costs and the revenue that is left behind. It is least where profit is greatest."""
        return math.fsum([*self.costs.values(), self._worth(self.left_behind)])

    @property
    def shortfall(self) -> float:
        """The cargo left behind if none has a revenue, since then carrying the most comes first."""
        return 0.0 if self.case.has_revenue else round(self.left, 6)

    @cached_property
    def profits(self) -> list[float]:
        """By service. What cargo earns is shared by the hours of the legs that carry it."""
        legs, earned = self.graph.legs, [[-sailing.cost(self.terms)] for sailing in self.sailings]
        for demand, handling, journeys in zip(
            self.case.demands, handling_costs(self.case).tolist(), self.flow, strict=True
        ):
            for journey in journeys:
                net = journey.volume * (demand.revenue - handling - journey.transshipment)
                hours = [max(legs[leg].hours, 1e-9) for leg in journey.legs]
                for leg, own in zip(journey.legs, hours, strict=True):
                    earned[legs[leg].service].append(net * own / sum(hours))
        return list(map(math.fsum, earned))

    @cached_property
    def _loads(self) -> Floats:
        loads = np.zeros(len(self.graph.legs))
        for journey in (journey for journeys in self.flow for journey in journeys):
            loads[list(journey.legs)] += journey.volume
        return loads

    def loads(self, service: int) -> list[float]:
        """On each of its legs."""
        legs = zip(self.graph.legs, self._loads.tolist(), strict=True)
        return [
            load for _, load in sorted((leg.call, n) for leg, n in legs if leg.service == service)
        ]

    @cached_property
    def causes(self) -> list[Cause | None]:
        return list(causes_of(self.case, self.terms, self.graph, self.left_behind, self._loads))

    @cached_property
    def unkept(self) -> list[str]:
        """A sentence for each commitment that it does not keep."""
        case, network = self.case, [sailing.service for sailing in self.sailings]
        short = promises.short_of_promises(case, self.carried)
        return [
            *promises.on_changes(case, self.terms, network),
            *promises.on_calls(case, network),
            *(promises.on_cargo(case, n, volume, self.causes[n]) for n, volume in short.items()),
        ]


@dataclass(frozen=True)
class Priced:
    """There is a `week` if it can be sailed. `broken` has the limits or the commitments."""

    sailings: Sequence[Sailing]
    broken: Sequence[str]
    week: Week | None

    @property
    def rank(self) -> tuple[float, float, float]:
        """The lower, the better."""
        if self.week is None:
            return math.inf, math.inf, math.inf
        return len(self.broken), self.week.shortfall, round(self.week.cost, 6)


def price_network(case: Case, terms: Terms, network: Network) -> Priced:
    sailings = [sailing_of(case, terms, service) for service in network]
    if broken := broken_limits(case, terms, sailings):
        return Priced(sailings, broken, week=None)
    graph = Graph(case, terms, sailings)
    week = Week(case, terms, sailings, graph, best_flow(case, terms, graph))
    return Priced(sailings, week.unkept, week)
