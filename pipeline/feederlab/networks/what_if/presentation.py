"""Networks as pictures, and the what-if as a chapter of the report."""

import logging
from collections.abc import Iterator
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from feederlab.errors import FeederlabError
from feederlab.networks.answer.text import money
from feederlab.networks.model.scenario import Scenario
from feederlab.networks.studies.own_solvers import CaseForSolvers
from feederlab.networks.what_if import sentences, tables
from feederlab.networks.what_if.answer import WhatIf
from feederlab.networks.what_if.scenarios import scenarios_of
from feederlab.reporting.analysis import Analysis
from feederlab.reporting.chapters import (
    Chapter,
    Conclusion,
    Finding,
    Picture,
    Section,
    Sections,
    Tracked,
)
from feederlab.reporting.presentation import Presentation
from feederlab.reporting.tables import Table
from feederlab.reporting.wording import Row, named
from feederlab.support.words import counted, listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes


log = logging.getLogger(__name__)
IN_MONEY = "money"  # the id of a section, and the name of its table

_MOST_ARMS_LISTED = 4


class WhatIfChapter(Chapter):
    @cached_property
    def answer(self) -> WhatIf | None:
        """The what-if, or None without a network that can be sailed or a copy of the case."""
        try:
            answer = WhatIf(scenarios_of(self.analysis))
        except FeederlabError as error:
            log.warning("The scenarios cannot be priced: %s", error)
            return None
        return answer if answer.table["best"].notna().any() else None

    def conclusion(self) -> Conclusion | None:
        if not (answer := self.answer):
            return None
        analysis, headline = self.analysis, sentences.headline(answer)
        earnings = on_money(analysis, answer.money) if answer.has_one_currency else ()
        points = [
            *(("Money", finding) for finding in earnings),
            *(("Faulty", finding) for finding in on_broken_limits(analysis)),
            *sentences.points(answer),
        ]
        by_setting = (f"by-{name}" for name in analysis.kind.problem_settings)
        of_solvers = set(analysis.swept) - set(analysis.kind.problem_settings)
        is_on_solvers = len(analysis.arms) > 1 or of_solvers or analysis.overall["failures"].any()
        on_solvers = () if is_on_solvers else ("arms", "what-matters", "configurations", "gap")
        size = [
            counted(len(answer.scenarios), "scenario"),
            counted(len(analysis.runs.seeds), "seed"),
        ]
        return Conclusion(
            headline=headline.headline,
            points=[(label, str(finding)) for label, finding in points],
            findings=lambda: [headline, *(finding for _, finding in points)],
            sections=partial(self._sections, answer),
            picture=partial(self._picture, answer),
            table=tables.scenarios_table(answer),
            replaces={analysis.words.answers, *by_setting, *on_solvers},
            size="" if is_on_solvers else listed(size),
        )

    def _picture(self, answer: WhatIf) -> Picture | None:
        from feederlab.networks.what_if import sections

        if answer.swept:
            caption = "The best network found, by its name. The table of scenarios has them all."
            return Picture("answer", caption, partial(sections.profit_alone, answer))
        (case,) = answer.cases
        best = case.pricing.best(0)
        if best is None or (planned := case.plan(best)) is None:
            return None
        caption = f"The best network found. {self.analysis.presentation.legend}"
        return Picture("answer", caption, partial(sections.small_map, planned[0]))

    def _sections(self, answer: WhatIf) -> Sections:
        from feederlab.networks.what_if import sections

        return {
            "the scenarios": sections.scenario_sections(answer),
            "the best networks": sections.networks_section(answer),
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
        if self.analysis.compared.empty or not self.answer:
            return {}
        return {"the arms' money": money_section(self.analysis, self.answer.money)}


def on_money(analysis: Analysis, currency: str) -> Iterator[Finding]:
    """The arms' mean differences in money. They have no interval, and decide nothing."""
    gains = {}
    for arm in analysis.compared["arm"]:
        pairs = analysis.pairs(arm).distinct()
        are_feasible = pairs.base["feasible"] & pairs.other["feasible"]
        if are_feasible.any():
            gains[arm] = np.mean((pairs.other["profit"] - pairs.base["profit"])[are_feasible])
    texts = [
        f"{named(arm)} earns {money(abs(gain))} {'less' if gain < 0 else 'more'}"
        for arm, gain in gains.items()
    ]
    if texts:
        differences = listed(texts, _MOST_ARMS_LISTED)
        headline = f"In {currency} a week, {differences} than {named(analysis.base)}."
        yield Finding(IN_MONEY, headline, "That is the mean where both networks are feasible.")


def money_section(analysis: Analysis, currency: str) -> Iterator[Section]:
    first, *others = (metric.name for metric in analysis.kind.metrics)
    columns = [*analysis.study.swept, "arm", "trials", first, "cost", *others]
    note = f"These are means over each arm's own runs, in {currency} a week."
    table = Table(
        IN_MONEY, "What each arm's networks earn", analysis.summary[columns], columns, note
    )
    yield Section(IN_MONEY, f"The arms in {currency}", "", [table])


def on_broken_limits(analysis: Analysis) -> Iterator[Finding]:
    """Why a solver's networks are not allowed, by the first such run of each arm."""
    solved = analysis.solved
    for index in np.unique(solved["arm"][~solved["feasible"]])[:_MOST_ARMS_LISTED]:
        arm = analysis.arms[index]
        parts = analysis.study.parts_of(
            arm, analysis.configurations, ["run_key", "seed", "cost", "broken"]
        )
        runs = pd.concat(part.to_pandas() for part in parts).dropna(subset="broken")
        first = runs.drop_duplicates().sort_values(["seed", "run_key"])
        if first.empty:  # It only leaves cargo behind that has no revenue.
            continue
        fault = "cannot be sailed" if first["cost"].isna().all() else "is not allowed"
        yield Finding(
            "arms",
            f"In {counted(len(first), 'run')}, the network of {named(arm)} {fault}.",
            f"With seed={first['seed'].iloc[0]}: {first['broken'].iloc[0]}",
        )


class NetworkPresentation(Presentation[Scenario]):
    legend = "Each colour is a service, and a leg is as wide as its load."
    chapters = (WhatIfChapter,)
    shows_best_answers = True
    own_columns = tables.COLUMNS

    def draw(self, axes: "Axes", scene: Scenario, run: Row, is_large: bool) -> None:
        from feederlab.networks.answer.network_map import draw_network

        plan = CaseForSolvers(scene).price(run["services"])
        draw_network(axes, plan if plan.profit is not None else CaseForSolvers(scene).price([]))
