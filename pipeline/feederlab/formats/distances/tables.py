"""A user's own distances: a square table, or a row for each pair."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from feederlab.errors import InputError, suggestion
from feederlab.formats.distances.pair_columns import PairColumns, find_pair_columns
from feederlab.formats.listing import L, Listing, check_count, folded
from feederlab.formats.options import ListOptions
from feederlab.formats.tables import headers
from feederlab.formats.tables.grid import Grid, Row
from feederlab.formats.tables.numbers import is_blank, is_forbidding, is_number, read_numbers
from feederlab.support.words import some

_TOTAL = re.compile(r"(?i)(grand )?totals?|sum|summe|gesamt(ergebnis)?")


def read_table(grid: Grid, options: ListOptions) -> Listing | None:
    """The table, with NaN where it has no distance; None if the grid is no distance table."""
    if found := find_pair_columns(grid.head, options):
        return _pairs(grid, found)
    start = next((at for at, row in enumerate(grid.head) if row.filled > 1), None)
    return None if start is None else _square(grid, start)


def _pairs(grid: Grid, columns: PairColumns) -> Listing:
    """Read a table with a row per leg. If a leg has several, the shortest counts."""
    names: dict[str, int] = {}
    rows_of: dict[str, int] = {}
    spelled: dict[str, str] = {}
    pairs, cells, headings = [], [], grid.head[columns.header].cells
    for row in grid.rows(columns.header + 1):
        if not all(map(row.cell, columns.ends)):
            raise InputError(f"row {row.number} does not name both of its ports.")
        if grid.separator and any(row.cells[len(headings) :]):
            raise InputError(f"row {row.number} has more cells than the header.")
        if row.cells == headings:
            continue
        ends = (spelled.setdefault(name.casefold(), name) for name in map(row.cell, columns.ends))
        pairs.append([names.setdefault(name, len(names)) for name in ends])
        cells.append(row.cell(columns.distance))
        rows_of.setdefault(cells[-1], row.number)
        check_count(len(names))
    values = _distances(rows_of, grid.separator)
    distance = np.full((len(names), len(names)), np.nan)
    places = tuple(np.array(pairs, int).reshape(-1, 2).T)
    given = [values[cell] for cell in cells]
    np.fmin.at(distance, places, given)
    start, end, heading = (headings[column] for column in (*columns.ends, columns.distance))
    read_as = [f"legs from {start!r} to {end!r} in {heading!r}"]
    if (distance[places] < given).any():
        read_as.append("the shortest of several for a pair")
    return Listing(list(names), distance=distance, unit=headers.unit_of(heading), read_as=read_as)


def _is_value(cell: str) -> bool:
    return is_blank(cell) or is_number(cell) or is_forbidding(cell)


def _square(grid: Grid, start: int) -> Listing | None:
    """Ports may be named above the columns, before the rows, both, or not at all."""
    top, *below = grid.head[start:]
    margin = min(next(c for c, cell in enumerate(r.cells) if cell) for r in grid.head[start:])
    across = _trimmed(top.cells[margin:])
    down = [row.cell(margin) for row in below]
    diagonal = {row.cell(margin + place) for place, row in enumerate([top, *below])}
    is_marked = all(is_blank(cell) or is_forbidding(cell) for cell in diagonal)
    bare = all(map(_is_value, across)) and (is_number(across[0]) or is_marked)
    both = (
        not bare and down and 2 * len(set(map(folded, down)) & set(map(folded, across))) > len(down)
    )
    columns_named = not bare and not any(is_blank(cell) or is_number(cell) for cell in across)
    if both:
        lacks_corner = folded(across[0]) in map(folded, down)
        names, labelled = across if lacks_corner else across[1:], True
    elif bare or (columns_named and all(map(_is_value, down))):
        names, labelled = [] if bare else across, False
    elif all(map(_is_value, across[1:])):
        names, labelled = [], True
    else:
        return None
    first = margin + labelled
    body = grid.head[start + bool(names) :]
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
    if name := next(filter(_TOTAL.fullmatch, [*names, *labels]), None):
        raise InputError(f"{name!r} is a total, not a port. Remove its row and its column.")
    values = _distances(rows_of, grid.separator)
    find = _Finder(names)
    distance = np.full((len(names), len(names)), np.nan)
    seen = set[int]()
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
        if place in seen:
            raise InputError(f"row {row.number} is the second for {names[place]}.")
        seen.add(place)
        distance[place, : len(row.cells) - 1] = [values[cell] for cell in row.cells[1:]]
    return Listing(
        names, distance=distance, read_as=["a square table, from its rows to its columns"]
    )


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((column + 1 for column, cell in enumerate(cells) if cell), default=0)]


def _distances(rows_of: dict[str, int], separator: str) -> dict[str, float]:
    forbidden = dict.fromkeys(filter(is_forbidding, rows_of), np.inf)
    values = read_numbers({c: row for c, row in rows_of.items() if c not in forbidden}, separator)
    for cell, value in values.items():
        if value < 0:
            raise InputError(
                f"row {rows_of[cell]}: the distance {cell} is negative. To forbid a leg, write x."
            )
    return values | forbidden


class _Finder:
    """The place of a name, exactly or else without case and accents; -1 if it has none."""

    def __init__(self, names: Sequence[str]) -> None:
        self._exact = {name: place for place, name in enumerate(names)}
        self._near: dict[str, int] = {}
        for place, name in enumerate(map(folded, names)):
            self._near[name] = -1 if name in self._near else place

    def __call__(self, name: str) -> int:
        return self._exact.get(name, self._near.get(folded(name), -1))


def cut_down(table: Listing, listing: L) -> L:
    """`listing` with the table's distances between its ports, matched by name or by code."""
    assert table.distance is not None
    find = _Finder(table.names)
    codes = listing.codes or listing.names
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
    return replace(
        listing,
        distance=distance,
        metric="table",
        unit=table.unit,
        read_as=listing.read_as + table.read_as,
    )
