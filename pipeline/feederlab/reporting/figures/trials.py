"""One trial: the arms' answers side by side, and how they converged."""

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.figure import Figure

from feederlab.arms.solution import History
from feederlab.reporting.examples import caption
from feederlab.reporting.figures.convergence import draw_convergence
from feederlab.reporting.figures.style import look_of, panels
from feederlab.reporting.presentation import Presentation, Row


def trial(
    presentation: Presentation,
    scene: Any,
    runs: Sequence[Row],
    histories: Mapping[str, History],
    arms: Sequence[str],
) -> Figure:
    """`histories` go by arm. `arms` decides their colours."""
    count = len(runs) + bool(histories)
    is_large = count <= 2
    figure, grid = panels(1, count, 4.0 if is_large else 2.7)
    for axes, run in zip(grid, runs, strict=False):
        presentation.draw(axes, scene, run, is_large)
        axes.set_title(caption(presentation.kind, run), size=9.5)
    if histories:
        colours = {arm: look_of(arms.index(arm))["color"] for arm in histories}
        draw_convergence(grid[-1], histories, colours)
    return figure
