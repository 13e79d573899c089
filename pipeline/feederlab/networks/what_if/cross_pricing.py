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

from feederlab.networks.what_if.bases import Quote, bases_of
from feederlab.networks.what_if.scenarios import NetworkKey, StudiedScenario, lines_along, varied
from feederlab.support.arrays import Floats
from feederlab.support.checked import is_number

# Money or units of cargo. Sums that differ by less are equal but for rounding.
TIE = 1e-4

# Linear programs, times the case's ports and demands. It comes to about ten seconds.
MOST_WORK = 800_000
_FEWEST_PRICED_EVERYWHERE = 3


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
    """Its arrays have a value for each scenario, which is infinite where no network is allowed.

    Attributes:
        networks: Today's first, and then by how well each did where it was found. Of equal ones,
            the earlier is the best, so that the best changes only for a reason.
        is_complete: False if there were too many to price each in every scenario.
    """

    def __init__(self, scenarios: Sequence[StudiedScenario]) -> None:
        self.scenarios = scenarios
        self.networks = _ranked(scenarios)
        self._place_of = {network: place for place, network in enumerate(self.networks)}
        self._bases = bases_of(scenarios)
        self._basis_of = {int(p): n for n, basis in enumerate(self._bases) for p in basis.places}
        self._best = np.full(len(scenarios), len(self.networks))
        self.shortfall, self.cost = np.full((2, len(scenarios)), math.inf)
        case = scenarios[0].case
        programs = MOST_WORK // (len(case.ports) * len(case.demands))
        self._todays = {scenario.today for scenario in scenarios} - {None}
        fewest = len(self._todays) + _FEWEST_PRICED_EVERYWHERE
        affordable = max(programs // len(self._bases), fewest)
        self.is_complete = len(self.networks) <= affordable
        if not self.is_complete:
            self._spread_the_best()
        for network in self._most_promising()[:affordable]:
            for basis in range(len(self._bases)):
                self._price(network, basis)

    def best(self, scenario: int) -> NetworkKey | None:
        return self.networks[self._best[scenario]] if self.cost[scenario] < math.inf else None

    def quote(self, network: NetworkKey, scenario: int) -> Quote | None:
        return self._bases[self._basis_of[scenario]].quote(network)

    def outcome(self, network: NetworkKey, scenario: int) -> tuple[float, float]:
        """Its shortfall and its cost there."""
        basis = self._bases[self._basis_of[scenario]]
        shortfalls, costs = basis.outcomes(network)
        place = np.searchsorted(basis.places, scenario)
        return float(shortfalls[place]), float(costs[place])

    @property
    def priced_everywhere(self) -> list[NetworkKey]:
        return [n for n in self.networks if all(n in basis.quotes for basis in self._bases)]

    def losses(self, network: NetworkKey) -> Losses:
        """For one that is priced everywhere."""
        shortfall, cost = np.empty((2, len(self.scenarios)))
        for basis in self._bases:
            shortfall[basis.places], cost[basis.places] = basis.outcomes(network)
        is_allowed = cost < math.inf
        cargo = np.subtract(shortfall, self.shortfall, out=shortfall, where=is_allowed)
        money = np.subtract(cost, self.cost, out=cost, where=is_allowed)
        money[is_allowed & (cargo > TIE)] = math.nan
        return Losses(np.where(cargo < TIE, 0.0, cargo), np.where(money < TIE, 0.0, money))

    @property
    def safest(self) -> NetworkKey | None:
        """The one whose worst loss is least (Savage's minimax regret), if any is always allowed."""
        worst = {network: self.losses(network).worst for network in self.priced_everywhere}
        least = min(worst.values(), default=(math.inf, math.inf))
        if math.inf in least:
            return None
        return next(n for n, loss in worst.items() if np.allclose(loss, least, rtol=0, atol=TIE))

    def _price(self, network: NetworkKey, basis: int) -> list[int]:
        """Return the scenarios in which it has become the best."""
        places, number = self._bases[basis].places, self._place_of[network]
        shortfall, cost = self._bases[basis].outcomes(network)
        carries_as_much = np.isclose(shortfall, self.shortfall[places], rtol=0, atol=TIE)
        costs_as_much = np.isclose(cost, self.cost[places], rtol=0, atol=TIE)
        wins = np.select(
            [~carries_as_much, ~costs_as_much],
            [shortfall < self.shortfall[places], cost < self.cost[places]],
            default=(number < self._best[places]) & (cost < math.inf),
        )
        won = places[wins]
        self._best[won], self.shortfall[won], self.cost[won] = number, shortfall[wins], cost[wins]
        return won.tolist()

    def _spread_the_best(self) -> None:
        """Price each scenario's best in its neighbours, until none changes.

        That is enough for what the module's first lines promise, and grows only as the sweep does.
        """
        for place, scenario in enumerate(self.scenarios):
            if scenario.found:
                self._price(min(scenario.found).network, self._basis_of[place])
        neighbours: dict[int, set[int]] = defaultdict(set)
        for one, other in _neighbours(self.scenarios):
            neighbours[one].add(self._basis_of[other])
            neighbours[other].add(self._basis_of[one])
        changed = list(range(len(self.scenarios)))
        while changed:
            place = changed.pop()
            if (network := self.best(place)) is not None:
                for basis in sorted(neighbours[place]):
                    if network not in self._bases[basis].quotes:
                        changed += self._price(network, basis)

    def _most_promising(self) -> list[NetworkKey]:
        """Today's, and then those that are the best in the most scenarios."""
        wins = Counter(self._best.tolist())
        return sorted(
            self.networks, key=lambda n: (n not in self._todays, -wins[self._place_of[n]])
        )


def _ranked(scenarios: Sequence[StudiedScenario]) -> list[NetworkKey]:
    """It does not depend on the order in which the runs were stored."""
    rank: dict[NetworkKey, int] = {s.today: -1 for s in scenarios if s.today is not None}
    runs = Counter[NetworkKey]()
    for scenario in scenarios:
        for place, found in enumerate(sorted(scenario.found)):
            rank[found.network] = min(place, rank.get(found.network, place))
            runs[found.network] += scenario.found[found]
    return sorted(rank, key=lambda network: (rank[network], -runs[network], network))


def _neighbours(scenarios: Sequence[StudiedScenario]) -> Iterator[tuple[int, int]]:
    """Those that differ by one step of a number, or in any way in one other setting."""
    for setting in varied(scenarios):
        are_numbers = all(is_number(scenario.values[setting]) for scenario in scenarios)
        for line in lines_along(scenarios, setting):
            yield from itertools.pairwise(line) if are_numbers else itertools.combinations(line, 2)
