"""A network on the map, with legs as wide as their load, alone or beside today's."""

import textwrap
from collections.abc import Collection, Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from scipy import ndimage
from scipy.spatial.distance import cdist

from feederlab.geography.sea import sea_legs
from feederlab.geography.sphere import arc_points
from feederlab.networks.answer import text
from feederlab.networks.answer.parts import PricedNetwork
from feederlab.networks.model.canals import avoided_on
from feederlab.networks.model.case import Case
from feederlab.networks.model.services import unchanged
from feederlab.reporting.figures.fonts import with_fonts_for
from feederlab.reporting.figures.maps import (
    draw_the_world,
    frame,
    name_places,
    on_one_map,
    places_from_distances,
)
from feederlab.reporting.figures.style import GREY, plot_style, style_of
from feederlab.support.arrays import Floats

# All in points.
_THINNEST, _WIDEST = 0.6, 3.6  # for an empty leg, and for the largest ship when it is full
_GAP, _FURTHEST = 0.4, 15.0  # between legs that share a way, and of a leg from its way
_MERGING = 16.0  # from a port, within which the lanes run together
_STEP = 3.0  # between the points of a drawn line

_FAINT = 0.3  # the opacity of a service that stays, where others change
_MOST_IN_THE_LEGEND = 20
_POINTS_AN_INCH = 72
_ARROW = {"arrowstyle": "-|>", "lw": 0, "shrinkA": 0, "shrinkB": 0}


def colours_of(plan: PricedNetwork) -> dict[str, str]:
    """By name, so that a service has the same in today's network and in the plan."""
    today = plan.today.network if plan.today else ()
    names = dict.fromkeys(service.name for service in (*today, *plan.network))
    return {name: style_of(number)["color"] for number, name in enumerate(names)}


def names_in(plan: PricedNetwork) -> list[str]:
    """All texts of its pictures that are the user's."""
    return [
        *(p.name for p in plan.case.ports),
        *(s.name for s in plan.case.fleet),
        *colours_of(plan),
    ]


def map_of(plan: PricedNetwork, subject: str = "") -> Figure:
    figure = Figure(figsize=(11, 7.2))
    axes = figure.add_axes((0.06, 0.05, 0.69, 0.86))
    draw_network(axes, plan)
    axes.set_title(textwrap.fill(text.headline(plan, subject), 100), size=12, pad=10)
    labels = {service.name: text.title_of(service) for service in plan.services}
    if len(labels) <= _MOST_IN_THE_LEGEND // 2:
        labels = {s.name: f"{labels[s.name]}\n{s.speed:.1f} knots" for s in plan.services}
    axes.legend(*_legend(plan, labels), loc="upper left", bbox_to_anchor=(1.01, 1))
    return figure


def maps_side_by_side(plan: PricedNetwork) -> Figure:
    """Today's and the plan's, in which the services that stay are faint."""
    assert plan.today is not None
    height = 6.2 * _shape_of(plan.case) + 1.3
    figure = Figure(figsize=(13, height))
    staying = unchanged(plan.case, plan.today.network, plan.network)
    faint = {plan.today.network[place].name for place in staying}
    faint = set() if len(faint) == len(colours_of(plan)) else faint
    for left, title, own in ((0.052, "Today", plan.today), (0.528, "The plan", plan)):
        axes = figure.add_axes((left, 0.95 / height, 0.468, 1 - 1.3 / height))
        draw_network(axes, own, beside=plan, faint=faint)
        axes.set_title(title, size=13, weight="bold")
        axes.tick_params(labelleft=own is plan.today)
    entries, labels = _legend(plan, {name: name for name in colours_of(plan)})
    if faint:
        entries.append(Line2D([], [], color=GREY, linewidth=4, alpha=_FAINT))
        labels.append("faint: unchanged")
    figure.legend(entries, labels, loc="lower center", ncols=min(len(labels), 9))
    return figure


def _shape_of(case: Case) -> float:
    """The height of its map, as a share of the width."""
    if case.coordinates is None:
        return 0.8
    width, height = np.ptp(case.coordinates, axis=0) + 1e-9
    if case.geographic:
        width *= np.cos(np.radians(case.coordinates[:, 1].mean()))
    return float(np.clip(1.15 * height / width, 0.55, 1.0))


def _legend(plan: PricedNetwork, labels: dict[str, str]) -> tuple[list[Line2D], list[str]]:
    shown, colours = list(labels)[:_MOST_IN_THE_LEGEND], colours_of(plan)
    entries = {labels[name]: Line2D([], [], color=colours[name], linewidth=4) for name in shown}
    if shown:
        entries[f"{text.cargo(plan, _largest(plan))} aboard"] = Line2D(
            [], [], color=GREY, linewidth=_WIDEST
        )
        entries["empty"] = Line2D([], [], color=GREY, linewidth=_THINNEST)
    entries["no call"] = Line2D(
        [], [], marker="o", color=GREY, markerfacecolor="white", linestyle=""
    )
    return list(entries.values()), list(entries)


def _largest(plan: PricedNetwork) -> float:
    services = (*plan.services, *(plan.today.services if plan.today else ()))
    return max((service.capacity for service in services), default=1.0)


def draw_network(
    axes: Axes,
    plan: PricedNetwork,
    beside: PricedNetwork | None = None,
    faint: Collection[str] = (),
) -> None:
    """The colours and the widths are those of the plan that it is `beside`."""
    case, beside = plan.case, beside or plan
    is_a_map = case.geographic and case.coordinates is not None
    places = case.coordinates
    if places is None:
        places = places_from_distances(case.ways.miles.min(axis=0))
        axes.set(xticks=[], yticks=[], xlabel="No coordinates: placed to suit the distances")
    lines = list(_tracks(plan, places, is_a_map))
    if is_a_map:
        places, lines = on_one_map(places, [*lines, *places[:, None]])
    frame(axes, np.vstack([places, *lines]), is_a_map, margin=0.08)
    if is_a_map:
        draw_the_world(axes)
    axes.apply_aspect()
    colours, lanes = colours_of(beside), _Lanes(axes)
    legs = ((service.name, call.load) for service in plan.services for call in service.timetable)
    for (name, load), line in zip(legs, lines, strict=False):
        width = _THINNEST + (_WIDEST - _THINNEST) * load / _largest(beside)
        pieces = np.split(
            line, np.flatnonzero(np.isnan(line[:, 0]))
        )  # It may cross the map's edge.
        for piece in (lanes.add(piece[~np.isnan(piece[:, 0])], width) for piece in pieces):
            _draw_leg(axes, piece, colours[name], width, _FAINT if name in faint else 0.95)
    is_called = np.isin(range(len(places)), [call for s in plan.network for call in s.calls])
    axes.plot(*places[is_called].T, "o", color="black", markersize=5, zorder=4)
    axes.plot(
        *places[~is_called].T, "o", color=GREY, markerfacecolor="white", markersize=5, zorder=4
    )
    name_places(axes, places, [port.name for port in case.ports], notes={}, has_a_hub=False)


def _tracks(plan: PricedNetwork, places: Floats, is_a_map: bool) -> Iterator[Floats]:
    for sailing in plan.priced.sailings:
        service = sailing.service
        if not is_a_map:
            yield from (places[list(leg)] for leg in service.legs)
            continue
        legs = zip(service.legs, sailing.ways, strict=True)
        closed = [avoided_on(plan.case, service.ship_class, leg, way.via) for leg, way in legs]
        calls = [*service.calls, service.calls[0]]
        by_closed = {each: sea_legs(places, calls, each) for each in set(closed)}
        for turns in (by_closed[each][leg] for leg, each in enumerate(closed)):
            yield np.vstack([turns[:1], *(arc_points(*stretch)[1:] for stretch in pairwise(turns))])


def _draw_leg(axes: Axes, line: Floats, colour: str, width: float, opacity: float) -> None:
    axes.plot(
        *line.T,
        color=colour,
        linewidth=width,
        alpha=opacity,
        solid_capstyle="round",
        zorder=2 + opacity,
    )
    if len(line) > 2 * _MERGING / _STEP and opacity > _FAINT:
        arrow = _ARROW | {"color": colour, "mutation_scale": 9 + 2 * width}
        axes.annotate("", line[len(line) // 2 + 1], line[len(line) // 2], arrowprops=arrow)


class _Lanes:
    """Legs keep to the right of their way, as ships pass, and each outside those before it."""

    def __init__(self, axes: Axes) -> None:
        self._axes, self._scale = axes, axes.figure.dpi / _POINTS_AN_INCH
        self._taken = np.empty((0, 5))  # a point, the way to its right, and how far that is taken

    def add(self, line: Floats, width: float) -> Floats:
        points = self._axes.transData.transform(line) / self._scale
        along = np.concatenate([[0], np.hypot(*np.diff(points, axis=0).T).cumsum()])
        if along[-1] < _STEP:
            return line

        def at(distances: Floats) -> Floats:
            return np.column_stack([np.interp(distances, along, axis) for axis in points.T])

        steps = np.linspace(0, along[-1], int(along[-1] / _STEP) + 2)
        heading = at(steps + 4 * _STEP) - at(steps - 4 * _STEP)  # over a stretch, to round turns
        right = heading[:, ::-1] * (1, -1) / np.hypot(*heading.T).clip(min=1e-9)[:, None]
        is_shared = (cdist(at(steps), self._taken[:, :2]) < 2 * _STEP) & (
            right @ self._taken[:, 2:4].T > 0.9
        )
        taken = np.max(is_shared * self._taken[:, 4], axis=1, initial=0.0)
        lane = (
            ndimage.uniform_filter1d(ndimage.maximum_filter1d(taken, 9), 9).clip(max=_FURTHEST)
            + _GAP
        )
        self._taken = np.vstack([self._taken, np.column_stack([at(steps), right, lane + width])])
        apart = (lane + width / 2) * (np.minimum(steps, along[-1] - steps) / _MERGING).clip(max=1)
        shifted = at(steps) + apart[:, None] * right
        return self._axes.transData.inverted().transform(shifted * self._scale)


def save_map(plan: PricedNetwork, path: Path, kind: str) -> None:
    with plot_style(), with_fonts_for(names_in(plan) if kind != "svg" else ()):
        map_of(plan).savefig(path, format=kind, dpi=130, bbox_inches="tight")
