"""Best of both beside its control, and μ2-p beside the paper's tables."""

import pandas as pd
from matplotlib.figure import Figure

from feederlab.paper.control import BOTH_OVER_RESTART
from feederlab.reporting.figures.style import add_legend, draw_against, legend_height, panels


def control(table: pd.DataFrame, setting: str) -> Figure:
    """What each kind of second run gains, and the difference between them."""
    names = list(table["comparison"].unique())
    figure, grid = panels(rows=1, columns=2, height=2.6, top=legend_height(names))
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
    figure, grid = panels(rows=1, columns=4, height=2.0, top=legend_height(sources))
    for axes, (column, title) in zip(grid, titles.items(), strict=True):
        draw_against(axes, curves, "n_ports", column, "source", sources)
        axes.set_title(title)
    add_legend(figure, sources)
    return figure
