"""Finding a port list's header, and the columns that hold its names and coordinates."""

import logging
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from feederlab.errors import InputError
from feederlab.formats.listing import folded
from feederlab.formats.options import ListOptions
from feederlab.formats.positions.degrees import hemisphere_of, split_position
from feederlab.formats.positions.locodes import is_locode, look_up
from feederlab.formats.quantities.headings import meaning_of, only_qualifies
from feederlab.formats.tables import headers
from feederlab.formats.tables.grid import Row, heading_at
from feederlab.formats.tables.headers import column_named
from feederlab.formats.tables.numbers import is_blank, is_number
from feederlab.support.words import comma_list

log = logging.getLogger(__name__)

_HOW_TO_NAME = (
    "Name the columns with --lat-column and --lon-column, or --x-column and --y-column, "
    "by heading or by number."
)


@dataclass(frozen=True)
class Columns:
    """The ports begin at row `start` of the grid's head. Columns count from 0.

    `pair` is (latitude, longitude) if `geographic`, else (x, y). If both are one column, it
    holds whole positions. A list without coordinates has no pair.
    """

    start: int
    header: Row | None
    pair: tuple[int, int] | None = None
    geographic: bool = True
    name: int | None = None
    code: tuple[int, ...] = ()

    @property
    def headings(self) -> Sequence[str]:
        return self.header.cells if self.header else ()

    @property
    def taken(self) -> frozenset[int]:
        named = () if self.name is None else (self.name,)
        return frozenset([*(self.pair or ()), *named, *self.code])

    def label(self, column: int) -> str:
        heading = heading_at(self.headings, column)
        return repr(heading) if heading else f"column {column + 1}"


def find_columns(head: Sequence[Row], options: ListOptions) -> Columns:
    found = _from_options(head, options) or _by_headings(head) or _without_header(head, options)
    if found.header:
        header, rows_below = _joined_header(
            head, found.start - 1, found.taken, has_angles=found.pair is not None
        )
        found = replace(found, start=found.start + rows_below, header=header)
    if options.name_column:
        name = column_named(options.name_column, found.headings, "--name-column")
        return replace(found, name=name)
    if found.name is None and not found.code:
        return replace(found, name=_unheaded_names(head[found.start :], found))
    return found


def _unheaded_names(rows: Sequence[Row], found: Columns) -> int | None:
    """Texts that tell the ports apart, else the file's own numbers, else any texts."""
    with_a_meaning = [c for c, heading in enumerate(found.headings) if meaning_of(heading)]
    texts = _text_columns(rows, [*(found.pair or ()), *with_a_meaning])
    numbers = [c for c, heading in enumerate(found.headings) if headers.is_of_numbering(heading)]
    distinct = [c for c in (*texts, *numbers) if len({row.cell(c) for row in rows}) == len(rows)]
    return next(iter([*distinct, *texts, *numbers]), None)


def _with_header(head: Sequence[Row], at: int, pair: tuple[int, int] | None, geo: bool) -> Columns:
    headings = head[at].cells
    codes = tuple(headers.columns_with("code", headings)[:1])
    return Columns(at + 1, head[at], pair, geo, headers.name_column(headings), codes)


def _from_options(head: Sequence[Row], options: ListOptions) -> Columns | None:
    geographic = bool(options.lat_column or options.lon_column)
    if geographic and (options.x_column or options.y_column):
        raise InputError("name either latitude and longitude columns, or x and y, but not both.")
    roles = ("lat", "lon") if geographic else ("x", "y")
    told = {role: getattr(options, f"{role}_column") for role in roles}
    if not any(told.values()):
        return None
    named = {folded(choice) for choice in told.values() if choice and not choice.isdecimal()}
    tables = [at for at, row in enumerate(head) if row.filled > 1] or [0]
    at = next((at for at in tables if named & set(map(folded, head[at].cells))), tables[0])
    pair = []
    for role, choice in told.items():
        guesses = _with_degrees(role, head[at].cells)
        if not choice and len(guesses) != 1:
            raise InputError(f"give --{role}-column too.")
        pair.append(
            column_named(choice, head[at].cells, f"--{role}-column") if choice else guesses[0]
        )
    if named or all(
        re.search(r"[^\W\d]", cell) and not _is_angle(cell) for cell in map(head[at].cell, pair)
    ):
        return _with_header(head, at, (pair[0], pair[1]), geographic)
    return Columns(at, None, (pair[0], pair[1]), geographic)


def _with_degrees(role: str, headings: Sequence[str]) -> list[int]:
    """The columns of an axis, without those of only its minutes, seconds or hemisphere."""
    found = headers.columns_with(role, headings)
    return [c for c in found if not headers.part_of_an_angle(headings[c])] or found


def _by_headings(head: Sequence[Row]) -> Columns | None:
    for at, row in enumerate(head):
        if any(map(is_number, row.cells)) and sum(map(is_number, row.cells)) > row.filled / 2:
            break
        for roles, geographic in ((("lat", "lon"), True), (("x", "y"), False)):
            first, second = (_with_degrees(role, row.cells) for role in roles)
            if first and second and first != second:
                if len(first + second) > 2:
                    options = ", ".join(row.cells[column] for column in sorted(first + second))
                    raise InputError(
                        f"row {row.number}: several columns may hold the coordinates ({options}). "
                        + _HOW_TO_NAME
                    )
                return _with_header(head, at, (first[0], second[0]), geographic)
        if row.filled > 1:
            for column in headers.columns_with("position", row.cells):
                if any(_is_position(below.cell(column)) for below in head[at + 1 :]):
                    return _with_header(head, at, (column, column), True)
    return None


def _without_header(head: Sequence[Row], options: ListOptions) -> Columns:
    """Find the columns by what their cells hold, where nothing is headed as coordinates."""
    if all(re.fullmatch("[A-Z]{2},[A-Z0-9]{0,3}", f"{r.cell(1)},{r.cell(2)}") for r in head) and (
        min(len(row.cells) for row in head) >= 11
    ):
        return Columns(0, None, (10, 10), name=3, code=(1, 2))  # UNECE's own layout
    at = next((at for at, row in enumerate(head) if row.filled > 1), 0)
    rows = head[at:]
    width = max(len(row.cells) for row in head)
    numeric = [
        c for c in range(width) if _mostly(rows, c, lambda cell: _is_angle(cell) or is_number(cell))
    ]
    numeric = [c for c in numeric if not _holds_cargo(rows[0].cell(c), c, options)]
    north = [c for c in numeric if _mostly(rows, c, lambda cell: hemisphere_of(cell) in ("N", "S"))]
    east = [
        c for c in numeric if _mostly(rows, c, lambda cell: hemisphere_of(cell) in ("E", "W", "O"))
    ]
    positions = [c for c in range(width) if c not in numeric and _mostly(rows, c, _is_position)]
    pair, geographic = None, True
    if len(north) == len(east) == 1:
        pair = north[0], east[0]
    elif len(positions) == 1:
        pair = positions[0], positions[0]
    elif len(numeric) == 2 and options.metric and any(map(is_number, rows[0].cells)):
        pair, geographic = (numeric[0], numeric[1]), options.metric != "euclidean"
    if pair:
        if re.search(r"\d", rows[0].cell(pair[0])) or not rows[0].cell(pair[0]):
            return Columns(at, None, pair, geographic)
        return _with_header(head, at, pair, geographic)
    return _without_coordinates(head, options, len(numeric))


def _without_coordinates(head: Sequence[Row], options: ListOptions, numeric: int) -> Columns:
    for at, row in enumerate(head[:-1]):
        found = _with_header(head, at, None, True)
        if found.code or (found.name is not None and options.distances):
            return found
        elif found.name is not None and all(is_locode(r.cell(found.name)) for r in head[at + 1 :]):
            return replace(found, name=None, code=(found.name,))
        if row.filled > 1 or look_up(row.cells[0]):
            break
    of_codes = [c for c in range(max(len(row.cells) for row in head)) if _mostly(head, c, look_up)]
    if len({tuple(row.cell(column).upper() for row in head) for column in of_codes}) > 1:
        raise InputError(
            "several of its columns have UN/LOCODEs, as a table of legs has. Head them from, to "
            "and distance. If it is a list of ports, head their column UN/LOCODE."
        )
    for column in of_codes:
        if numeric < 2:
            start = next(at for at, row in enumerate(head) if is_locode(row.cell(column)))
            for row in head[:start]:
                log.warning("Row %d (%s) is taken for a heading.", row.number, row.cell(column))
            return Columns(start, None, code=(column,))
    if options.distances and all(row.filled == 1 for row in head):
        return Columns(0, None, name=next(c for c, cell in enumerate(head[0].cells) if cell))
    first = next((row for row in head if row.filled > 1), head[0])
    raise InputError(
        f"no columns of coordinates are found; row {first.number} has: "
        f"{comma_list(list(filter(None, first.cells)))}. Head them latitude and longitude, or x "
        f"and y. {_HOW_TO_NAME} Without coordinates, list UN/LOCODEs or add --distances. "
        "A square table of distances has its names in the first row and column."
    )


def _holds_cargo(heading: str, column: int, options: ListOptions) -> bool:
    told = [
        part for choice in options.columns_of_quantities if choice for part in choice.split("+")
    ]
    named = set(map(folded, told)) & {folded(heading), str(column + 1)}
    return bool(named or meaning_of(heading))


def _mostly(rows: Sequence[Row], column: int, test: Callable[[str], object]) -> bool:
    cells = [row.cell(column) for row in rows if not is_blank(row.cell(column))]
    return bool(cells) and 2 * sum(bool(test(cell)) for cell in cells) >= len(cells)


def _text_columns(rows: Sequence[Row], taken: Sequence[int]) -> list[int]:
    """Columns of text, the one with the most different values first."""
    width = max((len(row.cells) for row in rows), default=0)
    texts = [c for c in range(width) if c not in taken and _mostly(rows, c, _is_text)]
    return sorted(texts, key=lambda column: -len({row.cell(column) for row in rows}))


def _is_text(cell: str) -> bool:
    is_a_flag = cell.casefold() in ("true", "false", "yes", "no")
    return not (is_number(cell) or is_a_flag or (len(cell) == 1 and cell in "NSEW"))


def _is_angle(cell: str) -> bool:
    return hemisphere_of(cell) is not None


def _is_position(cell: str) -> bool:
    try:
        return all(map(_is_angle, split_position(cell)))
    except ValueError:
        return False


def _joined_header(
    head: Sequence[Row], at: int, taken: Collection[int], has_angles: bool
) -> tuple[Row, int]:
    """The header `head[at]` as one row, and how many rows below it belong to it.

    `taken` are the columns of the names and the positions.
    """
    header = head[at]
    if at + 1 < len(head):
        lower = [
            cell if cell != header.cell(c) else "" for c, cell in enumerate(head[at + 1].cells)
        ]
        if _is_a_lower_header(Row(0, lower), taken, has_angles):
            cells = headers.joined_headings(header.cells, lower, lambda above, _: meaning_of(above))
            return Row(header.number, cells), 1
    if at and head[at - 1].number == header.number - 1:
        return Row(header.number, _under_quantities(head[at - 1].cells, header.cells)), 0
    return header, 0


def _is_a_lower_header(row: Row, taken: Collection[int], has_angles: bool) -> bool:
    """Whether a row has parts of angles, or else no port and no figure but lengths of boxes."""
    has_digits = [cell for cell in row.cells if re.search(r"\d", cell)]
    if has_angles and any(map(headers.part_of_an_angle, row.cells)) and not has_digits:
        return True
    return not any(map(row.cell, taken)) and all(map(only_qualifies, has_digits))


def _under_quantities(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    """The row above may be a title, so it adds only to headings that say nothing by themselves."""
    cells = []
    merged = ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        if above:
            merged = above if meaning_of(above) else ""
        if not (only_qualifies(below) or (above and not below)):
            merged = ""
        cells.append(f"{merged} {below}".strip())
    return cells
