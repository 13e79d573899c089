"""The picture of a route: on a map for real ports, on plain axes for planar ones."""

import itertools
import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter
from matplotlib.transforms import Bbox

from feederlab.formats.unread.account import without
from feederlab.geography.sphere import in_words, unwrapped
from feederlab.report.figures.coast import draw_land
from feederlab.report.figures.style import look_of, plot_style
from feederlab.support.arrays import Floats
from feederlab.support.words import counted
from feederlab.tours.answer.schedule import Call, Schedule, ports_of
from feederlab.tours.files.tracks import track
from feederlab.tours.model.ports import Ports
from feederlab.tours.rules.amounts import with_unit
from feederlab.tours.rules.hours import time_words

Tours = Sequence[Sequence[int]]
_MOST_NAMED, _MOST_IN_FULL = 60, 10
_LONGEST_TITLE = 90  # characters in a line
# Where a name may stand, as a direction from its port; the first that is free is taken.
_SIDES = ((1, 1), (1, -1), (-1, 1), (-1, -1), (0, 1), (0, -1), (1, 0), (-1, 0))
_DISTANCES = (5, 22, 45)  # in points


def draw_route(
    axes: Axes,
    ports: Ports,
    tours: Tours,
    *,
    named: bool = False,
    notes: Mapping[int, str] | None = None,
) -> None:
    """One colour per tour; the hub is a black square. `notes` stand under the ports' names."""
    places = _from_distances(ports.distance) if ports.coordinates is None else ports.coordinates
    on_map = ports.geographic and ports.coordinates is not None
    lines = [places[[0, *tour, 0]] for tour in tours]
    if on_map:
        places, lines = _on_one_map(places, [track(ports, tour) for tour in tours])
    size = float(np.clip(45 / np.sqrt(len(places)), 1.2, 5))
    width = size / 4 + 0.3
    for feeder, (tour, line) in enumerate(zip(tours, lines, strict=True)):
        colour = look_of(feeder)["color"]
        # Feeders share straits, so on a map each is drawn a little thinner than the one below it.
        wider = 0.5 - 0.9 * feeder / (len(tours) - 1) if on_map and 1 < len(tours) < 7 else 0
        axes.plot(
            *line.T, color=colour, linewidth=width * (1 + wider), label=f"feeder {feeder + 1}"
        )
        axes.plot(*places[list(tour)].T, "o", color=colour, markersize=size, zorder=3)
    if not tours:
        axes.plot(*places.T, "o", color="grey", markersize=size)
    axes.plot(*places[0], "s", color="black", markersize=7, zorder=4)
    _frame(axes, np.vstack([places, *lines]), on_map, 0.12 if named else 0.05)
    if on_map:
        draw_land(axes)
        axes.xaxis.set_major_formatter(
            FuncFormatter(lambda x, _: in_words((x + 180) % 360 - 180, "EW"))
        )
        axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: in_words(y, "NS")))
    elif ports.coordinates is None:
        axes.set(xticks=[], yticks=[], xlabel="No coordinates: placed to suit the distances")
    if named:
        _name(
            axes,
            places,
            ports.names[: _MOST_NAMED if len(places) <= _MOST_NAMED else 1],
            notes or {},
        )


def _on_one_map(places: Floats, tracks: Sequence[Floats]) -> tuple[Floats, list[Floats]]:
    """Let longitudes run past the date line, unless the route goes around the world."""
    lines = [unwrapped(line, places[0, 0]) for line in tracks]
    longitudes = np.vstack([places[:1], *lines])[:, 0]
    if np.ptp(longitudes) < 360:
        middle = (longitudes.min() + longitudes.max()) / 2
        return np.vstack([unwrapped(place[None], middle) for place in places]), lines
    for line in lines:
        line[:, 0] = (line[:, 0] + 180) % 360 - 180
    jumps = [1 + np.flatnonzero(np.abs(np.diff(line[:, 0])) > 180) for line in lines]
    return places, [np.insert(line, at, np.nan, 0) for line, at in zip(lines, jumps, strict=True)]


def _from_distances(distance: Floats) -> Floats:
    """Classical multidimensional scaling, by a few rounds of power iteration."""
    longest = np.max(distance, where=np.isfinite(distance), initial=0) or 1
    squared = np.square(np.minimum(distance, distance.T).clip(0, longest) / longest)
    centred = (squared.mean(0) + squared.mean(1)[:, None] - squared.mean() - squared) / 2
    basis = np.random.default_rng(0).standard_normal((len(distance), min(6, len(distance))))
    for _ in range(20):
        basis = np.linalg.qr(centred @ basis)[0]
    sizes, directions = np.linalg.eigh(basis.T @ centred @ basis)
    return (basis @ directions * np.sqrt(sizes.clip(0)))[:, :-3:-1]


def _frame(axes: Axes, points: Floats, on_map: bool, margin: float) -> None:
    """Show all points, with a mile as long across as it is up."""
    low = np.nanmin(points, axis=0)
    high = np.nanmax(points, axis=0)
    middle = (low + high) / 2
    box = axes.get_window_extent()
    stretch = 1 / np.cos(np.radians(min(abs(middle[1]), 75))) if on_map else 1.0
    shape = np.array([stretch * box.width / box.height, 1])
    reach = shape * (((high - low) / shape).max() or 1) * (0.5 + margin)
    low, high = middle - reach, middle + reach
    if on_map:
        low = np.maximum(low, (middle[0] - 180, -90))
        high = np.minimum(high, (middle[0] + 180, 90))
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect=stretch)
    axes.spines[:].set_visible(True)
    axes.locator_params(nbins=6)


def _name(axes: Axes, places: Floats, names: Sequence[str], notes: Mapping[int, str]) -> None:
    axes.apply_aspect()
    taken = [Bbox([at - 3, at + 3]) for at in axes.transData.transform(places[: len(names)])]
    for port, name in enumerate(names):
        text = name if len(name) <= 28 else f"{name[:27]}…"
        text += f"\n{notes[port]}" if notes.get(port) else ""
        for away, side in itertools.product(_DISTANCES if notes else _DISTANCES[:1], _SIDES):
            offset = away * side[0], away * side[1]
            label = axes.annotate(
                text,
                xy=places[port],
                xytext=offset,
                textcoords="offset points",
                ha=("center", "left", "right")[side[0]],
                va=("center", "bottom", "top")[side[1]],
                size=8.5,
                weight="normal" if port else "bold",
                parse_math=False,
                bbox={"facecolor": "white", "alpha": 0.7, "pad": 0.8, "linewidth": 0},
                zorder=5,
            )
            box = label.get_window_extent()
            if not box.count_overlaps(taken) and axes.bbox.count_contains(box.corners()) == 4:
                taken.append(box)
                if away > _DISTANCES[0]:
                    leader = {"arrowstyle": "-", "linewidth": 0.5, "shrinkA": 0}
                    axes.annotate("", places[port], offset, "data", "offset points", leader)
                break
            label.remove()


def _note(ports: Ports, hours: float | None, load: float | None) -> str:
    parts = [] if hours is None else [f"{hours:.0f}{time_words(ports).symbol}"]
    return ", ".join(parts + ([] if load is None else [with_unit(load, ports.cargo_unit)]))


def _legend(ports: Ports, feeder: int, first: Call, last: Call) -> str:
    label = f"feeder {feeder}: {last.sailed:,.5g} {ports.unit}"
    parts = [] if first.load is None else [f"leaves with {with_unit(first.load, ports.cargo_unit)}"]
    parts += [] if last.arrival is None else [f"back at {_note(ports, last.arrival, None)}"]
    return "\n".join([label, *parts])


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
        told = ", and ".join(f"its {what}" for what, value in shown.items() if value is not None)
        figure.text(0.07, 0.005, f"Under each port: {told}.", size=9)
    labels = [
        _legend(ports, n, schedule[0], schedule[-1]) for n, schedule in enumerate(schedules, 1)
    ]
    if len(labels) > _MOST_IN_FULL:
        labels = [label.partition("\n")[0] for label in labels]
    lines = axes.get_legend_handles_labels()[0]
    axes.legend(lines[:30], labels[:30], loc="upper left", bbox_to_anchor=(1.01, 1))
    return figure


def save_route(ports: Ports, schedules: Sequence[Schedule], path: Path, kind: str) -> None:
    with plot_style():
        route_figure(ports, schedules).savefig(path, format=kind, dpi=130)
