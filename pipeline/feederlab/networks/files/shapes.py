"""Guessing from its headings and its labels which table a sheet is, and in which layout."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

from feederlab.errors import InputError
from feederlab.formats.listing import folded
from feederlab.formats.lists.columns import find_columns
from feederlab.formats.options import ListOptions
from feederlab.formats.quantities.statements import clauses_of, stated_in, terms_of
from feederlab.formats.quantities.units import CURRENCY
from feederlab.formats.tables import headers
from feederlab.formats.tables.grid import Row
from feederlab.formats.tables.numbers import is_blank, is_number
from feederlab.networks.files import layouts
from feederlab.networks.files.layouts import COLUMNS, MATRIX, ROWS, Frame, Shape, are_figures
from feederlab.networks.files.sources import MOST_ROWS, Sheet
from feederlab.networks.files.vocabulary import matches, phrases, tables, vocabulary, words_in

_MOST_TITLES, _MOST_HEADINGS = 40, 200
_OF_A_PLACE = {"lat": "latitude", "position": "position", "code": "code"}


class Known(NamedTuple):
    """The folded cells of the tables of ports and of the fleet, among which their names are."""

    ports: frozenset[str] = frozenset()
    fleet: frozenset[str] = frozenset()


def known_in(sheets: Sequence[Sheet], options: ListOptions, told: Callable[[Sheet], str]) -> Known:
    found: dict[str, set[str]] = {table: set() for table in Known._fields}
    for sheet in (part for whole in sheets for part in parts_of(whole, Known())):
        shape = shape_of(sheet, Known(), told(sheet), options)
        if shape and shape.table in found:
            cells = (cell for row in layouts.laid_out(sheet, shape, ()).rows for cell in row.cells)
            found[shape.table].update(
                folded(cell) for cell in cells if cell and not is_number(cell)
            )
    return Known(*map(frozenset, found.values()))


def parts_of(sheet: Sheet, known: Known) -> Iterator[Sheet]:
    """A sheet may have further tables below its first, each after an empty row."""
    rows, starts = sheet.rows, [0]
    # A block begins after an empty row, unless only titles have come since the last one began.
    blocks = [0]
    for at in range(1, len(rows)) if len(rows) <= MOST_ROWS else ():  # More are refused.
        is_apart = rows[at].number > rows[at - 1].number + 1 and len(blocks) < _MOST_HEADINGS
        if is_apart and sum(row.filled > 1 for row in rows[blocks[-1] : at]) > 1:
            blocks.append(at)
    seen: list[list[str]] = []
    for start, end in pairwise([*blocks, len(rows)]) if blocks[1:] else ():
        block = sheet._replace(rows=rows[start:end])
        first = next((row for row in block.rows if row.filled > 1), rows[start])
        may_be_a_header = not start or _qualifies(first) or matches(first.cells[0], "fleet")
        shape = shape_of(block, known, "", ListOptions()) if may_be_a_header else None
        # A header that comes again goes on with its table, unless a title makes that a new one.
        is_again = first.cells in seen and not (shape and shape.layout != ROWS)
        has_a_title = first is not rows[start] and (
            not shape or shape.table in ("demand", "services")
        )
        starts += [start] if seen and (has_a_title if is_again else shape) else []
        seen += [first.cells] if shape or not start else []
    for start, end in pairwise([*starts, len(rows)]):
        name = f"{sheet.name} from row {rows[start].number}" if start else sheet.name
        part = sheet._replace(name=name, rows=rows[start:end])
        yield part._replace(table="", beside=()) if start else part


def shape_of(sheet: Sheet, known: Known, table: str, options: ListOptions) -> Shape | None:
    """`table` is that which the sheet is known to be, or "". A matrix may be of no known table."""
    head = [row for row in sheet.rows if not layouts.is_a_comment(row)][:_MOST_TITLES]
    candidates = [
        _by_headings(head, table, ROWS),
        _by_headings(layouts.turned(head), table, COLUMNS),
    ]
    score, shape = max(candidates, key=lambda found: found[0])
    matrix = _matrix(head, known) if table in ("", "demand", "fuel", "distances") else None
    if matrix and not (shape and score >= 3):
        return matrix._replace(table=table or matrix.table)
    if shape or not table:
        return shape
    header = next((row for row in head if row.filled > 1), None)
    if table == "ports" and head:
        with suppress(InputError):
            header = find_columns(head, options).header
    return Shape(table, ROWS, (header.number,) if header else ())


def _by_headings(rows: Sequence[Row], table: str, layout: str) -> tuple[float, Shape | None]:
    """The header and the table with the most known fields, and of equals the most headings."""
    best: tuple[float, Shape | None] = (0.0, None)
    for header in _headers(rows[:_MOST_TITLES]):
        headings = layouts.headings_of(header)[:_MOST_HEADINGS]
        for name in [table] if table else sorted(tables(), key=lambda name: name != "fuel"):
            named = [_fields_named(heading, name) for heading in headings]
            has = {field for found, _ in named for field in found}
            weights = {
                found[0]: weight for found, weight in sorted(named, key=itemgetter(1)) if found
            }
            score = sum(weights.values()) + sum(weight for _, weight in named) / _MOST_HEADINGS
            is_told = all(has & group for group in tables()[name].told_by)
            is_enough = is_told or (table and (layout == ROWS or score >= 3))
            if score > best[0] and is_enough and any(weight == 1 for _, weight in named):
                best = score, Shape(name, layout, tuple(row.number for row in header))
    return best[0], best[1] and _with_a_second_row(best[1], rows)


def _with_a_second_row(shape: Shape, rows: Sequence[Row]) -> Shape:
    """Units below a header, or groups above it, add nothing to its columns of names."""
    by_number, fields = {row.number: row for row in rows}, tables()[shape.table].fields
    own = by_number[shape.header[0]]
    named = (_fields_named(heading, shape.table) for heading in own.cells)
    of_names = [
        c for c, (found, weight) in enumerate(named) if weight == 1 and not fields[found[0]].unit
    ]
    for other in filter(None, (by_number.get(own.number + step) for step in (1, -1))):
        has_no_name = all(is_blank(other.cell(c)) or other.cell(c) == own.cell(c) for c in of_names)
        is_a_title = other.number < own.number and other.filled < 2
        if (
            len(shape.header) == 1
            and of_names
            and has_no_name
            and _qualifies(other)
            and not is_a_title
        ):
            return shape._replace(header=tuple(sorted((own.number, other.number))))
    return shape


def _headers(rows: Sequence[Row]) -> Iterator[Sequence[Row]]:
    """Two rows come before one, so that they win a tie."""
    for upper, lower in pairwise([*rows, Row(0, [])]):
        if lower.number == upper.number + 1 and _qualifies(lower):
            yield upper, lower
        if upper.filled > 1 or all(row.filled < 2 for row in rows):
            yield (upper,)


def _qualifies(row: Row) -> bool:
    """Whether it has no figure, but for the lengths of boxes, or the numbers of calls."""
    numbers = [cell for cell in row.cells if is_number(cell)]
    counts = numbers == list(map(str, range(1, max(len(numbers), 2) + 1))) and not row.cells[0]
    return counts or not set(numbers) - {"20", "40", "45"}


def _fields_named(heading: str, table: str) -> tuple[list[str], float]:
    """The fields that it may name, and 1 if that is certain."""
    if not heading or (is_number(heading) and heading not in ("20", "40")):
        return [], 0
    found = matches(heading, table)
    if table == "ports" and not (found and not found[0].left):
        if places := [_OF_A_PLACE[r] for r in headers.roles_of(heading) if r in _OF_A_PLACE]:
            return places, 0.5
        if headers.name_column([heading]) is not None:
            return ["port"], 1
    return [each.field.name for each in found], 0 if not found else 0.4 if found[0].left else 1


def _matrix(head: Sequence[Row], known: Known) -> Shape | None:
    """Ports down and across, or classes and speeds."""

    def mostly(labels: Sequence[str], test: Callable[[str], bool]) -> bool:
        telling = [label for label in labels if label and not headers.mentions_a_total(label)]
        return 2 * sum(map(test, telling)) > len(telling)

    def is_a_port(label: str) -> bool:
        return layouts.is_a_port(label, known.ports) and not is_number(label)

    for at, row in enumerate(head):
        body = [below for below in head[at + 1 : at + 6] if below.filled > 1]
        labels = layouts.column_of_labels(body, known.ports)
        down = [below.cell(labels) for below in body]
        across = [label for column, label in enumerate(row.cells) if column != labels]
        cells = [cell for below in body for c, cell in enumerate(below.cells) if c != labels]
        if not any(map(layouts.is_a_figure, cells)) or any(map(is_a_port, cells)):
            continue
        if mostly(across, is_a_port) and mostly(down, is_a_port):
            return Shape("", MATRIX, (row.number,))
        for classes, speeds in ((down, across), (across, down)):
            are_classes = mostly(classes, lambda label: folded(label) in known.fleet)
            if are_classes and not are_figures(classes) and mostly(speeds, _is_a_speed):
                return Shape("fuel", MATRIX, (row.number,))
    return None


def _is_a_speed(label: str) -> bool:
    return is_number(number := label.partition(" ")[0].lower().rstrip("knots")) and (
        5 <= float(number.replace(",", ".").replace("'", "")[:4]) <= 40
    )


def likely_shape(sheet: Sheet, among: Sequence[str]) -> Shape | None:
    """That of one of these tables, if the sheet has two of its fields, though too few to tell."""
    head = [row for row in sheet.rows if not layouts.is_a_comment(row)]
    is_called_so = any(
        name <= words_in(sheet.title) for name in phrases(vocabulary()["of_services"])
    )
    if "services" in among and is_called_so:
        return _by_headings(head, "services", ROWS)[1]
    found = (_by_headings(head, table, ROWS) for table in among if table != "services")
    score, shape = max(found, key=itemgetter(0), default=(0, None))
    return shape if score >= 2 else None


def field_of_a_matrix(frame: Frame) -> str:
    """What its remarks say that its cells hold. Those nearest to it count first."""
    for clause in reversed(list(clauses_of(frame.remarks))):
        words = words_in(clause)
        named = [m.field.name for table in ("distances", "demand") for m in matches(clause, table)]
        if stated_in(terms_of(clause), [CURRENCY]).units and "volume" not in words:
            named.append("revenue")
        if (
            words & {"transit", "time", "cost", "share", "empty", "empties"}
            and "freight" not in words
        ):
            return ""
        for field in ("distance", "turnover", "revenue", "volume"):
            if field in named:
                return field
    return ""
