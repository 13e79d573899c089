"""A user's own distances: a square table, or a row for each pair."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from feederlab.errors import InputError, suggestion
from feederlab.formats import headers
from feederlab.formats.grid import Grid, Row
from feederlab.formats.listing import Listing, check_count, folded, some
from feederlab.formats.numbers import is_blank, is_number, read_numbers

log = logging.getLogger(__name__)


def read_table(grid: Grid) -> Listing | None:
    """The table, with NaN where it has no distance; None if the grid is no distance table."""
    for at, row in enumerate(grid.head):
        found = [headers.columns_with(role, row.cells) for role in ("from", "to", "distance")]
        if all(found) and len({columns[0] for columns in found}) == 3:
            if len(found[2]) > 1:
                names = ", ".join(row.cells[column] for column in found[2])
                raise InputError(f"several columns may hold the distance ({names}). Keep one.")
            return _pairs(grid, at, *(columns[0] for columns in found))
    start = next((at for at, row in enumerate(grid.head) if row.filled > 1), None)
    return None if start is None else _square(grid, start)


def _pairs(grid: Grid, header: int, origin: int, end: int, column: int) -> Listing:
    """Of several rows for one pair, such as with and without a canal, the shortest counts."""
    names: dict[str, int] = {}
    rows_of: dict[str, int] = {}
    spelled: dict[str, str] = {}
    pairs, cells = [], []
    for row in grid.rows(header + 1):
        if not (row.cell(origin) and row.cell(end)):
            raise InputError(f"row {row.number} does not name both of its ports.")
        if grid.separator and any(row.cells[len(grid.head[header].cells) :]):
            raise InputError(f"row {row.number} has more cells than the header.")
        ends = (spelled.setdefault(name.casefold(), name) for name in map(row.cell, (origin, end)))
        pairs.append([names.setdefault(name, len(names)) for name in ends])
        cells.append(row.cell(column))
        rows_of.setdefault(cells[-1], row.number)
        check_count(len(names))
    values = _distances(rows_of, grid.separator)
    distance = np.full((len(names), len(names)), np.nan)
    places = tuple(np.array(pairs, int).reshape(-1, 2).T)
    np.fmin.at(distance, places, [values[cell] for cell in cells])
    unit = headers.unit_of(grid.head[header].cells[column])
    return Listing(list(names), distance=distance, unit=unit)


def _is_value(cell: str) -> bool:
    return is_blank(cell) or is_number(cell)


def _square(grid: Grid, start: int) -> Listing | None:
    """Ports may be named above the columns, before the rows, both, or not at all."""
    top, *below = grid.head[start:]
    margin = min(next(c for c, cell in enumerate(r.cells) if cell) for r in grid.head[start:])
    across, down = _trimmed(top.cells[margin:]), [row.cell(margin) for row in below]
    diagonal = {row.cell(margin + place) for place, row in enumerate([top, *below])}
    bare = all(map(_is_value, across)) and (is_number(across[0]) or diagonal <= {"", "-"})
    both = (
        not bare and down and 2 * len(set(map(folded, down)) & set(map(folded, across))) > len(down)
    )
    columns_named = not bare and not any(map(_is_value, across))
    if both:
        lacks_corner = folded(across[0]) in map(folded, down)
        names, labelled = across if lacks_corner else across[1:], True
    elif bare or (columns_named and all(map(_is_value, down))):
        names, labelled = [] if bare else across, False
    elif all(map(_is_value, across[1:])):
        names, labelled = [], True
    else:
        return None
    first, body = margin + labelled, grid.head[start + bool(names) :]
    on_diagonal = {row.cell(first + place) for place, row in enumerate(body)}
    zeros = all(is_blank(cell) or not cell.strip("0.,") for cell in on_diagonal)
    if not both and not (len(body) > 1 and (zeros or len(on_diagonal) == 1)):
        return None  # A table's diagonal is zero, or some one number that forbids it.
    if not both and max(len(row.cells) for row in body) - first < len(body) - 1:
        return None
    return _square_rows(grid, start + bool(names), names, first, labelled)


def _square_rows(grid: Grid, start: int, names: list[str], first: int, labelled: bool) -> Listing:
    check_count(len(names))
    rows: list[Row] = []
    rows_of: dict[str, int] = {"": 0}
    alike: dict[str, str] = {}  # so that a million equal cells are one string
    for row in grid.rows(start):
        cells = [alike.setdefault(cell, cell) for cell in _trimmed(row.cells[first:])]
        check_count(max(len(cells), len(rows) + 1))
        rows_of |= {cell: row.number for cell in cells if cell not in rows_of}
        rows.append(Row(row.number, [row.cell(first - 1) if labelled else "", *cells]))
    labels = [row.cells[0] for row in rows]
    names = names or (labels if labelled else [str(place + 1) for place in range(len(rows))])
    if not labelled and len(rows) != len(names):
        raise InputError(f"it has {len(names)} columns of distances, but {len(rows)} rows.")
    for some_names in (names, labels if labelled else []):
        if len(set(some_names)) < len(some_names) or not all(some_names):
            raise InputError("each row and each column of distances needs a name of its own.")
    values, find = _distances(rows_of, grid.separator), _Finder(names)
    distance = np.full((len(names), len(names)), np.nan)
    for place, row in enumerate(rows):
        if len(row.cells) - 1 > len(names):
            raise InputError(
                f"row {row.number} has {len(row.cells) - 1} distances, but there are "
                f"{len(names)} ports."
            )
        if labelled and (place := find(row.cells[0])) < 0:
            raise InputError(
                f"row {row.number}: {row.cells[0]} has no column.{suggestion(row.cells[0], names)}"
            )
        distance[place, : len(row.cells) - 1] = [values[cell] for cell in row.cells[1:]]
    return Listing(names, distance=distance)


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((column + 1 for column, cell in enumerate(cells) if cell), default=0)]


def _distances(rows_of: dict[str, int], separator: str) -> dict[str, float]:
    values = read_numbers(rows_of, separator)
    for cell in (cell for cell, value in values.items() if value < 0):
        raise InputError(f"row {rows_of[cell]}: the distance {cell} is negative.")
    return values


class _Finder:
    """The place of a name, exactly or else without case and accents; -1 if it has none."""

    def __init__(self, names: Sequence[str]) -> None:
        self._exact = {name: place for place, name in enumerate(names)}
        self._near: dict[str, int] = {}
        for place, name in enumerate(map(folded, names)):
            self._near[name] = -1 if name in self._near else place

    def __call__(self, name: str) -> int:
        return self._exact.get(name, self._near.get(folded(name), -1))


def cut_down(table: Listing, listing: Listing) -> Listing:
    """`listing` with the table's distances between its ports, matched by name or by code."""
    assert table.distance is not None
    find, codes = _Finder(table.names), listing.codes or listing.names
    places = [
        find(n) if find(n) >= 0 else find(c) for n, c in zip(listing.names, codes, strict=True)
    ]
    if max(places) < 0 and table.names == [str(place + 1) for place in range(len(places))]:
        places = list(range(len(places)))  # A table without names is in the list's order.
    if absent := [name for name, place in zip(listing.names, places, strict=True) if place < 0]:
        raise InputError(
            f"it has no distances for {some(absent)}.{suggestion(absent[0], table.names)}"
        )
    distance = table.distance[np.ix_(places, places)]
    return replace(listing, distance=distance, metric="table", unit=table.unit)


def completed(distance: NDArray[np.float64], names: Sequence[str]) -> NDArray[np.float64]:
    """Fill a missing distance from the other direction, and refuse a pair that has neither."""
    np.fill_diagonal(distance, 0.0)
    absent = np.isnan(distance)
    unknown = absent & absent.T
    without_any = unknown.sum(axis=1) == len(names) - 1
    if alone := [names[port] for port in np.flatnonzero(without_any).tolist()]:
        raise InputError(f"it has no distances for {some(alone)}.")
    if unknown.any():
        pairs = np.argwhere(np.triu(unknown))
        listed = [f"{names[start]} and {names[end]}" for start, end in pairs[:5]]
        raise InputError(
            f"{len(pairs):,} of its pairs of ports have no distance, such as {'; '.join(listed)}. "
            "Every pair needs one; a very large one forbids the leg."
        )
    if absent.any():
        start, end = np.argwhere(absent)[0]
        log.warning(
            "%s pairs have a distance in one direction only, such as %s to %s. "
            "It is used for the way back too.",
            *(f"{absent.sum():,}", names[end], names[start]),
        )
    return np.where(absent, distance.T, distance)
