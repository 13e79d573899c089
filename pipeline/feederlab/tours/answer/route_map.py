"""The picture of a route: on a map for real ports, on plain axes for planar ones."""

import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from feederlab.formats.unread.account import without
from feederlab.reporting.figures.maps import (
    draw_the_world,
    frame,
    name_places,
    on_one_map,
    places_from_distances,
)
from feederlab.reporting.figures.style import plot_style, style_of
from feederlab.support.words import counted
from feederlab.tours.answer.schedule import Schedule, ports_of
from feederlab.tours.files.tracks import track
from feederlab.tours.model.ports import Ports
from feederlab.tours.rules.amounts import with_unit
from feederlab.tours.rules.hours import time_words

Tours = Sequence[Sequence[int]]
_MOST_NAMED, _MOST_IN_FULL = 60, 10
_LONGEST_TITLE = 90  # characters in a line


def draw_route(
    axes: Axes,
    ports: Ports,
    tours: Tours,
    *,
    named: bool = False,
    notes: Mapping[int, str] | None = None,
) -> None:
    """Draw each tour in a colour and the hub as a square, with `notes` under the names."""
    places = (
        places_from_distances(ports.distance) if ports.coordinates is None else ports.coordinates
    )
    on_map = ports.geographic and ports.coordinates is not None
    lines = [places[[0, *tour, 0]] for tour in tours]
    if on_map:
        places, lines = on_one_map(places, [track(ports, tour) for tour in tours])
    size = float(np.clip(45 / np.sqrt(len(places)), 1.2, 5))
    width = size / 4 + 0.3
    for feeder, (tour, line) in enumerate(zip(tours, lines, strict=True)):
        colour = style_of(feeder)["color"]
        # Feeders share straits, so on a map each is drawn a little thinner than the one below it.
        wider = 0.5 - 0.9 * feeder / (len(tours) - 1) if on_map and 1 < len(tours) < 7 else 0
        axes.plot(
            *line.T, color=colour, linewidth=width * (1 + wider), label=f"feeder {feeder + 1}"
        )
        axes.plot(*places[list(tour)].T, "o", color=colour, markersize=size, zorder=3)
    if not tours:
        axes.plot(*places.T, "o", color="grey", markersize=size)
    axes.plot(*places[0], "s", color="black", markersize=7, zorder=4)
    frame(axes, np.vstack([places, *lines]), on_map, 0.12 if named else 0.05)
    if on_map:
        draw_the_world(axes)
    elif ports.coordinates is None:
        axes.set(xticks=[], yticks=[], xlabel="No coordinates: placed to suit the distances")
    if named:
        names = ports.names if len(places) <= _MOST_NAMED else ports.names[:1]
        name_places(axes, places, names, notes or {})


def _note(ports: Ports, hours: float | None, load: float | None) -> str:
    parts = [] if hours is None else [f"{hours:.0f}{time_words(ports).symbol}"]
    return ", ".join(parts + ([] if load is None else [with_unit(load, ports.cargo_unit)]))


def _legend(ports: Ports, feeder: int, schedule: Schedule, in_full: bool) -> str:
    first, last = schedule[0], schedule[-1]
    label = f"feeder {feeder}: {last.sailed:,.5g} {ports.unit}"
    parts = [] if first.load is None else [f"leaves with {with_unit(first.load, ports.cargo_unit)}"]
    parts += [] if last.arrival is None else [f"back at {_note(ports, last.arrival, None)}"]
    return "\n".join([label, *parts]) if in_full else label


def route_figure(ports: Ports, schedules: Sequence[Schedule]) -> Figure:
    """A whole picture, with each call's name, hour and load, and each tour in the legend."""
    figure = Figure(figsize=(10.5, 7))
    axes = figure.add_axes((0.07, 0.07, 0.71, 0.86))
    calls = [call for schedule in schedules for call in schedule[1:-1]]
    notes = {c.port: note for c in calls if (note := _note(ports, c.arrival, c.load))}
    draw_route(axes, ports, list(map(ports_of, schedules)), named=True, notes=notes)
    length = sum(schedule[-1].sailed for schedule in schedules)
    fleet = counted(len(schedules), "feeder")
    title = f"{length:,.6g} {ports.unit} with {fleet} from {ports.names[0]}"
    if ports.ignored:
        title += ",\n" + textwrap.shorten(
            without(ports.ignored), _LONGEST_TITLE, placeholder=" ..."
        )
    axes.set_title(title, size=12, parse_math=False)
    if notes and len(ports.names) <= _MOST_NAMED:
        shown = {"time of arrival": calls[0].arrival, "load on leaving": calls[0].load}
        texts = ", and ".join(f"its {what}" for what, value in shown.items() if value is not None)
        figure.text(0.07, 0.005, f"Under each port: {texts}.", size=9)
    in_full = len(schedules) <= _MOST_IN_FULL
    labels = [_legend(ports, n, schedule, in_full) for n, schedule in enumerate(schedules, 1)]
    lines = axes.get_legend_handles_labels()[0]
    axes.legend(lines[:30], labels[:30], loc="upper left", bbox_to_anchor=(1.01, 1))
    return figure


def save_route(ports: Ports, schedules: Sequence[Schedule], path: Path, kind: str) -> None:
    with plot_style():
        route_figure(ports, schedules).savefig(path, format=kind, dpi=130)
