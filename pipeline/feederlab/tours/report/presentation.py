"""Routes as pictures and files, and the chapter on the objective and the GA's operators."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from feederlab.analysis.estimates import Groups
from feederlab.arms.kind import Settings
from feederlab.reporting.chapters import Chapter, Finding, Picture, Section, Sections
from feederlab.reporting.presentation import Presentation
from feederlab.reporting.tables import Table
from feederlab.reporting.wording import PERCENT, WHOLE, Column, Row, named
from feederlab.support.words import listed
from feederlab.tours.answer.schedule import schedule_of
from feederlab.tours.files.route_files import write_route
from feederlab.tours.model.ports import Ports
from feederlab.tours.studies.instances import instance_of, ports_of_trial

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_NAMED = 20
COUNTS = ("group_wins", "improvements")
COLUMNS = {
    "group_wins": Column("group wins", WHOLE),
    "group_wins_rate": Column("share of group wins, %", PERCENT),
    "improvements": Column("improvements", WHOLE),
    "improvements_rate": Column("share of improvements, %", PERCENT),
}
_MOST_SEEDS = 50_000  # Their counts are most of a file, and more would change no share.
_CLASSES = 10_007  # Seeds that agree modulo this are added up, so that memory does not grow.


class TourChapter(Chapter):
    """The objective, and which of the GA's operators earns its place."""

    @cached_property
    def operators(self) -> pd.DataFrame:
        analysis, study = self.analysis, self.analysis.study
        seeds = analysis.runs.seeds[:_MOST_SEEDS]
        first = range(seeds[0], seeds[-1] + 1) if len(seeds) else None
        tables = [
            operator_shares(
                study.parts_of(arm, analysis.configurations, ["seed", *COUNTS], first),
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
        return {"the operators": operators_section(self.operators)}


def operator_shares(parts: Iterable[pa.Table], arm: str, brood: Sequence[str]) -> pd.DataFrame:
    """Per brood entry, its counts and its share of the arm's group wins and improvements."""
    counts = {name: np.zeros((_CLASSES, len(brood))) for name in COUNTS}
    for part in parts:
        classes = part["seed"].to_numpy() % _CLASSES
        for name in COUNTS:
            per_entry = pc.list_flatten(part[name]).to_numpy().reshape(len(classes), len(brood))
            for entry in range(len(brood)):
                counts[name][:, entry] += np.bincount(classes, per_entry[:, entry], _CLASSES)
    used = counts["group_wins"].any(axis=1)
    seed, entry_of = np.indices((max(used.sum(), 1), len(brood)), np.int32).reshape(2, -1)
    groups = Groups(entry_of, seed)
    table = pd.DataFrame({"arm": arm, "entry": range(1, len(brood) + 1), "operator": list(brood)})
    for name in COUNTS:
        per_entry = counts[name][used] if used.any() else counts[name][:1]
        share = groups.ratio(per_entry.ravel(), per_entry.sum(axis=1).repeat(len(brood)))
        table = table.assign(
            **{name: groups.count(per_entry.ravel())}, **share.named(f"{name}_rate")
        )
    return table


class TourPresentation(Presentation[Ports]):
    legend = "The black square is the hub. Each colour is a feeder."
    answer_suffix = ".sol"
    chapters: tuple[type, ...] = (TourChapter,)
    own_columns = COLUMNS

    def scene(self, settings: Settings, seed: int, source: Ports | None) -> Ports:
        return ports_of_trial(settings, seed, source)

    def draw(self, axes: "Axes", scene: Ports, run: Row, is_large: bool) -> None:
        from feederlab.tours.answer.route_map import draw_route

        named = is_large and scene.geographic and len(scene.names) <= _MOST_NAMED
        draw_route(axes, scene, run["tours"], named=named)

    def save_answer(self, settings: Settings, scene: Ports, run: Row, path: Path) -> None:
        instance = instance_of(settings, scene)
        schedules = [schedule_of(instance, tour) for tour in run["tours"]]
        write_route(scene, schedules, path, self.answer_suffix)


def operators_section(table: pd.DataFrame) -> Iterator[Section]:
    if not table.empty:
        columns = ["arm", "entry", "operator", "group_wins_rate", "improvements_rate"]
        caption = "Where an operator has several places in a brood, this is the mean for one."
        items: list[Picture | Table] = [
            Picture("operators", caption, partial(operator_grid, table)),
            Table("operators", "Each entry of each brood", table, columns),
        ]
        text = (
            "A child that wins its group becomes a parent, even if it equals its own parent. "
            "An improvement is a child fitter than any before it."
        )
        yield Section("operators", "Which operator earns its place", text, items)


def operator_grid(table: pd.DataFrame) -> "Figure":
    """A row per arm and a column per operator: its mean share for one place in the brood."""
    from feederlab.reporting.figures.style import panels

    arms = table["arm"].unique()
    operators = table["operator"].unique()
    has_many = len(operators) > 7
    left = 0.4 + 0.085 * max(map(len, arms))
    shape = (2, 1) if has_many else (1, 2)
    figure, grid = panels(*shape, 0.3 * len(arms), left=left, sharey=True)
    for axes, column in zip(grid, ("group_wins_rate", "improvements_rate"), strict=True):
        shares = table.groupby(["arm", "operator"])[column].mean().unstack()
        cells = 100 * shares.reindex(index=arms, columns=operators).to_numpy(float)
        top = max(np.nan_to_num(cells).max(), 1)
        axes.imshow(cells, cmap="Blues", vmin=0, vmax=2 * top, aspect="auto")
        for row, index in np.argwhere(np.isfinite(cells)):
            axes.text(index, row, f"{cells[row, index]:.1f}", ha="center", va="center", size=9)
        names = [name.replace("+", "\n+") for name in operators]
        axes.set_xticks(range(len(operators)), names, size=8.5)
        axes.set_yticks(range(len(arms)), arms)
        axes.set_title(COLUMNS[column].heading)
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
    return figure
