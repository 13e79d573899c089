"""Results against the settings that a study sweeps."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from feederlab.arms.kind import Kind
from feederlab.reporting.figures.style import (
    add_legend,
    bounds,
    draw_against,
    label_ticks,
    legend_height,
    panels,
)
from feederlab.reporting.presentation import Presentation
from feederlab.reporting.wording import heading, plain

_PAIRED = ("g", "g_iter", "score")


def _worth_drawing(
    table: pd.DataFrame, base: str, wanted: Sequence[str]
) -> dict[str, pd.DataFrame]:
    """The rows to draw for each column. The baseline against itself is always 0."""
    compared = table[table["arm"] != base]
    rows = {column: compared if column in _PAIRED else table for column in wanted}
    return {column: table for column, table in rows.items() if table[column].notna().any()}


def _measures(kind: Kind) -> list[str]:
    """Most important first."""
    counts = (count.name for count in kind.counts)
    return ["g", "g_iter", *counts, "violation_rate", kind.words.cost, "iterations"]


def trends(
    presentation: Presentation, table: pd.DataFrame, setting: str, arms: Sequence[str]
) -> Figure:
    """Up to six measures against one setting."""
    wanted = ["score", *_measures(presentation.kind)]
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
    steered = next((f.name for f in kind.metrics if f.steered_by == setting), "iterations")
    columns = [f"{kind.words.cost}_change", f"{steered}_change"]
    origin = table.drop_duplicates("arm")[["arm"]].assign(**dict.fromkeys(columns, 0.0))
    origin[setting] = table["reference"].iloc[0]
    table = pd.concat([origin, table])
    figure, grid = panels(rows=1, columns=2, height=2.3, top=legend_height(arms))
    for axes, column in zip(grid, columns, strict=True):
        draw_against(axes, table, setting, column, "arm", arms, presentation.columns)
    add_legend(figure, arms)
    return figure


def heat_maps(
    presentation: Presentation, table: pd.DataFrame, across: str, up: str, arm: str, base: str
) -> Figure:
    """One arm's measures over two settings."""
    arm_rows = table[table["arm"] == arm]
    drawn = list(_worth_drawing(arm_rows, base, _measures(presentation.kind)))[:4]
    (x, x_values), (y, y_values) = (
        pd.factorize(arm_rows[name], sort=True, use_na_sentinel=False) for name in (across, up)
    )
    figure, grid = panels(2, 2, 1.2 + 0.1 * min(len(y_values), 10), left=0.95)
    for axes, column in zip(grid, drawn, strict=False):
        cells = np.full((len(y_values), len(x_values)), np.nan)
        cells[y, x] = bounds(arm_rows, column)[0]
        scale: dict = {"cmap": "viridis"}
        if column in _PAIRED:
            reach = np.nanmax(np.abs(cells)) or 1
            scale = {"cmap": "RdBu", "vmin": -reach, "vmax": reach}
        image = axes.imshow(cells, origin="lower", aspect="auto", interpolation="nearest", **scale)
        figure.colorbar(image, ax=axes, pad=0.03)
        label_ticks(axes, [plain(value) for value in x_values])
        label_ticks(axes, [plain(value) for value in y_values], "y")
        axes.set(
            title=heading(column, presentation.columns),
            xlabel=across,
            ylabel=up,
            facecolor="#d1d5db",
        )
    for axes in grid[len(drawn) :]:
        axes.remove()
    return figure
