"""The answer to a what-if study, as tables. Sentences, figures and MLflow are made from these."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from feederlab.networks.answer.changes import as_presented
from feederlab.networks.answer.plan import Plan
from feederlab.networks.model.case import Case
from feederlab.networks.model.services import services_given
from feederlab.networks.pricing.scenarios import scenario_of
from feederlab.networks.pricing.week import price_network
from feederlab.networks.studies.checking import as_an_answer
from feederlab.networks.what_if.cross_pricing import TIE, CrossPricing, linear_prices
from feederlab.networks.what_if.scenarios import (
    CASE,
    NetworkKey,
    StudiedScenario,
    lines_along,
    varied,
)
from feederlab.support.checked import is_number
from feederlab.sweeps.labels import format_value

TODAY = "today"
MEASURES = ("profit", "cost", "ships", "speed", "co2", "share_carried")
MOST_LINES = 6  # in a chart


class Line(NamedTuple):
    """Scenarios that differ in one setting alone. `label` has the values of the others.

    `style` is the number of its colour, and `is_base` says that the others have their defaults.
    """

    label: str
    rows: pd.DataFrame
    style: int
    is_base: bool


class Change(NamedTuple):
    """The best network of two scenarios that differ by a step in `setting` alone.

    `level_at` is the price between them at which the two networks earn the same, or else NaN.
    """

    setting: str
    before: StudiedScenario
    after: StudiedScenario
    old: str
    new: str
    level_at: float


class CaseAnswer:
    """The best networks in the scenarios of one case.

    Attributes:
        names: The names of today's network, of each that is the best somewhere, and of the safest.
        todays: Those of the names that are today's. A study's cases share the supply of names.
    """

    def __init__(
        self,
        scenarios: Sequence[StudiedScenario],
        todays_names: Iterator[str],
        other_names: Iterator[str],
    ) -> None:
        self.scenarios, self.name = scenarios, scenarios[0].case_name
        self.case = scenarios[0].case
        self.swept = varied(scenarios)
        self.pricing = pricing = CrossPricing(scenarios)
        self.safest = pricing.safest
        self.names: dict[NetworkKey, str] = {}
        self.todays: set[str] = set()
        self._homes: dict[NetworkKey, int] = {}  # the scenario by which each came to its name
        todays = [(scenario.today, index) for index, scenario in enumerate(scenarios)]
        others = [(pricing.best(index), index) for index in range(len(scenarios))]
        for network, index in (*todays, *others, (self.safest, 0)):
            if network is not None and network not in self.names:
                is_todays = network == scenarios[index].today
                self.names[network] = next(todays_names if is_todays else other_names)
                if is_todays:
                    self.todays.add(self.names[network])
                self._homes[network] = index

    def title(self, name: str) -> str:
        return "today's network" if name in self.todays else f"network {name}"

    def short_title(self, name: str) -> str:
        return "today's" if name in self.todays else name

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each scenario. Where no network is allowed, its measures are missing."""
        table = pd.DataFrame(map(self._row, range(len(self.scenarios))))
        table = table.reindex(columns=[*table.columns, *(m for m in MEASURES if m not in table)])
        if self.safest is not None:
            table["safest_loses"] = self.pricing.losses(self.safest).money
        return table

    def _row(self, index: int) -> dict[str, object]:
        scenario, pricing = self.scenarios[index], self.pricing
        shortfall, cost = pricing.shortfall[index], pricing.cost[index]
        row: dict[str, object] = {"best": None}
        if (best := pricing.best(index)) is not None and (week := pricing.evaluate(best, index)):
            row = {
                "best": self.names[best],
                "profit": week.all_revenue - cost,
                "cost": cost,
                "ships": sum(week.ships),
                "speed": week.speed,
                "co2": week.co2,
                "share_carried": week.share_carried,
            }
        if scenario.today is not None:
            row |= self._of_today(scenario.today, index)
        as_good = (
            runs
            for found, runs in scenario.found.items()
            if found.shortfall < shortfall + TIE and found.cost < cost + TIE
        )
        return row | {"runs": scenario.found.total(), "runs_at_best": sum(as_good)}

    def _of_today(self, today: NetworkKey, index: int) -> dict[str, float]:
        pricing = self.pricing
        shortfall, cost = pricing.outcome(today, index)
        week = pricing.evaluate(today, index)
        if week is None or cost == math.inf:
            return dict.fromkeys(("today_profit", "today_loses", "today_leaves"), math.nan)
        leaves, loses = shortfall - pricing.shortfall[index], cost - pricing.cost[index]
        return {
            "today_profit": week.all_revenue - cost,
            "today_loses": math.nan if leaves > TIE else loses if loses > TIE else 0.0,
            "today_leaves": leaves if leaves > TIE else 0.0,
        }

    @cached_property
    def changes(self) -> list[Change]:
        """Each step at which the best network changes, the setting with the most values first."""
        return [
            self._change(setting, before, after)
            for setting in by_number_of_values(self.scenarios, self.swept)
            for line in lines_along(self.scenarios, setting)
            for before, after in itertools.pairwise(line)
            if None not in (old := self.pricing.best(before), new := self.pricing.best(after))
            if old != new
        ]

    def _change(self, setting: str, before: int, after: int) -> Change:
        pricing, ends = self.pricing, (self.scenarios[before], self.scenarios[after])
        old, new = pricing.best(before), pricing.best(after)
        assert old is not None
        assert new is not None
        level_at = math.nan
        if setting in linear_prices():
            behind = pricing.outcome(new, before)[1] - pricing.cost[before]
            ahead = pricing.outcome(old, after)[1] - pricing.cost[after]
            low, high = (end.values[setting] for end in ends)
            level_at = low + (high - low) * behind / (behind + ahead) if behind + ahead else low
        return Change(setting, *ends, self.names[old], self.names[new], level_at)

    @cached_property
    def networks(self) -> pd.DataFrame:
        """A row for each of `names`. A worst loss is missing unless it is known and finite."""
        wins = Counter(self.table["best"])
        everywhere = set(self.pricing.priced_everywhere)
        rows = []
        for network, name in self.names.items():
            row = {"name": name, "best_in": wins[name], "ships": sum(s[1] for s in network)}
            row |= {"allowed_in": math.nan, "worst_loss": math.nan}
            if network in everywhere:
                losses = self.pricing.losses(network)
                cargo, money = losses.worst
                row["allowed_in"] = int(np.isfinite(losses.cargo).sum())
                row["worst_loss"] = math.nan if cargo else money
            home = self.scenarios[self._homes[network]]
            rows.append(row | {"services": _described(home.case, network)})
        return pd.DataFrame(rows)

    def plan(self, network: NetworkKey) -> tuple[Plan, StudiedScenario] | None:
        """A network's plan in the scenario that gave it its name, or else in one that allows it."""
        indices = (self._homes[network], *range(len(self.scenarios)))
        allowed = (p for p in indices if self.pricing.outcome(network, p)[1] < math.inf)
        if (index := next(allowed, None)) is None:
            return None
        scenario = self.scenarios[index]
        case, terms = scenario_of(scenario.case, scenario.settings)
        services = as_presented(case, services_given(network, case), case.today or ())
        return Plan(case, terms, price_network(case, terms, services)), scenario


class WhatIf:
    """The answer on all cases. `swept` has the settings that tell scenarios apart, `CASE` too."""

    def __init__(self, scenarios: Sequence[StudiedScenario]) -> None:
        self.scenarios, self.swept = scenarios, varied(scenarios)
        todays = itertools.chain([TODAY], (f"{TODAY}_{n}" for n in itertools.count(2)))
        others = (f"N{n}" for n in itertools.count(1))
        of_cases = itertools.groupby(scenarios, key=lambda scenario: scenario.case_name)
        self.cases = [CaseAnswer(list(of_a_case), todays, others) for _, of_a_case in of_cases]
        self.has_one_currency = len({scenario.case.currency for scenario in scenarios}) == 1
        self.money = scenarios[0].case.money if self.has_one_currency else "each case's currency"

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each scenario. A setting that is not always a number is as it was typed."""
        settings = {
            name: [
                each.values[name] if self.is_a_number(name) else format_value(each.values[name])
                for each in self.scenarios
            ]
            for name in self.swept or [CASE]
        }
        measures = pd.concat([case.table for case in self.cases], ignore_index=True)
        return pd.DataFrame(settings).join(measures)

    def is_a_number(self, setting: str) -> bool:
        return all(is_number(scenario.values[setting]) for scenario in self.scenarios)

    @property
    def axes(self) -> list[str]:
        """The settings to draw against, those with the most values first."""
        swept = [name for name in self.swept if name != CASE] or self.swept
        return by_number_of_values(self.scenarios, swept)

    def lines(self, setting: str, most: int = MOST_LINES) -> list[Line]:
        """The first of the curves against a setting. No two in any chart have the same style."""
        before = self.axes[: self.axes.index(setting)]
        first = sum(len(self._curves(name)) for name in before) if len(self.swept) > 1 else 0
        others = [name for name in self.swept if name != setting]
        lines = []
        for style, indices in enumerate(self._curves(setting)[:most], first):
            scenario = self.scenarios[indices[0]]
            is_base = bool(others) and scenario.departures <= {setting} and len(self.cases) == 1
            lines.append(Line(scenario.label(others), self.table.iloc[indices], style, is_base))
        return lines

    def _curves(self, setting: str) -> list[list[int]]:
        """The curves to draw: the base case's, and then those that depart least from it."""
        curves = lines_along(self.scenarios, setting)
        curves = [curve for curve in curves if len(curve) > 1] or curves
        seen = Counter[frozenset[str]]()
        ranked = []
        for curve in reversed(curves):  # so that a setting's largest value comes first
            departures = self.scenarios[curve[0]].departures - {setting}
            ranked.append((len(departures), seen[departures], curve))
            seen[departures] += 1
        return [curve for *_, curve in sorted(ranked)[:MOST_LINES]]

    def named_networks(self) -> list[tuple[str, CaseAnswer, NetworkKey]]:
        """The named networks: the safest and today's, then those that are the best most often."""
        wins = Counter(self.table["best"])
        named = [(name, case, n) for case in self.cases for n, name in case.names.items()]

        def order(item: tuple[str, CaseAnswer, NetworkKey]) -> tuple[bool, bool, int]:
            name, case, network = item
            return network != case.safest, name not in case.todays, -wins[name]

        return sorted(named, key=order)


def by_number_of_values(scenarios: Sequence[StudiedScenario], settings: Sequence[str]) -> list[str]:
    return sorted(settings, key=lambda name: -len({each.values[name] for each in scenarios}))


def _described(case: Case, network: NetworkKey) -> str:
    services = (
        f"{service['ships']} × {service['class']} on {' - '.join(service['calls'])}"
        for service in as_an_answer(case, services_given(network, case))
    )
    return "; ".join(services) or "no service"
