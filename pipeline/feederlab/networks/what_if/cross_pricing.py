"""The networks that were found on one case, each priced in the scenarios of the others.

A search is luckier in one scenario than in the next. The best of all networks has no such luck: it
cannot gain by a higher price, nor lose by a looser limit.
"""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from feederlab.errors import InputError
from feederlab.networks.model.scenario import Scenario
from feederlab.networks.model.services import services_given
from feederlab.networks.model.terms import MOST_REPEATS
from feederlab.networks.pricing.scenarios import scenario_of, with_any_fleet
from feederlab.networks.pricing.week import price_network
from feederlab.networks.studies.settings import SETTINGS
from feederlab.networks.what_if.scenarios import NetworkKey, StudiedScenario, lines_along, varied
from feederlab.support.arrays import Floats
from feederlab.support.checked import is_number
from feederlab.support.members import members_of

# The limits that a group checks by itself, each with the value that lifts it.
_LIFTED_LIMITS = {"max_repeats": MOST_REPEATS, "fleet": None}
# Money or units of cargo. Sums that differ by less are equal but for rounding.
TIE = 1e-4

# Linear programs, times the case's ports and demands.
MOST_WORK = 800_000
_FEWEST_PRICED_EVERYWHERE = 3


def linear_prices() -> dict[str, str]:
    """The settings that declare a line of the cost to be proportional to them, each with it."""
    return {name: line for name, rule in SETTINGS.items() if (line := rule.traits.scales_cost)}


class Evaluation(NamedTuple):
    """A network's week in one group of scenarios.

    Attributes:
        unit_costs: The line of the cost of each of `linear_prices`, at a price of 1.
        other_costs: The rest of its `cost`.
        all_revenue: The revenue of all demands, which is its profit and its cost together.
        shortfall: The cargo that it leaves behind, if the demand has no revenue.
        ships: How many it uses of each class.
        repeats: The most repeated calls that one of its services has.
    """

    unit_costs: tuple[float, ...]
    other_costs: float
    all_revenue: float
    shortfall: float
    ships: tuple[int, ...]
    repeats: int
    speed: float
    co2: float
    share_carried: float


class ScenarioGroup:
    """Scenarios in which a network has one timetable and one flow of cargo.

    They differ only in `linear_prices` and in the limits on ships and repeats, so one linear
    program gives a network's cost in all of them. `indices` are theirs among all scenarios.
    """

    def __init__(self, scenarios: Sequence[StudiedScenario], indices: Sequence[int]) -> None:
        own, prices = [scenarios[index] for index in indices], linear_prices()
        self.indices = np.array(indices)
        self.evaluations: dict[NetworkKey, Evaluation | None] = {}
        settings = {**own[0].settings, **dict.fromkeys(prices, 1), **_LIFTED_LIMITS}
        case, terms = scenario_of(own[0].case, settings)
        self._scenario = Scenario(with_any_fleet(case), terms)
        self._prices = np.array([[each.settings[name] for name in prices] for each in own])
        self._max_repeats = np.array([each.settings["max_repeats"] for each in own])
        counts = (members_of(each.settings["fleet"]) for each in own)
        self._fleets = np.array([[n.get(s.name, s.ships) for s in case.fleet] for n in counts])

    def evaluate(self, network: NetworkKey) -> Evaluation | None:
        """A network's week, or None if it is not allowed with however many ships."""
        if network not in self.evaluations:
            self.evaluations[network] = _evaluate(self._scenario, network)
        return self.evaluations[network]

    def outcomes(self, network: NetworkKey) -> Floats:
        """A row of shortfalls and one of costs, by scenario: infinite where it is not allowed."""
        outcomes = np.full((2, len(self.indices)), math.inf)
        if week := self.evaluate(network):
            allowed = (self._fleets >= week.ships).all(axis=1) & (self._max_repeats >= week.repeats)
            costs = week.other_costs + (self._prices * week.unit_costs).sum(axis=1)
            outcomes[0, allowed], outcomes[1, allowed] = week.shortfall, costs[allowed]
        return outcomes


def groups_of(scenarios: Sequence[StudiedScenario]) -> list[ScenarioGroup]:
    """Split scenarios by their case and by every setting that may change a flow."""
    shared = {*linear_prices(), *_LIFTED_LIMITS}
    shared |= {name for name, rule in SETTINGS.items() if rule.traits.only_says_how_to_read}
    deciding = ["network_digest", *(name for name in SETTINGS if name not in shared)]
    indices: dict[tuple[object, ...], list[int]] = defaultdict(list)
    for index, scenario in enumerate(scenarios):
        indices[tuple(scenario.settings[name] for name in deciding)].append(index)
    return [ScenarioGroup(scenarios, own) for own in indices.values()]


def _evaluate(scenario: Scenario, key: NetworkKey) -> Evaluation | None:
    case, terms = scenario
    try:
        network = services_given(key, case)
    except InputError:  # Read in another way, the case lacks one of its ports.
        return None
    priced = price_network(case, terms, network)
    if priced.broken or (week := priced.week) is None:
        return None
    unit_costs = tuple(week.costs[line] for line in linear_prices().values())
    return Evaluation(
        unit_costs=unit_costs,
        other_costs=week.cost - math.fsum(unit_costs),
        all_revenue=week.profit + week.cost,
        shortfall=week.shortfall,
        ships=tuple(week.ships),
        repeats=max((len(s.calls) - len(set(s.calls)) for s in network), default=0),
        speed=week.speed,
        co2=week.co2,
        share_carried=week.share_carried,
    )


class Losses(NamedTuple):
    """How far a network is behind the best, in each scenario. Where it is not allowed, infinitely.

    Where it carries less of cargo that has to be carried, money does not compare, and is NaN.
    """

    cargo: Floats
    money: Floats

    @property
    def worst(self) -> tuple[float, float]:
        return float(self.cargo.max()), float(np.nan_to_num(self.money, posinf=math.inf).max())


class CrossPricing:
    """The best network of each scenario, of those found in any.

    Its arrays have a value for each scenario, which is infinite where no network is allowed.

    Attributes:
        networks: Today's first, and then by how well each did where it was found. Of equal ones,
            the earlier is the best, so that the best changes only for a reason.
        is_complete: False if there were too many to price each in every scenario.
    """

    def __init__(self, scenarios: Sequence[StudiedScenario]) -> None:
        self.scenarios = scenarios
        self.networks = _ranked(scenarios)
        self._index_of = {network: index for index, network in enumerate(self.networks)}
        self._groups = groups_of(scenarios)
        self._group_of = {int(p): n for n, group in enumerate(self._groups) for p in group.indices}
        self._best = np.full(len(scenarios), len(self.networks))
        self.shortfall, self.cost = np.full((2, len(scenarios)), math.inf)
        case = scenarios[0].case
        programs = MOST_WORK // (len(case.ports) * len(case.demands))
        self._todays = {scenario.today for scenario in scenarios} - {None}
        fewest = len(self._todays) + _FEWEST_PRICED_EVERYWHERE
        affordable = max(programs // len(self._groups), fewest)
        self.is_complete = len(self.networks) <= affordable
        if not self.is_complete:
            self._spread_the_best()
        for network in self._most_promising()[:affordable]:
            for group in range(len(self._groups)):
                self._price(network, group)

    def best(self, scenario: int) -> NetworkKey | None:
        return self.networks[self._best[scenario]] if self.cost[scenario] < math.inf else None

    def evaluate(self, network: NetworkKey, scenario: int) -> Evaluation | None:
        return self._groups[self._group_of[scenario]].evaluate(network)

    def outcome(self, network: NetworkKey, scenario: int) -> tuple[float, float]:
        """A network's shortfall and its cost in one scenario."""
        group = self._groups[self._group_of[scenario]]
        shortfall, cost = group.outcomes(network)[:, np.searchsorted(group.indices, scenario)]
        return float(shortfall), float(cost)

    @property
    def priced_everywhere(self) -> list[NetworkKey]:
        return [n for n in self.networks if all(n in group.evaluations for group in self._groups)]

    def losses(self, network: NetworkKey) -> Losses:
        """How far a network that is priced everywhere is behind the best."""
        shortfall, cost = np.empty((2, len(self.scenarios)))
        for group in self._groups:
            shortfall[group.indices], cost[group.indices] = group.outcomes(network)
        is_allowed = cost < math.inf
        cargo = np.subtract(shortfall, self.shortfall, out=shortfall, where=is_allowed)
        money = np.subtract(cost, self.cost, out=cost, where=is_allowed)
        money[is_allowed & (cargo > TIE)] = math.nan
        return Losses(np.where(cargo < TIE, 0.0, cargo), np.where(money < TIE, 0.0, money))

    @property
    def safest(self) -> NetworkKey | None:
        """The network of least worst loss (Savage's minimax regret), if any is always allowed."""
        worst = {network: self.losses(network).worst for network in self.priced_everywhere}
        least = min(worst.values(), default=(math.inf, math.inf))
        if math.inf in least:
            return None
        return next(n for n, loss in worst.items() if np.allclose(loss, least, rtol=0, atol=TIE))

    def _price(self, network: NetworkKey, group: int) -> list[int]:
        """Price a network in one group, and return the scenarios in which it becomes the best."""
        indices, number = self._groups[group].indices, self._index_of[network]
        shortfall, cost = self._groups[group].outcomes(network)
        carries_as_much = np.isclose(shortfall, self.shortfall[indices], rtol=0, atol=TIE)
        costs_as_much = np.isclose(cost, self.cost[indices], rtol=0, atol=TIE)
        wins = np.select(
            [~carries_as_much, ~costs_as_much],
            [shortfall < self.shortfall[indices], cost < self.cost[indices]],
            default=(number < self._best[indices]) & (cost < math.inf),
        )
        won = indices[wins]
        self._best[won], self.shortfall[won], self.cost[won] = number, shortfall[wins], cost[wins]
        return won.tolist()

    def _spread_the_best(self) -> None:
        """Price each scenario's best in its neighbours, until none changes.

        That is enough for what the module's first lines promise, and grows only as the sweep does.
        """
        for index, scenario in enumerate(self.scenarios):
            if scenario.found:
                self._price(min(scenario.found).network, self._group_of[index])
        neighbours: dict[int, set[int]] = defaultdict(set)
        for one, other in _neighbours(self.scenarios):
            neighbours[one].add(self._group_of[other])
            neighbours[other].add(self._group_of[one])
        changed = list(range(len(self.scenarios)))
        while changed:
            index = changed.pop()
            if (network := self.best(index)) is not None:
                for group in sorted(neighbours[index]):
                    if network not in self._groups[group].evaluations:
                        changed += self._price(network, group)

    def _most_promising(self) -> list[NetworkKey]:
        """All networks: today's first, and then by how many scenarios each is the best in."""
        wins = Counter(self._best.tolist())
        return sorted(
            self.networks, key=lambda n: (n not in self._todays, -wins[self._index_of[n]])
        )


def _ranked(scenarios: Sequence[StudiedScenario]) -> list[NetworkKey]:
    """All networks by their best rank in any scenario, whatever the order of the stored runs."""
    rank: dict[NetworkKey, int] = {s.today: -1 for s in scenarios if s.today is not None}
    runs = Counter[NetworkKey]()
    for scenario in scenarios:
        for index, found in enumerate(sorted(scenario.found)):
            rank[found.network] = min(index, rank.get(found.network, index))
            runs[found.network] += scenario.found[found]
    return sorted(rank, key=lambda network: (rank[network], -runs[network], network))


def _neighbours(scenarios: Sequence[StudiedScenario]) -> Iterator[tuple[int, int]]:
    """The pairs of scenarios that differ by one step of a number, or in one other setting."""
    for setting in varied(scenarios):
        are_numbers = all(is_number(scenario.values[setting]) for scenario in scenarios)
        for line in lines_along(scenarios, setting):
            yield from itertools.pairwise(line) if are_numbers else itertools.combinations(line, 2)
