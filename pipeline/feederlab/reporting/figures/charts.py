"""The general charts: of the first screen, the arms, swept settings, a suite and a search."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from feederlab.analysis.verdict import Verdict
from feederlab.arms.kind import Kind
from feederlab.reporting.analysis import Analysis
from feederlab.reporting.chapters import Question
from feederlab.reporting.figures.style import (
    GREY,
    add_legend,
    bounds,
    draw_against,
    label_ticks,
    legend_height,
    panels,
    plain_numbers,
    style_of,
)
from feederlab.reporting.presentation import Presentation
from feederlab.reporting.wording import named, plain, verdict_on_a_setting
from feederlab.store.manifest import Search
from feederlab.sweeps.settings import key_of

_WIDTH, _LINE = 4.8, 0.215  # inches: narrow enough to be read on a phone
_MOST_LINES, _MOST_ARMS, _LONGEST_LABEL = 20, 9, 24
_COLOURS = {
    Verdict.BETTER: "#0072b2",
    Verdict.WORSE: "#d55e00",
    Verdict.SAME: "#111827",
    Verdict.CANNOT_TELL: "#8b929e",
}
_PAIRED = ("g", "g_iter", "score")
_LINEAR_BELOW = 0.1  # percent
_ACROSS, _MOST_CHOICES = 3, 8


class Block(NamedTuple):
    """Lines under a title. `rows` has a `label`, a `score` with its bounds, and a `verdict`."""

    title: str
    rows: pd.DataFrame
    wording: Callable[[Verdict], str] = str


def blocks_of(analysis: Analysis, arm: str | None, question: Question | None) -> list[Block]:
    """The arms, then `arm` by each swept setting as far as there is room."""
    base, found = analysis.base, []
    if arm is None:
        for name, (table, _) in analysis.effects.items():
            table = table[table["arm"] == analysis.featured] if len(table) else table
            if len(table):
                title = f"{name}, against {plain(table['reference'].iloc[0])}"
                block = _spread(title, table.assign(label=table[name].map(plain)), 8)
                found.append(block._replace(wording=partial(verdict_on_a_setting, analysis.words)))
        return found[:2]
    arms = analysis.compared.sort_values("score", ascending=False, kind="stable")
    title = f"against {named(base)}"
    if len(arms) > _MOST_ARMS:
        title += f", the first {_MOST_ARMS}"
    found.append(Block(title, arms.assign(label=arms["arm"])[:_MOST_ARMS]))
    subject = named(arm)
    by_setting: Callable[[str], pd.DataFrame] = partial(analysis.of_arm, arm)
    if question:
        subject, by_setting = question.subject, question.by_setting
        found = [Block(f"against {question.against}", question.overall.assign(label=subject))]
    lines_left = _MOST_LINES - sum(len(block.rows) + 1 for block in found)
    settings = analysis.separable[: lines_left // 3]
    for index, name in enumerate(settings):
        table = by_setting(name)
        if len(table) > 1:
            later = sum(min(analysis.summary[n].nunique(), 3) + 1 for n in settings[index + 1 :])
            rows = table.assign(label=table[name].map(plain))
            found.append(
                _spread(f"{subject} by {name}", rows, max(2, min(8, lines_left - later - 1)))
            )
            lines_left -= len(found[-1].rows) + 1
    return found


def _spread(title: str, rows: pd.DataFrame, most: int) -> Block:
    """Evenly spaced rows if there are too many, and the title says so."""
    if len(rows) <= most:
        return Block(title, rows)
    chosen = np.linspace(0, len(rows) - 1, most).round().astype(int)
    return Block(f"{title}, {most} of {len(rows)} values", rows.iloc[chosen])


def score_blocks(blocks: list[Block], margin: float) -> Figure:
    lines = sum(len(block.rows) + 1 for block in blocks)
    height = _LINE * max(lines, 3) + 0.6
    longest = min(
        max(len(text) for block in blocks for text in block.rows["label"]), _LONGEST_LABEL
    )
    left = 0.2 + 0.078 * longest
    figure = Figure(figsize=(_WIDTH, height))
    axes = figure.add_axes(
        (left / _WIDTH, 0.5 / height, 1 - (left + 0.95) / _WIDTH, 1 - 0.55 / height)
    )
    value, low, high = bounds(pd.concat([block.rows for block in blocks]), "score")
    ends = np.concatenate([value, [-1.5 * margin, 1.5 * margin, -0.1, 0.1]])
    least = np.nanmin(ends)
    most = np.nanmax(ends)
    reach = 2 * (most - least)  # One wide interval must not squeeze all the others.
    least = max(np.nanmin([*low, least]), least - reach) - 0.03 * reach
    most = min(np.nanmax([*high, most]), most + reach) + 0.03 * reach
    across: dict[str, Any] = {"transform": axes.get_yaxis_transform(), "va": "center"}
    title_at = -(left - 0.05) / (_WIDTH - left - 0.95)
    line = 0
    for title, rows, wording in blocks:
        box = {"facecolor": "white", "linewidth": 0, "pad": 1}
        axes.text(title_at, line, title, weight="bold", size=9, bbox=box, **across)
        for label, verdict, (middle, first, last) in zip(
            rows["label"], map(Verdict, rows["verdict"]), bounds(rows, "score").T, strict=True
        ):
            line += 1
            colour = _COLOURS[verdict]
            span = np.nan_to_num(first, nan=least), np.nan_to_num(last, nan=most)
            axes.plot(span, [line, line], color=colour, linewidth=2, solid_capstyle="butt")
            axes.plot(middle, line, "o", color=colour, markersize=5.5)
            short = label if len(label) <= longest else f"…{label[1 - longest :]}"
            axes.text(-0.03, line, short, ha="right", **across)
            ink = GREY if verdict == Verdict.CANNOT_TELL else colour
            axes.text(1.03, line, wording(verdict), color=ink, size=9, **across)
        line += 1
    if np.nanmax(np.abs(value), initial=0) > 20 > 10 * np.nanmin(np.abs(value), initial=20):
        axes.set_xscale("symlog", linthresh=2)
    else:
        axes.locator_params(axis="x", nbins=6)
    plain_numbers(axes.xaxis)
    axes.axvspan(-margin, margin, color=GREY, alpha=0.15, linewidth=0)
    axes.axvline(0, color=GREY, linewidth=0.8, zorder=1)
    axes.spines["left"].set_visible(False)
    axes.set(
        xlim=(least, most), ylim=(lines - 0.3, -0.6), yticks=[], xlabel="score (right is better)"
    )
    return figure


def scores(table: pd.DataFrame, other: str, arms: Sequence[str], margin: float) -> Figure:
    """A line per arm: its score against `other` with the interval, the largest on top."""
    table = table.sort_values("score", na_position="first", kind="stable")
    left = 0.4 + 0.085 * table["arm"].str.len().max()
    figure, (axes,) = panels(1, 1, 0.3 + 0.26 * len(table), left=left, top=0.1)
    value, low, high = bounds(table, "score")
    for index, arm in enumerate(table["arm"]):
        style = style_of(arms.index(arm))
        axes.hlines(index, low[index], high[index], color=style["color"], linewidth=2)
        axes.plot(value[index], index, markersize=6, **style)
    if np.nanmax(np.abs(value)) > 20:  # One far-off arm would squeeze all others onto the line.
        axes.set_xscale("symlog", linthresh=1)
        axes.xaxis.set_major_formatter(FuncFormatter(lambda tick, _: f"{tick:g}"))
    axes.axvspan(-margin, margin, color=GREY, alpha=0.15, linewidth=0)
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.set_yticks(range(len(table)), table["arm"])
    axes.set(
        xlabel=f"score against {named(other)} (right is better)", ylim=(-0.6, len(table) - 0.4)
    )
    axes.grid()
    return figure


def quality_against_time(table: pd.DataFrame, arms: Sequence[str], answer: str) -> Figure:
    """Each arm's mean gap and time; its rows, one for each budget, are joined by a line."""
    figure, (axes,) = panels(
        rows=1, columns=1, height=2.8, left=0.75, top=legend_height(arms) - 0.2
    )
    for index, arm in enumerate(arms):
        arm_rows = table[table["arm"] == arm].sort_values("solve_seconds")
        (gap, low, high) = bounds(arm_rows, "gap")
        time = bounds(arm_rows, "solve_seconds")[0]
        style = style_of(index)
        axes.vlines(time, np.maximum(low, 0), high, color=style["color"], linewidth=1)
        axes.plot(time, gap, markersize=7, **style)
    if table["solve_seconds"].max() > 20 * table["solve_seconds"].min() > 0:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
    else:
        axes.update_datalim([(0, 0)])
    axes.axhline(0, color=GREY, linewidth=0.8, zorder=1)
    axes.set(xlabel="mean time of a run, ms", ylabel=f"gap to the best stored {answer}, %")
    axes.grid()
    add_legend(figure, arms)
    return figure


def _worth_drawing(
    table: pd.DataFrame, base: str, wanted: Sequence[str]
) -> dict[str, pd.DataFrame]:
    """The rows to draw for each column. The baseline against itself is always 0."""
    compared = table[table["arm"] != base]
    rows = {column: compared if column in _PAIRED else table for column in wanted}
    return {column: table for column, table in rows.items() if table[column].notna().any()}


def trends(analysis: Analysis, table: pd.DataFrame, setting: str) -> Figure:
    """Up to six measures against one setting."""
    presentation, arms = analysis.presentation, analysis.arms
    counts = (count.name for count in analysis.kind.counts)
    own = *counts, "violation_rate", analysis.words.cost, "iterations"
    wanted = ["score", *analysis.measures, *own]
    drawn = list(_worth_drawing(table, arms[0], wanted).items())[:6]
    rows, columns = (2, 3) if len(drawn) > 4 else (2, 2) if len(drawn) == 4 else (1, len(drawn))
    figure, grid = panels(rows, columns, 2.0, top=legend_height(arms))
    for axes, (column, plotted) in zip(grid, drawn, strict=False):
        draw_against(axes, plotted, setting, column, "arm", arms, presentation.columns)
    for axes in grid[len(drawn) :]:
        axes.remove()
    add_legend(figure, arms)
    return figure


def changes(
    presentation: Presentation, table: pd.DataFrame, setting: str, arms: Sequence[str]
) -> Figure:
    """Paired changes from the setting's reference value, which is drawn at 0."""
    kind = presentation.kind
    steered = next((m.name for m in kind.metrics if m.steered_by == setting), "iterations")
    columns = [f"{kind.words.cost}_change", f"{steered}_change"]
    columns = columns if table[columns[1]].notna().any() else columns[:1]
    origin = table.drop_duplicates("arm")[["arm"]].assign(**dict.fromkeys(columns, 0.0))
    origin[setting] = table["reference"].iloc[0]
    table = pd.concat([origin, table])
    figure, grid = panels(rows=1, columns=len(columns), height=2.3, top=legend_height(arms))
    for axes, column in zip(grid, columns, strict=True):
        draw_against(axes, table, setting, column, "arm", arms, presentation.columns)
    add_legend(figure, arms)
    return figure


def gap_against_time(curves: pd.DataFrame, arms: Sequence[str]) -> Figure:
    figure, (axes,) = panels(rows=1, columns=1, height=3.2, top=legend_height(arms))
    for arm in curves:
        style = style_of(arms.index(str(arm)))
        axes.plot(curves.index, curves[arm], markevery=slice(None, None, -15), **style)
    axes.set_yscale("symlog", linthresh=_LINEAR_BELOW, linscale=0.4)
    lowest = float(curves.min().min())
    axes.set(xscale="log", xlabel=curves.index.name, title="mean primal gap, %", axisbelow=True)
    axes.set_ylim(10 ** np.floor(np.log10(lowest)) if lowest > _LINEAR_BELOW else 0, 130)
    plain_numbers(axes.xaxis, axes.yaxis)
    axes.grid()
    add_legend(figure, arms, without=set(arms) - set(curves))
    return figure


def performance_profile(above: pd.DataFrame, arms: Sequence[str]) -> Figure:
    figure, (axes,) = panels(rows=1, columns=1, height=3.0, top=legend_height(arms))
    values = above.to_numpy()
    end = 1.1 * max(values[np.isfinite(values)].max(initial=0), _LINEAR_BELOW)
    for arm in above:
        steps = np.unique([0, *above[arm][above[arm] < end], end])
        within = 100 * np.searchsorted(np.sort(above[arm]), steps, "right") / len(above)
        style = style_of(arms.index(str(arm)))
        axes.step(steps, within, where="post", markevery=[0], clip_on=False, **style)
    if end > 10:
        axes.set_xscale("symlog", linthresh=1)
    plain_numbers(axes.xaxis)
    axes.set(xlim=(0, end), ylim=(0, 103), title="instances, %", axisbelow=True)
    axes.set_xlabel("on which the arm's mean is within this many percent of the best arm's")
    axes.grid()
    add_legend(figure, arms)
    return figure


def scores_by_setting(kind: Kind, candidates: pd.DataFrame, search: Search) -> Figure:
    names = list(search.winner)
    scores = candidates["search_score"].to_numpy()
    columns = min(len(names), _ACROSS)
    figure, grid = panels(-(-len(names) // columns), columns, 2.8, sharey=True)
    winner = [candidate.settings for candidate in search.candidates].index(search.winner)
    sizes = 8 + 70 * candidates["instances"] / candidates["instances"].max()
    for axes, name in zip(grid, names, strict=False):
        values = pd.Series([candidate.settings[name] for candidate in search.candidates])
        if pd.api.types.is_numeric_dtype(values) and values.nunique() > _MOST_CHOICES:
            x = values.to_numpy(float)
            axes.set_xscale("log" if name in search.log else "linear")
            plain_numbers(axes.xaxis)
        else:
            labels = list(map(plain, values.drop_duplicates().sort_values()))
            x = np.array([labels.index(plain(value)) for value in values], float)
            x += np.random.default_rng(0).uniform(-0.15, 0.15, len(x))
            label_ticks(axes, labels)
        axes.scatter(x, scores, sizes, color=style_of(0)["color"], alpha=0.45, linewidths=0)
        axes.plot(x[0], scores[0], "s", color="black", markersize=6)
        axes.plot(x[winner], scores[winner], "*", color=style_of(1)["color"], markersize=14)
        axes.axhline(0, color=GREY, linewidth=0.8, zorder=1)
        axes.set(xlabel=key_of(kind, name), title="score in the search" if axes is grid[0] else "")
    # A few very bad candidates must not flatten the rest.
    if scores.min() < -20 and np.median(scores) > scores.min() / 4:
        grid[0].set_yscale("symlog", linthresh=5)
        plain_numbers(grid[0].yaxis)
    for axes in grid[len(names) :]:
        axes.set_visible(False)
    return figure
