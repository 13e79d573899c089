"""A network on the map, with legs as wide as their load, as a picture or on a page."""

import base64
import textwrap
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import jinja2
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from feederlab.geography.sea import sea_legs
from feederlab.geography.sphere import arc_points
from feederlab.networks.answer import text
from feederlab.networks.answer.parts import PricedNetwork
from feederlab.networks.model.canals import closed_to
from feederlab.networks.model.case import Case, Service
from feederlab.reporting.figures.maps import (
    draw_the_world,
    frame,
    name_places,
    on_one_map,
    places_from_distances,
)
from feederlab.reporting.figures.style import GREY, plot_style, saved, style_of
from feederlab.support.arrays import Floats

_THINNEST, _WIDEST = 0.7, 6.5  # points, for an empty leg and for the largest ship when it is full
_LANE, _MOST_LANES = 3.0, 4  # Services that share a way lie side by side, so many points apart.
_MERGING = 22.0  # points from a port, within which the lanes run together
_STEP = 3.0  # points between those of a drawn line
_MOST_IN_THE_LEGEND = 20
_POINTS_AN_INCH = 72
_ARROW = {"arrowstyle": "-|>", "lw": 0, "shrinkA": 0, "shrinkB": 0}


def map_of(plan: PricedNetwork, subject: str = "") -> Figure:
    figure = Figure(figsize=(11, 7.2))
    axes = figure.add_axes((0.06, 0.05, 0.69, 0.86))
    draw_network(axes, plan)
    axes.set_title(textwrap.fill(text.headline(plan, subject), 100), size=12, pad=10)
    shown = plan.services[:_MOST_IN_THE_LEGEND]
    entries = [Line2D([], [], color=style_of(n)["color"], linewidth=4) for n in range(len(shown))]
    labels = list(map(text.title_of, shown))
    if len(shown) <= _MOST_IN_THE_LEGEND // 2:
        labels = [f"{text.title_of(service)}\n{service.speed:.1f} knots" for service in shown]
    if plan.services:
        largest = max(service.capacity for service in plan.services)
        entries += [Line2D([], [], color=GREY, linewidth=width) for width in (_WIDEST, _THINNEST)]
        labels += [f"{text.cargo(plan, largest)} aboard", "empty"]
    entries.append(Line2D([], [], marker="o", color=GREY, markerfacecolor="white", linestyle=""))
    axes.legend(entries, [*labels, "no call"], loc="upper left", bbox_to_anchor=(1.01, 1))
    return figure


def draw_network(axes: Axes, plan: PricedNetwork) -> None:
    case = plan.case
    is_a_map = case.geographic and case.coordinates is not None
    places = case.coordinates
    if places is None:
        places = places_from_distances(case.ways.miles.min(axis=0))
        axes.set(xticks=[], yticks=[], xlabel="No coordinates: placed to suit the distances")
    tracks = [_tracks(case, places, service, is_a_map) for service in plan.network]
    lines = [line for of_a_service in tracks for line in of_a_service]
    if is_a_map:
        places, lines = on_one_map(places, [*lines, *places[:, None]])
    frame(axes, np.vstack([places, *lines]), is_a_map, margin=0.08)
    if is_a_map:
        draw_the_world(axes)
    axes.apply_aspect()
    largest = max((service.capacity for service in plan.services), default=1.0)
    legs = ((n, call.load) for n, service in enumerate(plan.services) for call in service.timetable)
    for (number, load), line in zip(legs, lines, strict=False):
        _draw_leg(axes, line, number, _THINNEST + (_WIDEST - _THINNEST) * load / largest)
    is_called = np.isin(range(len(places)), [call for s in plan.network for call in s.calls])
    axes.plot(*places[is_called].T, "o", color="black", markersize=5, zorder=4)
    axes.plot(
        *places[~is_called].T, "o", color=GREY, markerfacecolor="white", markersize=5, zorder=4
    )
    name_places(axes, places, [port.name for port in case.ports], notes={}, has_a_hub=False)


def _tracks(case: Case, places: Floats, service: Service, is_a_map: bool) -> Sequence[Floats]:
    calls = [*service.calls, service.calls[0]]
    if not is_a_map:
        return [places[list(leg)] for leg in pairwise(calls)]
    return [
        np.vstack([turns[:1], *(arc_points(*stretch)[1:] for stretch in pairwise(turns))])
        for turns in sea_legs(places, calls, closed_to(case, service.ship_class))
    ]


def _draw_leg(axes: Axes, line: Floats, service: int, width: float) -> None:
    """Draw a leg to the right of its track, as ships pass, to leave room for the leg back."""
    colour = style_of(service)["color"]
    pieces = np.split(line, np.flatnonzero(np.isnan(line[:, 0])))  # It may cross the map's edge.
    for piece in (piece[~np.isnan(piece[:, 0])] for piece in pieces):
        shifted = _to_the_right(axes, piece, _WIDEST / 4 + _LANE * (service % _MOST_LANES))
        axes.plot(*shifted.T, color=colour, linewidth=width, alpha=0.85, solid_capstyle="round")
        if len(shifted) > 2 * _MERGING / _STEP:
            middle = int(len(shifted) * (0.4 + 0.06 * (service % _MOST_LANES)))
            arrow = _ARROW | {"color": colour, "mutation_scale": 9 + 2 * width}
            axes.annotate("", shifted[middle + 1], shifted[middle], arrowprops=arrow)


def _to_the_right(axes: Axes, line: Floats, by: float) -> Floats:
    """Shift a line to its right by so many points, except near its ends."""
    scale = axes.figure.dpi / _POINTS_AN_INCH
    points = axes.transData.transform(line) / scale
    along = np.concatenate([[0], np.hypot(*np.diff(points, axis=0).T).cumsum()])
    if along[-1] < _STEP:
        return line

    def at(distances: Floats) -> Floats:
        return np.column_stack([np.interp(distances, along, axis) for axis in points.T])

    steps = np.linspace(0, along[-1], int(along[-1] / _STEP) + 2)
    heading = at(steps + 4 * _STEP) - at(steps - 4 * _STEP)  # over a stretch, to round the turns
    right = heading[:, ::-1] * (1, -1) / np.hypot(*heading.T).clip(min=1e-9)[:, None]
    apart = (np.minimum(steps, along[-1] - steps) / _MERGING).clip(max=1)
    return axes.transData.inverted().transform((at(steps) + by * apart[:, None] * right) * scale)


def save_map(plan: PricedNetwork, path: Path, kind: str) -> None:
    with plot_style():
        map_of(plan).savefig(path, format=kind, dpi=130)


def page_of(plan: PricedNetwork) -> str:
    """The plan as one HTML page, which needs no script and no network."""
    with plot_style():
        figure = map_of(plan)
        figure.axes[0].set_title("")  # The page's heading says that.
        drawing = saved(figure).decode()
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    templates = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    return templates.get_template("plan.html.jinja").render(
        plan=plan,
        text=text,
        drawing=base64.b64encode(drawing.encode()).decode(),
        colours=[style_of(number)["color"] for number in range(len(plan.services))],
    )
