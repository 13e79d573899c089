"""The one figure of the report's first screen: scores with their intervals, a line each."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, assert_never

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from feederlab.analysis.verdict import Verdict
from feederlab.reporting.analysis import Analysis
from feederlab.reporting.chapters import Question
from feederlab.reporting.figures.style import GREY, bounds, plain_numbers
from feederlab.reporting.wording import as_a_cost, plain

_WIDTH, _LINE = 4.8, 0.215  # inches: narrow enough to be read on a phone
_MOST_LINES, _MOST_ARMS, _LONGEST_LABEL = 20, 9, 24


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
                found.append(block._replace(wording=partial(as_a_cost, analysis.words)))
        return found[:2]
    arms = analysis.compared.sort_values("score", ascending=False, kind="stable")
    title = f"against {base}"
    if len(arms) > _MOST_ARMS:
        title += f", the first {_MOST_ARMS}"
    found.append(Block(title, arms.assign(label=arms["arm"])[:_MOST_ARMS]))
    subject = arm
    by_setting: Callable[[str], pd.DataFrame] = partial(analysis.of_arm, arm)
    if question:
        subject, by_setting = question.subject, question.by_setting
        found = [Block(f"against {question.against}", question.overall.assign(label=subject))]
    lines_left = _MOST_LINES - sum(len(block.rows) + 1 for block in found)
    settings = analysis.separable[: lines_left // 3]
    for place, name in enumerate(settings):
        table = by_setting(name)
        if len(table) > 1:
            later = sum(min(analysis.summary[n].nunique(), 3) + 1 for n in settings[place + 1 :])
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


def _colour_of(verdict: Verdict) -> str:
    match verdict:
        case Verdict.BETTER:
            return "#0072b2"
        case Verdict.WORSE:
            return "#d55e00"
        case Verdict.SAME:
            return "#111827"
        case Verdict.CANNOT_TELL:
            return "#8b929e"
        case _:
            assert_never(verdict)


def scores(blocks: list[Block], margin: float) -> Figure:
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
    line = 0
    for title, rows, wording in blocks:
        box = {"facecolor": "white", "linewidth": 0, "pad": 1}
        axes.text(
            -(left - 0.05) / (_WIDTH - left - 0.95),
            line,
            title,
            weight="bold",
            size=9,
            bbox=box,
            **across,
        )
        for label, verdict, (middle, first, last) in zip(
            rows["label"], map(Verdict, rows["verdict"]), bounds(rows, "score").T, strict=True
        ):
            line = line + 1
            colour = _colour_of(verdict)
            span = np.nan_to_num(first, nan=least), np.nan_to_num(last, nan=most)
            axes.plot(span, [line, line], color=colour, linewidth=2, solid_capstyle="butt")
            axes.plot(middle, line, "o", color=colour, markersize=5.5)
            short = label if len(label) <= longest else f"…{label[1 - longest :]}"
            axes.text(-0.03, line, short, ha="right", **across)
            axes.text(
                1.03,
                line,
                wording(verdict),
                color=GREY if verdict == Verdict.CANNOT_TELL else colour,
                size=9,
                **across,
            )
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
