"""The account of a week."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from feederlab.networks.model.case import CO2_OF_FUEL, Case, Network
from feederlab.networks.model.terms import Terms
from feederlab.networks.pricing.flow import Calls, Flow, best_flow, calls_of
from feederlab.networks.pricing.journeys import Cause, Journey, causes_of, journeys_of
from feederlab.networks.pricing.limits import broken_limits
from feederlab.networks.pricing.sailing import Sailing, sailing_of
from feederlab.support.arrays import Floats


@dataclass(frozen=True, eq=False)
class Week:
    """A network that can be sailed, with the best flow of cargo through it."""

    case: Case
    terms: Terms
    sailings: Sequence[Sailing]
    calls: Calls
    flow: Flow

    @cached_property
    def left_behind(self) -> Floats:
        """By demand."""
        return (np.array([d.volume for d in self.case.demands]) - self.flow.carried).clip(min=0)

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
        hours = math.fsum(sailing.distance / sailing.speed for sailing in self.sailings)
        return self.distance / hours if hours else math.nan

    @property
    def revenue(self) -> float:
        return self._worth(self.flow.carried)

    def _worth(self, volumes: Floats) -> float:
        return math.fsum(volumes * [demand.revenue for demand in self.case.demands])

    @property
    def fuel(self) -> float:
        return math.fsum(sailing.fuel for sailing in self.sailings)

    @property
    def co2(self) -> float:
        return CO2_OF_FUEL * self.fuel

    @cached_property
    def costs(self) -> dict[str, float]:
        ports, flow = self.case.ports, self.flow
        handling = [
            ports[d.origin].handling + ports[d.destination].handling for d in self.case.demands
        ]
        reloaded = np.where(self.calls.port == flow.origins[:, None], 0.0, flow.loaded).sum(axis=0)
        return {
            "charter": math.fsum(sailing.charter for sailing in self.sailings),
            "fuel": self.terms.bunker_price * self.fuel,
            "port_calls": math.fsum(sailing.port_calls for sailing in self.sailings),
            "canals": math.fsum(sailing.canals for sailing in self.sailings),
            "handling": math.fsum(flow.carried * handling),
            "transshipment": math.fsum(
                reloaded
                * np.nan_to_num([ports[p].transshipment for p in self.calls.port], posinf=0)
            ),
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
    def rank(self) -> tuple[float, float]:
        """The lower, the better. Without revenue, carrying the most comes first."""
        left = 0.0 if self.case.has_revenue else round(self.left, 6)
        return left, round(self.cost, 6)

    def loads(self, service: int) -> Floats:
        """On each of its legs."""
        return self.flow.sailing_on.sum(axis=0)[self.calls.service == service]

    @cached_property
    def journeys(self) -> list[list[Journey]]:
        return journeys_of(self.case, self.sailings, self.calls, self.flow)

    @cached_property
    def causes(self) -> list[Cause | None]:
        return list(causes_of(self.case, self.terms, self.calls, self.flow))


@dataclass(frozen=True)
class Priced:
    """There is a `week` unless some limits are `broken`."""

    sailings: Sequence[Sailing]
    broken: Sequence[str]
    week: Week | None


def price_network(case: Case, terms: Terms, network: Network) -> Priced:
    sailings = [sailing_of(case, terms, service) for service in network]
    if broken := broken_limits(case, terms, sailings):
        return Priced(sailings, broken, week=None)
    calls = calls_of(sailings)
    return Priced(sailings, (), Week(case, terms, sailings, calls, best_flow(case, terms, calls)))
