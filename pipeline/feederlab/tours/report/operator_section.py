"""The report's section on the GA's operators, and its picture."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from feederlab.reporting.chapters import Picture, Section
from feederlab.reporting.figures.style import panels
from feederlab.reporting.tables import Table
from feederlab.reporting.wording import Columns


def operators_section(table: pd.DataFrame, formats: Columns) -> Iterator[Section]:
    if not table.empty:
        columns = ["arm", "entry", "operator", "group_wins_rate", "improvements_rate"]
        caption = "Where an operator has several places in a brood, this is the mean for one."
        items: list[Picture | Table] = [
            Picture("operators", caption, partial(operator_grid, table, formats)),
            Table("operators", "Each entry of each brood", table, columns),
        ]
        text = (
            "A child that wins its group becomes a parent, even if it equals its own parent. "
            "An improvement is a child fitter than any before it."
        )
        yield Section("operators", "Which operator earns its place", text, items)


def operator_grid(table: pd.DataFrame, formats: Columns) -> Figure:
    """A row per arm and a column per operator: its mean share for one place in the brood."""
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
        for row, place in np.argwhere(np.isfinite(cells)):
            axes.text(place, row, f"{cells[row, place]:.1f}", ha="center", va="center", size=9)
        names = [name.replace("+", "\n+") for name in operators]
        axes.set_xticks(range(len(operators)), names, size=8.5)
        axes.set_yticks(range(len(arms)), arms)
        axes.set_title(formats[column].heading)
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
    return figure
