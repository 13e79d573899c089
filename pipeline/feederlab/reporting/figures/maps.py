"""What all maps share: the frame, the land, the places of ports, and their names."""

import itertools
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.transforms import Bbox
from numpy.typing import NDArray

from feederlab.geography.shores import LAKE_LEVEL, shorelines
from feederlab.geography.sphere import in_words, unwrapped
from feederlab.support.arrays import Floats

# Where a name may stand, as a direction from its port; the first that is free is taken.
_SIDES = ((1, 1), (1, -1), (-1, 1), (-1, -1), (0, 1), (0, -1), (1, 0), (-1, 0))
_DISTANCES = (5, 22, 45)  # in points
_SEA, _LAND, _SHORE = "#e8f1f8", "#f1eee6", "#c3bfb3"


def on_one_map(places: Floats, tracks: Sequence[Floats]) -> tuple[Floats, list[Floats]]:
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


def places_from_distances(distance: Floats) -> Floats:
    """Classical multidimensional scaling, by a few rounds of power iteration."""
    longest = np.max(distance, where=np.isfinite(distance), initial=0) or 1
    squared = np.square(np.minimum(distance, distance.T).clip(0, longest) / longest)
    centred = (squared.mean(0) + squared.mean(1)[:, None] - squared.mean() - squared) / 2
    basis = np.random.default_rng(0).standard_normal((len(distance), min(6, len(distance))))
    for _ in range(20):
        basis = np.linalg.qr(centred @ basis)[0]
    sizes, directions = np.linalg.eigh(basis.T @ centred @ basis)
    return (basis @ directions * np.sqrt(sizes.clip(0)))[:, :-3:-1]


def frame(axes: Axes, points: Floats, on_map: bool, margin: float) -> None:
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


def name_places(
    axes: Axes,
    places: Floats,
    names: Sequence[str],
    notes: Mapping[int, str],
    has_a_hub: bool = True,
) -> None:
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
                weight="bold" if has_a_hub and not port else "normal",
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


def draw_the_world(axes: Axes) -> None:
    """Draw the GSHHG shorelines and label the degrees, in a view that may cross the date line."""
    (west, east) = axes.get_xlim()
    (south, north) = axes.get_ylim()
    span = east - west
    shores = shorelines("i" if span < 45 else "l" if span < 200 else "c")
    visible = (shores.north > south) & (shores.south < north) & (shores.area > (span / 4) ** 2)
    low = np.array([west, south]) - span / 20
    high = np.array([east, north]) + span / 20
    shapes, colours = [], []
    for line in np.flatnonzero(visible):
        outline = shores.points[shores.first[line] :][: shores.sizes[line]]
        for shift in (-360, 0, 360):
            if outline[:, 0].max() + shift > west and outline[:, 0].min() + shift < east:
                shapes.append(_within(outline + np.array([shift, 0]), low, high))
                colours.append(_SEA if shores.level[line] == LAKE_LEVEL else _LAND)
    axes.set_facecolor(_SEA)
    land = PolyCollection(shapes, facecolors=colours, edgecolors=_SHORE, linewidths=0.4, zorder=0)
    axes.add_collection(land, autolim=False)
    axes.xaxis.set_major_formatter(lambda x, _: in_words((x + 180) % 360 - 180, "EW"))
    axes.yaxis.set_major_formatter(lambda y, _: in_words(y, "NS"))


def _within(outline: NDArray, low: NDArray, high: NDArray) -> NDArray:
    """Press an outline into a box, so that a continent does not bloat a picture of one bay."""
    pressed = outline.clip(low, high)
    on_side = (pressed == low) | (pressed == high)
    straight = (pressed == np.roll(pressed, 1, 0)) & (pressed == np.roll(pressed, -1, 0))
    kept = ~(on_side & straight).any(axis=1)
    corner = on_side.all(axis=1) & (pressed != np.roll(pressed, 1, 0)).any(axis=1)
    return pressed[kept | corner] if (kept | corner).any() else pressed[:1]
