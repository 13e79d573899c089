"""A list of ports: a row for each, with coordinates or a UN/LOCODE."""

import logging
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from feederlab.errors import InputError
from feederlab.formats.listing import Listing, OtherColumns, check_count
from feederlab.formats.lists.columns import Columns, find_columns
from feederlab.formats.options import ListOptions
from feederlab.formats.positions.coordinates import Point, Positions, read_positions
from feederlab.formats.positions.locodes import look_up
from feederlab.formats.quantities.headings import distance_unit, with_unit
from feederlab.formats.quantities.units import Unit
from feederlab.formats.tables.grid import Grid, Row, check_computed, heading_at
from feederlab.formats.tables.headers import is_a_total
from feederlab.formats.tables.numbers import Notation, decimal_mark_in, read_numbers
from feederlab.support.words import comma_list

log = logging.getLogger(__name__)

_PLACEHOLDER = (0, 0)  # what geocoders and empty forms give; there is only sea
_MOST_NAMED = 40


def read_port_list(grid: Grid, options: ListOptions) -> Listing:
    columns = find_columns(grid.head, options)
    rows, comments = _port_rows(grid, columns)
    listing = ports_in(rows, columns, options, grid.separator)
    assert listing.other_columns is not None
    others = listing.other_columns._replace(beside=grid.beside, comments=comments)
    return replace(listing, other_columns=others, comments=comments)


def ports_in(
    rows: Sequence[Row],
    columns: Columns,
    options: ListOptions,
    separator: str,
    elsewhere: Mapping[str, Point] | None = None,
) -> Listing:
    """The ports in some rows. `elsewhere` has positions, by name, for rows that have none."""
    check_computed(rows, columns.taken)
    codes = ["".join(map(row.cell, columns.code)) for row in rows]
    as_written = [row.cell(columns.name) or code for row, code in zip(rows, codes, strict=True)]
    names = _unique_names(as_written, rows, columns)
    positions = _positions(rows, names, codes, columns, options, separator)
    if columns.pair is None and columns.name is None:
        # The code is the name, and the name that UN/LOCODE has may stand for it.
        codes = [port.name if port else "" for port in map(look_up, codes)]

    points = positions.points
    if elsewhere and columns.geographic:
        points = [at or elsewhere.get(name) for at, name in zip(points, names, strict=True)]
    lacking = [f"{names[i]} (row {rows[i].number})" for i, at in enumerate(points) if at is None]
    has_positions = not (lacking and options.distances)
    if lacking and has_positions:
        _warn_of_missing(lacking, columns, options)
    kept = [i for i, point in enumerate(points) if point is not None or not has_positions]
    decimal_mark = decimal_mark_in(row.cell(c) for row in rows for c in positions.columns)
    listing = Listing(
        names=[names[i] for i in kept],
        codes=[codes[i] for i in kept],
        as_written=[as_written[i] for i in kept],
        other_columns=OtherColumns(
            rows=[rows[i] for i in kept],
            headings=columns.headings,
            taken=columns.taken | positions.columns,
            notation=Notation(separator, options.thousands, decimal_mark),
        ),
        read_as=[] if columns.name is None else [f"names in {columns.label(columns.name)}"],
    )
    if not has_positions:
        return listing
    listing.coordinates = np.array([points[i] for i in kept], float).reshape(-1, 2)
    listing.geographic = columns.geographic
    listing.read_as.append(positions.read_as)
    return with_unit(listing, None if columns.geographic else _planar_unit(columns))


def _positions(
    rows: Sequence[Row],
    names: Sequence[str],
    codes: Sequence[str],
    columns: Columns,
    options: ListOptions,
    separator: str,
) -> Positions:
    if columns.pair is None:
        points = [port and port.position for port in map(look_up, codes)]
        found = Positions(points, "positions by UN/LOCODE", columns=set())
    elif columns.geographic:
        found = read_positions(rows, names, columns, options)
    else:
        read_as = "x in {}, y in {}".format(*map(columns.label, columns.pair))
        found = Positions(_planar(rows, columns.pair, separator), read_as, set(columns.pair))
    if columns.geographic or options.metric in ("sea", "great-circle"):
        return found._replace(points=[None if at == _PLACEHOLDER else at for at in found.points])
    return found


def _planar_unit(columns: Columns) -> Unit | None:
    units = {distance_unit(heading_at(columns.headings, c)) for c in columns.pair or ()} - {None}
    if len(units) > 1:
        raise InputError("x and y have different units. Convert one.")
    return next(iter(units), None)


def _port_rows(grid: Grid, columns: Columns) -> tuple[list[Row], list[str]]:
    """The rows of the ports, and the texts of the titles and the comments."""
    rows: list[Row] = []
    header = columns.header
    others = [row for row in grid.head[: columns.start] if not header or row.number < header.number]
    repeated = [row.cells for row in grid.head[len(others) : columns.start]]
    for row in grid.rows(columns.start):
        if row.cells[0].startswith("# ") or (row.cells[0][:1] == "#" and row.filled == 1):
            others.append(row)
        elif row.cells not in repeated:
            if header and grid.separator and any(row.cells[len(header.cells) :]):
                raise InputError(
                    f"row {row.number} has more cells than the header, so its columns may have "
                    f"shifted. Put quotes around any name or number that holds {grid.separator!r}."
                )
            rows.append(row)
            check_count(len(rows))
    has_a_position = rows and any(map(rows[-1].cell, columns.pair or ()))
    if rows and is_a_total(next(filter(None, rows[-1].cells))) and not has_a_position:
        rows.pop()
    return rows, [row.text for row in others]


def _unique_names(names: list[str], rows: Sequence[Row], columns: Columns) -> list[str]:
    if columns.name is not None and not all(names):
        nameless = [str(row.number) for row, name in zip(rows, names, strict=True) if not name]
        log.warning(
            "These rows have no name, and go by their place in the list: %s.", comma_list(nameless)
        )
    names = [name or str(place) for place, name in enumerate(names, 1)]
    repeated = [name for name, count in Counter(names).items() if count > 1]
    if repeated:
        log.warning(
            "Several rows are called %s. Each is a port, and is numbered.", comma_list(repeated)
        )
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
    values = read_numbers(dict(reversed(rows_of.items())), Notation(separator, can_be_told=False))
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
            f"{told}: {comma_list(lacking, _MOST_NAMED)}. Add their coordinates, or leave them out "
            "with --skip-missing."
        )
    log.warning("Left out of the list, since %s: %s.", told, comma_list(lacking, _MOST_NAMED))
