"""Arms beside each other, beside the control, and beside the paper."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from feederlab.analysis.control import BOTH_OVER_RESTART
from feederlab.report.figures.style import (
    GREY,
    add_legend,
    bounds,
    draw_against,
    legend_height,
    look_of,
    panels,
)
from feederlab.report.wording import heading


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


def control(table: pd.DataFrame, setting: str) -> Figure:
    """What each kind of second run gains, and the difference between them."""
    names = list(table["comparison"].unique())
    figure, grid = panels(1, 2, 2.6, top=legend_height(names))
    difference = table["comparison"] == BOTH_OVER_RESTART
    for axes, rows in zip(grid, (~difference, difference), strict=True):
        draw_against(axes, table[rows], setting, "score", "comparison", names)
    grid[0].set_title("score of a second run")
    grid[1].set_title("what the 3-point crossover adds to a restart")
    add_legend(figure, names)
    return figure


def beside_the_paper(curves: pd.DataFrame) -> Figure:
    """μ2-p's length, M*, iterations and violations: ours and the paper's."""
    titles = {"length": "length", "m_star": "M*", "iterations": "I*", "violations": "violations, %"}
    sources = ["ours", "paper"]
    figure, grid = panels(1, 4, 2.0, top=legend_height(sources))
    for axes, (column, title) in zip(grid, titles.items(), strict=True):
        draw_against(axes, curves, "n_ports", column, "source", sources)
        axes.set_title(title)
    add_legend(figure, sources)
    return figure


def quality_against_time(table: pd.DataFrame, arms: Sequence[str]) -> Figure:
    """Each arm's mean gap and time; its rows, one for each budget, are joined by a line."""
    figure, (axes,) = panels(1, 1, 2.8, left=0.75, top=legend_height(arms) - 0.2)
    for index, arm in enumerate(arms):
        arm_rows = table[table["arm"] == arm].sort_values("solve_seconds")
        (gap, low, high), time = bounds(arm_rows, "gap"), bounds(arm_rows, "solve_seconds")[0]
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
    axes.set(xlabel="mean time of a run, ms", ylabel="gap to the best stored route, %")
    axes.grid()
    add_legend(figure, arms)
    return figure


def operator_grid(table: pd.DataFrame) -> Figure:
    """A row per arm and a column per operator: its mean share for one place in the brood."""
    arms, operators = table["arm"].unique(), table["operator"].unique()
    wide = len(operators) > 7
    left = 0.4 + 0.085 * max(map(len, arms))
    shape = (2, 1) if wide else (1, 2)
    figure, grid = panels(*shape, 0.3 * len(arms), left=left, sharey=True)
    for axes, column in zip(grid, ("group_wins_rate", "improvements_rate"), strict=True):
        shares = table.groupby(["arm", "operator"])[column].mean().unstack()
        cells = 100 * shares.reindex(index=arms, columns=operators).to_numpy(float)
        top = max(np.nan_to_num(cells).max(), 1)
        axes.imshow(cells, cmap="Blues", vmin=0, vmax=2 * top, aspect="auto")
        for row, place in np.argwhere(np.isfinite(cells)):
            axes.text(place, row, f"{cells[row, place]:.1f}", ha="center", va="center", size=9)
        names = [name.replace("+", "\n+") for name in operators]
        axes.set_xticks(range(len(operators)), names, size=8.5)
        axes.set_yticks(range(len(arms)), arms)
        axes.set_title(heading(column))
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
    return figure
