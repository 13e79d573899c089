"""Measures against several settings at once: one along the axis, one by colour, one by panel."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.figure import Figure

from feederlab.reporting.figures.style import add_legend, draw_against, legend_height, panels
from feederlab.reporting.wording import Columns, plain

_LINE = "feederlab line"  # a column, whose name no setting can have


def _with_lines(table: pd.DataFrame, setting: str) -> tuple[pd.DataFrame, list[str]]:
    """The table with a label for each value of a setting, and those labels in order."""
    table = table.sort_values(setting)
    labels = [f"{setting}={'null' if pd.isna(v) else plain(v)}" for v in table[setting]]
    return table.assign(**{_LINE: labels}), list(dict.fromkeys(labels))


def small_multiples(
    formats: Columns, table: pd.DataFrame, settings: Sequence[str], measures: Sequence[str]
) -> Figure:
    """A column for each measure. `settings` go along the axis, by colour, and by row."""
    along, *others = settings
    rows = [("", table)]
    if len(others) > 1:
        labelled, names = _with_lines(table, others[1])
        rows = [(name, labelled[labelled[_LINE] == name]) for name in names]
    lines = _with_lines(table, others[0])[1] if others else [""]
    height = 2.2 if len(rows) == 1 else 1.25
    figure, grid = panels(
        len(rows),
        len(measures),
        height,
        left=0.85,
        top=legend_height(lines),
        gap=0.16,
        sharey="col",
    )
    for place, axes in enumerate(grid):
        row, column = divmod(place, len(measures))
        name, part = rows[row]
        part = _with_lines(part, others[0])[0] if others else part.assign(**{_LINE: ""})
        draw_against(axes, part, along, measures[column], _LINE, lines, formats, table[along])
        if row:
            axes.set_title("")
        if row < len(rows) - 1:
            axes.set(xlabel="", xticklabels=[])
        if not column:
            axes.set_ylabel(name.replace("=", "\n="), weight="bold", size=9)
    if others:
        add_legend(figure, lines)
    return figure


def interactions(formats: Columns, drawn: Sequence[tuple[pd.DataFrame, str, str, str]]) -> Figure:
    """A panel for each table, with the settings along the axis and by colour, and its measure."""
    figure, grid = panels(-(-len(drawn) // 2), min(len(drawn), 2), 2.3, left=0.7)
    for axes, (table, along, colour, measure) in zip(grid, drawn, strict=False):
        table, lines = _with_lines(table, colour)
        draw_against(axes, table, along, measure, _LINE, lines, formats, table[along])
        axes.legend(axes.lines[: len(lines)], lines, fontsize=8.5, ncols=1 + len(lines) // 7)
    for axes in grid[len(drawn) :]:
        axes.remove()
    return figure
