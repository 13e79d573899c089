"""A user's own distances: a square table, or a row for each pair."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from feederlab.errors import InputError, suggestion
from feederlab.formats.distances.pair_columns import PairColumns, find_pair_columns
from feederlab.formats.listing import L, Listing, check_count, folded
from feederlab.formats.options import ListOptions
from feederlab.formats.quantities.cells import Quantities, read_quantities
from feederlab.formats.quantities.distances import distance_unit, with_unit
from feederlab.formats.quantities.units import DISTANCE, TIME, Unit, unknown
from feederlab.formats.tables import headers
from feederlab.formats.tables.grid import Grid, Row, rows_by_cell
from feederlab.formats.tables.numbers import (
    Notation,
    is_blank,
    is_forbidding,
    is_number,
)
from feederlab.formats.unread.account import Account
from feederlab.formats.unread.judging import judged, leftover_columns
from feederlab.formats.unread.rules import OF_UNITS, has_words
from feederlab.support.arrays import Floats
from feederlab.support.words import comma_list


class _Layout(NamedTuple):
    """Where a square table lies in its grid.

    Attributes:
        start: The place of its first row of distances in the head.
        names: Those above its columns, if it has any.
        first: Its first column of distances.
        labelled: Whether a name stands before each row.
    """

    start: int
    names: list[str]
    first: int
    labelled: bool


def read_table(grid: Grid, options: ListOptions) -> Listing | None:
    """The table, with NaN where it has no distance; None if the grid is no distance table."""
    notation = Notation(grid.separator, options.thousands)
    if found := find_pair_columns(grid.head, options):
        return _pairs(grid, found, notation)
    start = next((at for at, row in enumerate(grid.head) if row.filled > 1), None)
    return None if start is None else _square(grid, start, notation)


def _pairs(grid: Grid, columns: PairColumns, notation: Notation) -> Listing:
    """Read a table with a row per leg. If a leg has several, the shortest counts."""
    numbered = [f"column {number}" for number in range(1, len(grid.head[-1].cells) + 1)]
    headings = grid.head[columns.header].cells if columns.is_headed else numbered
    rows = [row for row in grid.rows(columns.header + 1) if row.cells != headings]
    names: dict[str, int] = {}
    spelled: dict[str, str] = {}
    pairs = []
    for row in rows:
        if not all(map(row.cell, columns.ends)):
            raise InputError(f"row {row.number} does not name both of its ports.")
        if grid.separator and any(row.cells[len(headings) :]):
            raise InputError(f"row {row.number} has more cells than the header.")
        ends = (spelled.setdefault(name.casefold(), name) for name in map(row.cell, columns.ends))
        pairs.append([names.setdefault(name, len(names)) for name in ends])
        check_count(len(names))
    given, unit = _legs(rows, columns.distance, headings, notation)
    distance = np.full((len(names), len(names)), np.nan)
    places = tuple(np.array(pairs, int).reshape(-1, 2).T)
    np.fmin.at(distance, places, given)
    start, end = (repr(headings[column]) for column in columns.ends)
    added = " + ".join(repr(headings[column]) for column in columns.distance)
    read_as = [f"legs from {start} to {end} in {added}"]
    if (distance[places] < given).any():
        read_as.append("the shortest of several for a pair")
    others = leftover_columns(rows, headings, [*columns.ends, *columns.distance])
    of_units = [c for c, other in others.items() if has_words(OF_UNITS, other.name)]
    if of_units and unit is None:
        cells = list(dict.fromkeys(others.pop(of_units[0]).cells))
        unit = _unit_in_titles(cells) if len(cells) == 1 else None
        unit = unit or unknown(", ".join(cells))
    listing = Listing(
        names=list(names),
        distance=distance,
        read_as=read_as,
        comments=[row.text for row in grid.head[: columns.header + (not columns.is_headed)]],
        account=Account(tuple(map(judged, others.values()))),
    )
    return with_unit(listing, unit or _unit_in_titles(listing.comments))


def _legs(
    rows: Sequence[Row], columns: Sequence[int], headings: Sequence[str], notation: Notation
) -> tuple[Floats, Unit | None]:
    """Each row's sum of these columns, and its unit."""
    total = np.zeros(len(rows))
    units = set()
    for column in columns:
        rows_of = rows_by_cell(rows, column)
        values, unit = _distances(rows_of, distance_unit(headings[column]), notation)
        total += [values[row.cell(column)] for row in rows]
        units.add(unit)
    if len(units - {None}) > 1:
        raise InputError("the columns of distances have different units. Convert one.")
    return total, next(filter(None, units), None)


def _unit_in_titles(titles: Sequence[str]) -> Unit | None:
    """A title has all manner of words, so only the name of a unit counts there."""
    words = [word for title in titles for word in headers.tokens_of(title) if word != "sea"]
    units = {DISTANCE.units[word] for word in words if word in DISTANCE.units}
    if len(units) == 1:
        return units.pop()
    others = {word for word in words if len(word) > 1} & {*DISTANCE.doubtful, *TIME.units}
    is_in_doubt = units or others
    return unknown(" ".join(titles)) if is_in_doubt else None


def _is_value(cell: str) -> bool:
    return is_blank(cell) or is_number(cell) or is_forbidding(cell)


def _square(grid: Grid, start: int, notation: Notation) -> Listing | None:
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
    corner = across[0] if both and len(names) < len(across) else ""
    titles = [row.text for row in grid.head[:start]]
    layout = _Layout(start + bool(names), names, first, labelled)
    unit = distance_unit(corner) or _unit_in_titles([*titles, corner])
    table = _square_rows(grid, layout, unit, notation)
    assert table.distance is not None
    is_turned = re.match(r"(?i)(to|nach)\W+(from|von)\b", corner)
    if is_turned and (table.distance > table.distance.T).any():
        raise InputError(
            f"its corner says {corner!r}, but a row is where a leg starts. Turn the table, or if "
            "the rows are the starts, write from/to there."
        )
    return replace(table, comments=titles)


def _square_rows(grid: Grid, layout: _Layout, unit: Unit | None, notation: Notation) -> Listing:
    start, names, first, labelled = layout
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
    if name := next(filter(headers.is_a_total, [*names, *labels]), None):
        raise InputError(f"{name!r} is a total, not a port. Remove its row and its column.")
    values, unit = _distances(rows_of, unit, notation)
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
    read_as = ["a square table, from its rows to its columns"]
    return with_unit(Listing(names, distance=distance, read_as=read_as), unit)


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((column + 1 for column, cell in enumerate(cells) if cell), default=0)]


def _distances(rows_of: dict[str, int], unit: Unit | None, notation: Notation) -> Quantities:
    forbidden = dict.fromkeys(filter(is_forbidding, rows_of), np.inf)
    others = {cell: row for cell, row in rows_of.items() if cell not in forbidden}
    values, unit = read_quantities(others, DISTANCE, unit, notation)
    for cell, value in values.items():
        if value < 0:
            raise InputError(
                f"row {rows_of[cell]}: the distance {cell} is negative. To forbid a leg, write x."
            )
    return Quantities(values | forbidden, unit)


class _Finder:
    """The place of a name, exactly or else without case and accents; -1 if it has none."""

    def __init__(self, names: Sequence[str]) -> None:
        self._exact = {name: place for place, name in enumerate(names)}
        self._near: dict[str, int] = {}
        for place, name in enumerate(map(folded, names)):
            self._near[name] = -1 if name in self._near else place

    def __call__(self, name: str) -> int:
        return self._exact.get(name, self._near.get(folded(name), -1))


def cut_down(table: Listing, listing: L, must_have_all: bool = True) -> L:
    """`listing` with the table's distances between its ports, matched by name or by code."""
    assert table.distance is not None
    find = _Finder(table.names)
    known_as = zip(*filter(None, [listing.names, listing.codes, listing.as_written]), strict=True)
    places = [next((place for place in map(find, names) if place >= 0), -1) for names in known_as]
    if max(places) < 0 and table.names == [str(place + 1) for place in range(len(places))]:
        places = list(range(len(places)))  # A table without names is in the list's order.
    absent = [name for name, place in zip(listing.names, places, strict=True) if place < 0]
    if absent and must_have_all:
        text = f"it has no distances for {comma_list(absent)}.{suggestion(absent[0], table.names)}"
        raise InputError(" ".join([text, *listing.guesses]))
    distance = table.distance[np.ix_(places, places)]
    distance[np.equal.outer(places, places)] = 0.0  # Several rows may be calls at one port.
    distance[np.less(places, 0)] = distance[:, np.less(places, 0)] = np.nan
    return replace(
        listing,
        distance=distance,
        metric="table",
        unit=table.unit,
        unknown_unit=table.unknown_unit,
        read_as=listing.read_as + table.read_as,
    )
