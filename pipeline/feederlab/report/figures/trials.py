"""One trial: the arms' routes side by side, and how they converged."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure

from feederlab.problem.ports import Ports
from feederlab.report.figures.convergence import draw_convergence
from feederlab.report.figures.routes import Tours, draw_route
from feederlab.report.figures.style import look_of, panels

_MOST_NAMED = 20


def trial(
    ports: Ports,
    routes: Mapping[str, Tours],
    histories: Mapping[str, Sequence[tuple[int, float]]],
    arms: Sequence[str],
) -> Figure:
    """`routes` go by their captions, and `histories` by arm. `arms` decides the colours."""
    count = len(routes) + bool(histories)
    figure, grid = panels(1, count, 2.7 if count > 2 else 4.0)
    for axes, (caption, tours) in zip(grid, routes.items(), strict=False):
        named = ports.geographic and len(ports.names) <= _MOST_NAMED and count < 3
        draw_route(axes, ports, tours, named=named)
        axes.set_title(caption, size=9.5)
    if histories:
        colours = {arm: look_of(arms.index(arm))["color"] for arm in histories}
        draw_convergence(grid[-1], histories, colours)
    return figure
