"""Networks as pictures, and the what-if as a chapter of the report."""

import logging
from collections.abc import Iterator
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from feederlab.arms.kind import Kind
from feederlab.errors import FeederlabError
from feederlab.networks.answer.text import money
from feederlab.networks.model.scenario import Scenario
from feederlab.networks.studies.own_solvers import CaseForSolvers
from feederlab.networks.what_if import sentences, tables
from feederlab.networks.what_if.answer import WhatIf
from feederlab.networks.what_if.scenarios import scenarios_of
from feederlab.reporting.analysis import Analysis
from feederlab.reporting.phrases import Finding
from feederlab.reporting.presentation import Chapter, Lead, Presentation, Row, Sections, Tracked
from feederlab.reporting.tables import Table
from feederlab.reporting.wording import named
from feederlab.support.words import counted, listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from feederlab.reporting.sections import Picture

log = logging.getLogger(__name__)
IN_MONEY = "money"  # the id of a section, and the name of its table

_MOST_ARMS_TOLD = 4


class NetworkPresentation(Presentation):
    legend = "Each colour is a service, and a leg is as wide as its load."
    has_a_lead = True

    def __init__(self, kind: Kind) -> None:
        super().__init__(kind)
        self.columns |= tables.COLUMNS

    def draw(self, axes: "Axes", scene: Scenario, run: Row, is_large: bool) -> None:
        from feederlab.networks.answer.network_map import draw_network

        plan = CaseForSolvers(scene).price(run["services"])
        draw_network(axes, plan if plan.status == "feasible" else CaseForSolvers(scene).price([]))

    def chapters(self, analysis: Analysis) -> list[Chapter]:
        return [WhatIfChapter(analysis)]


class WhatIfChapter(Chapter):
    @cached_property
    def answer(self) -> WhatIf | None:
        """None without any network that can be sailed, or without the study's copy of a case."""
        try:
            answer = WhatIf(scenarios_of(self.analysis))
        except FeederlabError as error:
            log.warning("The scenarios cannot be priced: %s", error)
            return None
        return answer if answer.table["best"].notna().any() else None

    def lead(self) -> Lead | None:
        if not self.answer:
            return None
        return Lead(
            headline=sentences.headline(self.answer),
            points=[*self._on_the_arms(), *sentences.points(self.answer)],
            table=tables.scenarios_table(self.answer),
        )

    def _on_the_arms(self) -> Iterator[tuple[str, Finding]]:
        if self.answer and self.answer.has_one_currency:
            yield from (("Money", found) for found in on_money(self.analysis, self.answer.money))
        yield from (("Faulty", finding) for finding in on_broken_limits(self.analysis))

    def lead_picture(self) -> "Picture | None":
        from feederlab.networks.what_if import figures
        from feederlab.reporting import sections as section

        if not (answer := self.answer):
            return None
        if answer.swept:
            caption = "The best network found, by its name. The table of scenarios has them all."
            return section.Picture("answer", caption, partial(figures.profit_alone, answer))
        (case,) = answer.cases
        best = case.pricing.best(0)
        if best is None or (planned := case.plan(best)) is None:
            return None
        caption = f"The best network found. {self.analysis.presentation.legend}"
        return section.Picture("answer", caption, partial(figures.small_map, planned[0]))

    def leading_sections(self) -> Sections:
        from feederlab.networks.what_if import sections

        if not (answer := self.answer):
            return {}
        return {
            "the scenarios": partial(sections.scenario_sections, answer),
            "the best networks": partial(sections.networks_section, answer),
        }

    def tracked(self) -> Tracked | None:
        from feederlab.networks.what_if.tracked import tracked

        return tracked(self.answer) if self.answer else None

    def caveats(self) -> Iterator[Finding]:
        if not self.answer:
            yield from on_broken_limits(self.analysis)
        elif not all(case.case.has_revenue for case in self.answer.cases):
            yield Finding(
                sentences.SCENARIOS,
                "Where the demand has no revenue, carrying the most comes first.",
                "There a network that leaves cargo behind counts as over a limit, and more ships "
                "may raise the cost by carrying more.",
            )

    def sections_on_comparisons(self) -> Sections:
        from feederlab.reporting import sections as section

        if self.analysis.compared.empty or not self.answer:
            return {}
        table, title = (
            money_table(self.analysis, self.answer.money),
            f"The arms in {self.answer.money}",
        )
        return {"the arms' money": lambda: iter([section.Section(IN_MONEY, title, "", [table])])}


def on_money(analysis: Analysis, currency: str) -> Iterator[Finding]:
    """The mean differences. They decide nothing, and have no interval: the verdicts do that."""
    gains = {}
    for arm in analysis.compared["arm"]:
        pairs = analysis.pairs(arm).distinct()
        are_feasible = pairs.base["feasible"] & pairs.other["feasible"]
        if are_feasible.any():
            gains[arm] = np.mean((pairs.other["profit"] - pairs.base["profit"])[are_feasible])
    told = [
        f"{named(arm)} earns {money(abs(gain))} {'less' if gain < 0 else 'more'}"
        for arm, gain in gains.items()
    ]
    if told:
        differences = listed(told, _MOST_ARMS_TOLD)
        headline = f"In {currency} a week, {differences} than {named(analysis.base)}."
        yield Finding(IN_MONEY, headline, "That is the mean where both networks are feasible.")


def money_table(analysis: Analysis, currency: str) -> Table:
    summary = analysis.summary
    figures = [figure.name for figure in analysis.kind.metrics]
    columns = [*analysis.study.swept, "arm", "trials", figures[0], "cost", *figures[1:]]
    note = f"These are means over each arm's own runs, in {currency} a week."
    return Table(IN_MONEY, "What each arm's networks earn", summary[columns], columns, note)


def on_broken_limits(analysis: Analysis) -> Iterator[Finding]:
    """Why a solver's networks cannot be sailed, by the first such run of each arm."""
    solved = analysis.solved
    for place in np.unique(solved["arm"][np.isnan(solved["cost"])])[:_MOST_ARMS_TOLD]:
        arm = analysis.arms[place]
        parts = analysis.study.parts_of(arm, analysis.configurations, ["run_key", "seed", "broken"])
        runs = pd.concat(part.to_pandas() for part in parts).dropna(subset="broken")
        first = runs.drop_duplicates().sort_values(["seed", "run_key"])
        yield Finding(
            "arms",
            f"In {counted(len(first), 'run')}, the network of {named(arm)} cannot be sailed.",
            f"With seed={first['seed'].iloc[0]}: {first['broken'].iloc[0]}",
        )
