"""A list of ports: a row for each, with coordinates or a UN/LOCODE."""

import logging
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from feederlab.errors import InputError
from feederlab.formats.columns import Columns, find_columns
from feederlab.formats.listing import Listing, OtherColumns, check_count
from feederlab.formats.options import ListOptions
from feederlab.formats.positions.coordinates import Point, read_positions
from feederlab.formats.positions.locodes import look_up
from feederlab.formats.tables.grid import Grid, Row
from feederlab.formats.tables.numbers import read_numbers
from feederlab.support.words import some

log = logging.getLogger(__name__)

_PLACEHOLDER = (0, 0)  # what geocoders and empty forms give; there is only sea
_MOST_NAMED = 40


def read_port_list(grid: Grid, options: ListOptions) -> Listing:
    columns = find_columns(grid.head, options)
    rows = _port_rows(grid, columns)
    codes = ["".join(map(row.cell, columns.code)) for row in rows]
    names = _names(rows, codes, columns)
    if columns.pair is None:
        found = list(map(look_up, codes))
        points = [port and port.position for port in found]
        read_as = "positions by UN/LOCODE"
        if columns.name is None:  # The code is the name, and the list's name may stand for it.
            codes = [port.name if port else "" for port in found]
    elif columns.geographic:
        points, read_as = read_positions(rows, names, columns, options)
    else:
        points = _planar(rows, columns.pair, grid.separator)
        read_as = "x in {}, y in {}".format(*map(columns.called, columns.pair))
    if columns.geographic or options.metric in ("sea", "great-circle"):
        points = [None if point == _PLACEHOLDER else point for point in points]
    named = [] if columns.name is None else [f"names in {columns.called(columns.name)}"]

    lacking = [f"{names[i]} (row {rows[i].number})" for i, at in enumerate(points) if at is None]
    others = OtherColumns(rows, columns.headings, columns.taken, grid.separator)
    if lacking and options.distances:
        return Listing(names, codes, other_columns=others, read_as=named)
    if lacking:
        _warn_of_missing(lacking, columns, options)
    kept = [i for i, point in enumerate(points) if point is not None]
    coordinates = np.array([points[i] for i in kept], float).reshape(-1, 2)
    return Listing(
        names=[names[i] for i in kept],
        codes=[codes[i] for i in kept],
        coordinates=coordinates,
        geographic=columns.geographic,
        other_columns=others._replace(rows=[rows[i] for i in kept]),
        read_as=[*named, read_as],
    )


def _port_rows(grid: Grid, columns: Columns) -> list[Row]:
    rows: list[Row] = []
    header = columns.header
    for row in grid.rows(columns.start):
        is_comment = row.cells[0].startswith("# ") or (row.cells[0][:1] == "#" and row.filled == 1)
        if is_comment or (header and row.cells == header.cells):
            continue
        if header and grid.separator and any(row.cells[len(header.cells) :]):
            raise InputError(
                f"row {row.number} has more cells than the header, so its columns may have "
                f"shifted. Put quotes around any name or number that holds {grid.separator!r}."
            )
        rows.append(row)
        check_count(len(rows))
    return rows


def _names(rows: Sequence[Row], codes: Sequence[str], columns: Columns) -> list[str]:
    """Each port's name, made unique."""
    names = [row.cell(columns.name) or code for row, code in zip(rows, codes, strict=True)]
    if columns.name is not None and not all(names):
        nameless = [str(row.number) for row, name in zip(rows, names, strict=True) if not name]
        log.warning(
            "These rows have no name, and go by their place in the list: %s.", some(nameless)
        )
    names = [name or str(place) for place, name in enumerate(names, 1)]
    repeated = [name for name, count in Counter(names).items() if count > 1]
    if repeated:
        log.warning("Several rows are called %s. Each is a port, and is numbered.", some(repeated))
    taken = set(names)
    counts = dict.fromkeys(repeated, 0)
    for place, name in enumerate(names):
        while name in counts and names[place] in taken:
            counts[name] += 1
            names[place] = f"{name} ({counts[name]})"
        taken.add(names[place])
    return names


def _planar(rows: Sequence[Row], pair: tuple[int, int], separator: str) -> list[Point]:
    rows_of = {row.cell(column): row.number for row in reversed(rows) for column in pair}
    values = read_numbers(dict(reversed(rows_of.items())), separator)
    points = [(values[row.cell(pair[0])], values[row.cell(pair[1])]) for row in rows]
    says_total = len(rows) > 1 and re.search(r"(?i)\b(totals?|summe|sum)\b", str(rows[-1].cells))
    if says_total and np.allclose(np.nansum(points[:-1], axis=0), points[-1]):
        raise InputError(f"row {rows[-1].number} is a total, not a port. Remove it.")
    return [None if np.isnan(point).any() else point for point in points]


def _warn_of_missing(lacking: list[str], columns: Columns, options: ListOptions) -> None:
    what = (
        "no coordinates, or 0, 0" if columns.pair else "a UN/LOCODE that is not in the offline list"
    )
    told = f"{len(lacking):,} of its ports {'has' if len(lacking) == 1 else 'have'} {what}"
    if not options.skip_missing:
        raise InputError(
            f"{told}: {some(lacking, _MOST_NAMED)}. Add their coordinates, or leave them out "
            "with --skip-missing."
        )
    log.warning("Left out of the list, since %s: %s.", told, some(lacking, _MOST_NAMED))
