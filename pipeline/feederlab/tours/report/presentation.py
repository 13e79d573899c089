"""Routes as pictures and files, and what else a report says of tours."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from feederlab.arms.kind import Kind
from feederlab.reporting.analysis import Analysis
from feederlab.reporting.findings.phrases import Finding
from feederlab.reporting.presentation import Chapter, Presentation, Row, Sections
from feederlab.reporting.wording import PERCENT, named
from feederlab.support.words import listed
from feederlab.tours.answer.schedule import schedule_of
from feederlab.tours.files.route_files import write_route
from feederlab.tours.model.ports import Ports
from feederlab.tours.report.operator_shares import COLUMNS, COUNTS, operator_shares
from feederlab.tours.studies.instances import instance_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NAMED = 20


class TourPresentation(Presentation):
    legend = "The black square is the hub. Each colour is a feeder."
    answer_suffix = ".sol"

    def __init__(self, kind: Kind) -> None:
        super().__init__(kind)
        self.columns |= COLUMNS

    def draw(self, axes: "Axes", scene: Ports, run: Row, is_large: bool) -> None:
        from feederlab.tours.answer.route_map import draw_route

        named = is_large and scene.geographic and len(scene.names) <= _MOST_NAMED
        draw_route(axes, scene, run["tours"], named=named)

    def save_answer(self, settings: Mapping[str, Any], scene: Ports, run: Row, path: Path) -> None:
        instance = instance_of(settings, scene)
        schedules = [schedule_of(instance, tour) for tour in run["tours"]]
        write_route(scene, schedules, path, self.answer_suffix)

    def chapters(self, analysis: Analysis) -> list[Chapter]:
        return [TourChapter(analysis)]


class TourChapter(Chapter):
    """The objective, and which of the GA's operators earns its place."""

    @cached_property
    def operators(self) -> pd.DataFrame:
        analysis, study = self.analysis, self.analysis.study
        tables = [
            operator_shares(
                study.parts_of(arm, analysis.configurations, ["seed", *COUNTS]),
                arm,
                study.arms[arm].fixed["brood"],
            )
            for arm in analysis.arms_with_runs
            if analysis.solvers[arm] == "ga"
        ]
        return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()

    def caveats(self) -> Iterator[Finding]:
        if "longest" in self.analysis.study.settings["objective"]:
            yield Finding(
                "arms",
                "With objective=longest, routes are judged by their longest tour.",
                "There, every length, gain, gap and verdict here is that of the longest tour.",
            )

    def details(self) -> Iterator[Finding]:
        if (table := self.operators).empty:
            return
        featured = self.analysis.featured
        arm = featured if featured in set(table["arm"]) else table["arm"].iloc[0]
        rates = table[table["arm"] == arm].groupby("operator")["improvements_rate"].mean().dropna()
        shares = rates.drop("copy", errors="ignore").sort_values(ascending=False)
        if len(shares) > 1:
            parts = [f"{name} {PERCENT(share)} %" for name, share in shares.items()]
            detail = f"Share of all improvements, per place in the brood: {listed(parts)}."
            headline = f"In {named(arm)}, {shares.index[0]} improves the best route most often."
            yield Finding("operators", headline, detail)

    def sections_on_details(self) -> Sections:
        from feederlab.tours.report.operator_section import operators_section

        return {"the operators": lambda: operators_section(self.operators)}
