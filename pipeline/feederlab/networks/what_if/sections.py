"""The sections that a report on networks begins with, and their figures."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from feederlab.networks.answer.network_map import draw_network, map_of
from feederlab.networks.answer.plan import Plan
from feederlab.networks.what_if import tables
from feederlab.networks.what_if.answer import MEASURES, MOST_LINES, TODAY, Line, WhatIf
from feederlab.networks.what_if.scenarios import lines_along
from feederlab.networks.what_if.sentences import CHANGES, NETWORKS, SCENARIOS
from feederlab.networks.what_if.wording import title_of
from feederlab.reporting.chapters import Picture, Section
from feederlab.reporting.figures.style import (
    GREY,
    label_ticks,
    legend_columns,
    legend_height,
    panels,
    style_of,
)
from feederlab.reporting.tables import Table
from feederlab.support.words import capitalised

MOST_MAPS = 24
TITLES = {
    "profit": "profit, {money} a week",
    "cost": "cost, {money} a week",
    "ships": "ships in use",
    "speed": "mean speed, knots",
    "co2": "CO2, tonnes a week",
    "share_carried": "cargo carried, %",
}

_MOST_LINES_ON_THE_FIRST_SCREEN, _MOST_NAMED_POINTS = 3, 24
_FIRST_SCREEN_WIDTH, _FIRST_SCREEN_HEIGHT = 4.8, 3.3  # inches
_LINE_OF_A_LEGEND = 0.2  # inches
_MOST_TICKS_AT_VALUES = 7
_TODAYS_STYLE: dict[str, Any] = {"linestyle": "--", "linewidth": 1.0, "markerfacecolor": "white"}

Lines = Sequence[Line]


def scenario_sections(answer: WhatIf) -> Iterator[Section]:
    text = (
        "Each network that any run found is priced in the other scenarios too, and the best is "
        "shown. So no curve shows a search's luck."
    )
    items: list[Picture | Table] = [tables.scenarios_table(answer)]
    for setting in answer.axes:
        name = re.sub(r"\W", "_", setting)
        caption = f"The best network against {title_of(setting)}."
        if (lines := len(lines_along(answer.scenarios, setting))) > MOST_LINES:
            caption += f" Of its {lines:,} curves, these are the nearest to the base case."
        items.append(Picture(f"what-if-{name}", caption, partial(against, answer, setting)))
    yield Section(SCENARIOS, "Scenarios", text if answer.swept else "", items)
    yield Section(CHANGES, "Where the best network changes", "", [tables.changes_table(answer)])


def networks_section(answer: WhatIf) -> Iterator[Section]:
    items: list[Picture | Table] = [tables.networks_table(answer)]
    for picture, table in maps_of(answer).values():
        items += [picture, table]
    text = "To see a network's whole plan, give its table of calls to feederlab price --services."
    if (count := sum(len(case.names) for case in answer.cases)) > MOST_MAPS:
        text += f" Of the {count:,} networks, the {MOST_MAPS} that matter most have a map."
    yield Section(NETWORKS, "The best networks", text, items)


def maps_of(answer: WhatIf) -> dict[str, tuple[Picture, Table]]:
    """Each network's map and its calls, by its name."""
    found = {}
    for name, case, network in answer.named_networks()[:MOST_MAPS]:
        if planned := case.plan(network):
            plan, scenario = planned
            where = f", with {scenario.label(answer.swept)}" if answer.swept else ""
            subject = capitalised(case.title(name))
            picture = Picture(
                f"network-{name}",
                f"{subject}, with the cargo that it carries{where}.",
                partial(map_of, plan, subject=f"{subject}{where}," if where else subject),
            )
            found[name] = picture, tables.services_table(name, plan)
    return found


def against(answer: WhatIf, setting: str) -> Figure:
    """Each measure, with a line for each value of the other settings."""
    lines = answer.lines(setting)
    handles, labels = _legend(lines)
    figure, grid = panels(
        2, 3, 2.0, left=0.85, between=0.4, top=legend_height(labels) if labels else 0.35
    )
    for axes, measure in zip(grid, MEASURES, strict=True):
        _draw(axes, answer, lines, setting, measure)
    if labels:
        figure.legend(handles, labels, loc="upper center", ncols=legend_columns(labels))
    return figure


def profit_alone(answer: WhatIf) -> Figure:
    """The profit against the setting with the most values, with each point's network named."""
    setting = answer.axes[0]
    lines = answer.lines(setting, _MOST_LINES_ON_THE_FIRST_SCREEN)
    handles, labels = _legend(lines)
    below = 0.55 + _LINE_OF_A_LEGEND * len(labels)
    height = _FIRST_SCREEN_HEIGHT + below
    figure = Figure(figsize=(_FIRST_SCREEN_WIDTH, height))
    axes = figure.add_axes((0.19, below / height, 0.78, (_FIRST_SCREEN_HEIGHT - 0.3) / height))
    _draw(axes, answer, lines, setting, "profit")
    if sum(len(line.rows) for line in lines) <= _MOST_NAMED_POINTS:
        for _, rows, number, _ in lines:
            points = zip(_positions(answer, rows, setting), rows["profit"], strict=True)
            for name, point in zip(rows["best"], points, strict=True):
                style: dict[str, Any] = {"color": style_of(number)["color"], "size": 8.5}
                if pd.notna(name):
                    axes.annotate(name, point, (4, 4), textcoords="offset points", **style)
        axes.margins(0.08)
    if labels:
        figure.legend(handles, [textwrap.shorten(t, 60) for t in labels], loc="lower center")
    return figure


def small_map(plan: Plan) -> Figure:
    figure = Figure(figsize=(_FIRST_SCREEN_WIDTH, _FIRST_SCREEN_HEIGHT + 0.7))
    draw_network(figure.add_axes((0.11, 0.08, 0.87, 0.9)), plan)
    return figure


def _legend(lines: Lines) -> tuple[list[Line2D], list[str]]:
    entries = [
        (Line2D([], [], **style_of(style)), f"base case: {label}" if is_base else label)
        for label, _, style, is_base in lines
        if label
    ]
    if any(_todays(line.rows).notna().any() for line in lines):
        entries = entries or [(Line2D([], [], **style_of(0)), "the best network")]
        entries.append((Line2D([], [], color=GREY, marker="o", **_TODAYS_STYLE), f"{TODAY}'s"))
    return [handle for handle, _ in entries], [label for _, label in entries]


def _todays(rows: pd.DataFrame) -> pd.Series:
    return rows.get("today_profit", pd.Series(np.nan, index=rows.index))


def _positions(answer: WhatIf, rows: pd.DataFrame, setting: str) -> np.ndarray:
    """The positions along the axis: numbers to scale, and other values at even steps."""
    if answer.is_a_number(setting):
        return rows[setting].to_numpy(float)
    return pd.Index(answer.table[setting].unique()).get_indexer(pd.Index(rows[setting]))


def _draw(axes: Axes, answer: WhatIf, lines: Lines, setting: str, measure: str) -> None:
    are_numbers = answer.is_a_number(setting)
    scale = 100 if measure == "share_carried" else 1
    for index, (_, rows, number, _) in enumerate(lines):
        # Later lines are thinner, so that those which coincide can all be seen.
        size = len(lines) - index
        style: dict[str, Any] = style_of(number) | {
            "linewidth": 1 + 0.45 * size,
            "markersize": 3.5 + 0.8 * size,
        }
        joined: dict[str, Any] = {} if are_numbers else {"linestyle": ""}
        x = _positions(answer, rows, setting)
        axes.plot(x, scale * rows[measure].to_numpy(float), **style | joined)
        if measure == "profit":
            axes.plot(x, _todays(rows), **style_of(number) | _TODAYS_STYLE | joined)
    values = answer.table[setting].unique()
    if not are_numbers:
        label_ticks(axes, list(values))
        axes.set_xlim(-0.5, len(values) - 0.5)
    elif len(values) <= _MOST_TICKS_AT_VALUES and _are_apart(values):
        axes.set_xticks(values, [f"{value:,g}" for value in values])
    is_whole = measure in ("profit", "cost", "ships")
    axes.yaxis.set_major_locator(
        MaxNLocator(5, steps=[1, 2, 5, 10], integer=is_whole, min_n_ticks=1)
    )
    axes.yaxis.set_major_formatter(FuncFormatter(lambda tick, _: f"{tick:z,.10g}"))
    axes.grid(axis="y")
    axes.set(
        title=TITLES[measure].format(money=answer.money), xlabel=title_of(setting), axisbelow=True
    )


def _are_apart(values: np.ndarray) -> bool:
    """Whether the labels of these ticks would not run into each other."""
    steps = np.diff(np.sort(values))
    return bool(steps.min() >= steps.sum() / _MOST_TICKS_AT_VALUES)
