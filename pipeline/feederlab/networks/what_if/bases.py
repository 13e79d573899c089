"""The scenarios in which a network has one timetable and one flow of cargo.

They differ only in the prices of fuel, CO2 and charter, and in the limits on ships and repeats. So
one linear program gives a network's cost in all of them.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from feederlab.errors import InputError
from feederlab.networks.model.case import MOST_SHIPS
from feederlab.networks.model.scenario import Scenario
from feederlab.networks.model.services import services_given
from feederlab.networks.model.terms import MOST_REPEATS
from feederlab.networks.pricing.week import price_network
from feederlab.networks.what_if.scenarios import NetworkKey, StudiedScenario
from feederlab.support.arrays import Floats
from feederlab.support.members import members_of

# A network's cost is linear in each of these.
PRICES = ("bunker_price", "carbon_price", "charter_factor")

_WITHOUT_PRICES_OR_LIMITS = {
    "bunker_price": 0,
    "carbon_price": 0,
    "charter_factor": 1,
    "max_repeats": MOST_REPEATS,
    "fleet": None,
}
_OF_A_BASIS = (
    "network_digest",
    "rejection_penalty",
    "stay",
    "demand_factor",
    "revenue_factor",
    "distance_factor",
)


class Quote(NamedTuple):
    """A network's week on one basis.

    Attributes:
        amounts: What each of `PRICES` is paid for.
        other_costs: The rest of its `cost`.
        all_revenue: That of all demands, which is its profit and its cost together.
        shortfall: The cargo that it leaves behind, if the demand has no revenue.
        ships: By class.
        repeats: The most that one of its services has.
    """

    amounts: tuple[float, float, float]
    other_costs: float
    all_revenue: float
    shortfall: float
    ships: tuple[int, ...]
    repeats: int
    speed: float
    co2: float
    share_carried: float


class Basis:
    """`places` are those of its scenarios among all. Its arrays have a value for each of these."""

    def __init__(self, scenarios: Sequence[StudiedScenario], places: Sequence[int]) -> None:
        own = [scenarios[place] for place in places]
        self.places = np.array(places)
        self.quotes: dict[NetworkKey, Quote | None] = {}
        case, terms = Scenario.of(own[0].case, {**own[0].settings, **_WITHOUT_PRICES_OR_LIMITS})
        unlimited = [ship._replace(ships=MOST_SHIPS) for ship in case.fleet]
        self._scenario = Scenario(replace(case, fleet=unlimited), terms)
        self._prices = np.array([[each.settings[name] for name in PRICES] for each in own])
        self._max_repeats = np.array([each.settings["max_repeats"] for each in own])
        counts = (members_of(each.settings["fleet"]) for each in own)
        self._fleets = np.array([[n.get(s.name, s.ships) for s in case.fleet] for n in counts])

    def quote(self, network: NetworkKey) -> Quote | None:
        """None if it cannot be sailed, with however many ships there are."""
        if network not in self.quotes:
            self.quotes[network] = _quote(self._scenario, network)
        return self.quotes[network]

    def outcomes(self, network: NetworkKey) -> tuple[Floats, Floats]:
        """Its shortfall and its cost in each scenario. They are infinite where it is barred."""
        if (quote := self.quote(network)) is None:
            return np.full(len(self.places), math.inf), np.full(len(self.places), math.inf)
        is_allowed = (self._fleets >= quote.ships).all(axis=1)
        is_allowed &= self._max_repeats >= quote.repeats
        costs = quote.other_costs + (self._prices * quote.amounts).sum(axis=1)
        return np.where(is_allowed, quote.shortfall, math.inf), np.where(
            is_allowed, costs, math.inf
        )


def bases_of(scenarios: Sequence[StudiedScenario]) -> list[Basis]:
    places: dict[tuple[object, ...], list[int]] = defaultdict(list)
    for place, scenario in enumerate(scenarios):
        places[tuple(scenario.settings[name] for name in _OF_A_BASIS)].append(place)
    return [Basis(scenarios, own) for own in places.values()]


def _quote(scenario: Scenario, key: NetworkKey) -> Quote | None:
    case, terms = scenario
    try:
        network = services_given(key, case)
    except InputError:  # Read in another way, the case lacks one of its ports.
        return None
    if (week := price_network(case, terms, network).week) is None:
        return None
    ships = [0] * len(case.fleet)
    for service in network:
        ships[service.ship_class] += service.ships
    return Quote(
        amounts=(week.fuel, week.co2, week.costs["charter"]),
        other_costs=week.cost - week.costs["charter"],
        all_revenue=week.profit + week.cost,
        shortfall=week.rank[0],
        ships=tuple(ships),
        repeats=max((len(s.calls) - len(set(s.calls)) for s in network), default=0),
        speed=week.speed,
        co2=week.co2,
        share_carried=week.share_carried,
    )
