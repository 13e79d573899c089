"""Arms beside each other."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from feederlab.reporting.figures.style import (
    GREY,
    add_legend,
    bounds,
    legend_height,
    look_of,
    panels,
)


def scores(table: pd.DataFrame, other: str, arms: Sequence[str], margin: float) -> Figure:
    """A line per arm: its score against `other` with the interval, the largest on top."""
    table = table.sort_values("score", na_position="first", kind="stable")
    left = 0.4 + 0.085 * table["arm"].str.len().max()
    figure, (axes,) = panels(1, 1, 0.3 + 0.26 * len(table), left=left, top=0.1)
    value, low, high = bounds(table, "score")
    for place, arm in enumerate(table["arm"]):
        look = look_of(arms.index(arm))
        axes.hlines(place, low[place], high[place], color=look["color"], linewidth=2)
        axes.plot(value[place], place, markersize=6, **look)
    if np.nanmax(np.abs(value)) > 20:  # One far-off arm would squeeze all others onto the line.
        axes.set_xscale("symlog", linthresh=1)
        axes.xaxis.set_major_formatter(FuncFormatter(lambda tick, _: f"{tick:g}"))
    axes.axvspan(-margin, margin, color=GREY, alpha=0.15, linewidth=0)
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.set_yticks(range(len(table)), table["arm"])
    axes.set(xlabel=f"score against {other} (right is better)", ylim=(-0.6, len(table) - 0.4))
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
        look = look_of(index)
        axes.vlines(time, np.maximum(low, 0), high, color=look["color"], linewidth=1)
        axes.plot(time, gap, markersize=7, **look)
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
