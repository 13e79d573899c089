"""The globe in cells of one minute, each marked as sea, shore, river or land."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.geography.shores import LAKE_LEVEL, Outlines, rivers, shorelines
from feederlab.support.arrays import Floats

Ints = NDArray[np.int64]
Mask = NDArray[np.uint8]

PER_DEGREE = 60
ROWS, COLUMNS = 180 * PER_DEGREE, 360 * PER_DEGREE

# No shoreline touches the first three. One runs through a shore's cell, which is wet or dry as its
# middle is. A channel is a river, or an inlet that is narrower than a cell.
SEA, LAKE, POLAR_SEA, WET_SHORE, CHANNEL, DRY_SHORE, LAND = range(7)

# Beyond these latitudes a ship goes only to reach a port.
SOUTH_LIMIT, NORTH_LIMIT = -60, 80


def in_cells(points: Floats) -> Floats:
    """(column, row) with fractions, counted from 180° W and from the south pole."""
    return (points + np.array([180, 90])) * PER_DEGREE


def cell_of(points: Floats) -> tuple[Ints, Ints]:
    """Rows and columns, to index the mask with."""
    columns, rows = np.floor(in_cells(points)).astype(np.int64).T
    return rows.clip(0, ROWS - 1), columns % COLUMNS


def middle_of(rows: Ints, columns: Ints) -> Floats:
    return (np.column_stack([columns % COLUMNS, rows]) + 0.5) / PER_DEGREE - np.array([180, 90])


def cells_along(starts: Floats, ends: Floats) -> tuple[Ints, Ints]:
    """The cells on straight lines, in chains whose links touch at least at a corner."""
    (x, y) = in_cells(starts).T
    (across, up) = (ends - starts).T * PER_DEGREE
    steps = np.ceil(1.5 * np.maximum(np.abs(across), np.abs(up))).astype(np.int64) + 1
    line, step = _numbered(steps)
    rows = (y[line] + step * (up / steps)[line]).astype(np.int64)
    columns = (x[line] + step * (across / steps)[line]).astype(np.int64)
    return np.minimum(rows, ROWS - 1), columns % COLUMNS


def _numbered(counts: Ints) -> tuple[Ints, Ints]:
    """(i, 0), (i, 1), ... (i, counts[i] - 1) for each i."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


@cache
def land_mask() -> Mask:
    """The kind of each cell of the globe. It takes 233 MB, and is quicker to make than to read."""
    shores = shorelines()
    with ThreadPoolExecutor(1) as beside:
        touched, on_rivers = (beside.submit(_touched, lines) for lines in (shores, rivers()))
        along_rows = _crossings(shores, by_rows=True)
        slivers = [_slivers(along_rows, True), _slivers(_crossings(shores, False), False)]
        mask = _filled(along_rows)
    for polar in (mask[: (90 + SOUTH_LIMIT) * PER_DEGREE], mask[(90 + NORTH_LIMIT) * PER_DEGREE :]):
        np.maximum(polar, POLAR_SEA, out=polar)
    mask[touched.result()] = np.where(mask[touched.result()] == LAND, DRY_SHORE, WET_SHORE)
    for spits, _ in slivers:
        mask[spits] = DRY_SHORE
    for channels in (*(inlets for _, inlets in slivers), on_rivers.result()):
        mask[channels] = np.minimum(mask[channels], CHANNEL)
    return mask


def _touched(lines: Outlines) -> tuple[Ints, Ints]:
    starts = lines.points[lines.segments()]
    ends = lines.points[lines.segments() + 1]
    real = (np.abs(ends - starts)[:, 0] < 90) & (np.abs(ends + starts)[:, 0] < 360)
    return cells_along(starts[real], ends[real])  # The others close a cut at 180°.


class _Crossings(NamedTuple):
    """Where shorelines cross the middle of each row or column, in order.

    `places` count cells from the middle of the first. Land begins at each even crossing.
    """

    lines: Ints
    places: Floats
    levels: Ints


def _crossings(shores: Outlines, by_rows: bool) -> _Crossings:
    at = shores.segments()
    (x0, y0), (x1, y1) = (
        (in_cells(shores.points[at + step]).T - 0.5)[:: 1 if by_rows else -1] for step in (0, 1)
    )
    lowest = np.ceil(np.minimum(y0, y1)).astype(np.int64)
    segment, step = _numbered(np.ceil(np.maximum(y0, y1)).astype(np.int64) - lowest)
    lines = lowest[segment] + step
    x = x0[segment] + (lines - y0[segment]) * (x1 - x0)[segment] / (y1 - y0)[segment]
    order = np.argsort(lines * 2 * COLUMNS + x)
    return _Crossings(lines[order], x[order], shores.per_point(shores.level)[at[segment[order]]])


def _filled(crossings: _Crossings) -> Mask:
    """By the even-odd rule: along a row, land and water change places at each shoreline."""
    rows, x, level = crossings
    water = np.where(np.cumsum(level == LAKE_LEVEL) % 2, LAKE, SEA)
    kinds = np.where(np.arange(len(x)) % 2, water, LAND)
    places = rows * COLUMNS + np.ceil(x).clip(0, COLUMNS).astype(np.int64)
    runs = np.diff(places, prepend=0, append=ROWS * COLUMNS)
    return np.repeat(np.append(SEA, kinds).astype(np.uint8), runs).reshape(ROWS, COLUMNS)


def _slivers(crossings: _Crossings, by_rows: bool) -> tuple[tuple[Ints, Ints], tuple[Ints, Ints]]:
    """The cells with land, and those with water, that is too thin to cover any cell's middle."""
    lines, x, _ = crossings
    thin = np.flatnonzero((np.diff(np.ceil(x)) == 0) & (np.diff(lines) == 0))
    places = np.round((x[thin] + x[thin + 1]) / 2).astype(np.int64)
    rows, columns = (lines[thin], places) if by_rows else (places, lines[thin])
    land, water = (
        (rows[chosen].clip(0, ROWS - 1), columns[chosen] % COLUMNS)
        for chosen in (thin % 2 == 0, thin % 2 == 1)
    )
    return land, water
