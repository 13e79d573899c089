"""Telling which table a sheet is and in which layout, and making a plain table of it."""

import math
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from itertools import chain, pairwise, zip_longest
from operator import itemgetter
from typing import NamedTuple

from feederlab.errors import InputError
from feederlab.formats.listing import folded
from feederlab.formats.lists.columns import find_columns
from feederlab.formats.options import ListOptions
from feederlab.formats.positions.locodes import is_locode, look_up
from feederlab.formats.quantities.cells import split_figure
from feederlab.formats.quantities.statements import clauses_of, stated_in, terms_of
from feederlab.formats.quantities.units import CURRENCY
from feederlab.formats.tables.grid import NO_VALUE, Leftover, Row, heading_at
from feederlab.formats.tables.headers import (
    joined_headings,
    mentions_a_total,
    name_column,
    roles_of,
)
from feederlab.formats.tables.numbers import is_blank, is_forbidding, is_number
from feederlab.networks.files.sources import MOST_ROWS, Sheet
from feederlab.networks.files.vocabulary import matches, phrases, tables, vocabulary, words_in

# A row for each port, lane or class; a column for each; or labels down and across, and cells.
ROWS, COLUMNS, MATRIX = LAYOUTS = "rows", "columns", "matrix"
OF_A_MATRIX = "down", "across", "cells"

_LABELLED = re.compile(r"[*#] |[*#]\S+ \S|[\w ]{1,20}:( |$)")  # as "Source: budget" is
_LEAST_WORDS_OF_PROSE = 6

_MOST_TITLES, _MOST_HEADINGS = 40, 200
_OF_A_PLACE = {"lat": "latitude", "position": "position", "code": "code"}


class Shape(NamedTuple):
    """What a sheet is. `header` has the numbers of its rows, or of its columns."""

    table: str
    layout: str = ROWS
    header: tuple[int, ...] = ()


class Frame(NamedTuple):
    """A sheet as a plain table, with its titles and comments. A row's number counts `line`s."""

    sheet: Sheet
    headings: Sequence[str]
    rows: Sequence[Row]
    remarks: Sequence[str]
    line: str = "row"

    def heading(self, column: int) -> str:
        """The headings of a matrix are ours, and say nothing."""
        return "" if self.headings is OF_A_MATRIX else heading_at(self.headings, column)

    def cells(self, column: int) -> list[str]:
        """A column's cells that are not blank."""
        return [cell for row in self.rows if not is_blank(cell := row.cell(column))]


def is_a_figure(cell: str) -> bool:
    """Whether it is a number, with or without a unit."""
    number, marks = split_figure(cell)
    before = terms_of(cell.partition(number[:1])[0].rstrip() if marks else "")
    is_a_name = any(map(str.isalpha, stated_in(before, [CURRENCY]).others))  # as "Loop 2" is
    if cell == NO_VALUE or re.fullmatch(r"\d+:\d\d(:\d\d)?", cell):
        return True
    return is_number(number) and len(marks) < 32 and not is_a_name


def rough_value(cell: str) -> float:
    """A cell's figure, good enough to judge its size by. It is 0 if there is none."""
    digits = re.sub(r"(?<!\b0)[,.'’ ](?=\d{3}\b)", "", split_figure(cell)[0]).replace(",", ".")
    return float(digits) if re.fullmatch(r"\d{1,30}\.?\d*", digits) else 0.0


def are_figures(cells: Sequence[str]) -> bool:
    return 2 * sum(map(is_a_figure, cells[:200])) > len(cells[:200])


def is_a_comment(row: Row) -> bool:
    return row.cells[0].startswith("# ") and not re.match(r"# (of )?\w+$", row.cells[0])


def transpose(rows: Sequence[Row]) -> list[Row]:
    """Each column as a row, without the titles and the comments."""
    table = [row.cells for row in rows if not is_a_comment(row) and not _is_a_title(row, rows)]
    columns = enumerate(zip_longest(*table, fillvalue=""), 1)
    found = [Row(number, list(cells)) for number, cells in columns if any(cells)]
    for header in found[:1]:  # The corner above the labels is often empty.
        header.cells[0] = header.cells[0] or "name"
    return found


def _is_a_title(row: Row, rows: Sequence[Row]) -> bool:
    margin = next(c for c in range(len(row.cells)) if any(other.cell(c) for other in rows))
    return row.filled == 1 and bool(row.cells[margin])


def headings_of(header: Sequence[Row]) -> list[str]:
    rows = [row.cells for row in header]
    return joined_headings(rows[0], rows[1]) if rows[1:] else list(chain(*rows))


def is_a_port(cell: str, ports: Collection[str]) -> bool:
    return folded(cell) in ports or (cell.isupper() and is_locode(cell) and bool(look_up(cell)))


def to_frame(sheet: Sheet, shape: Shape, ports: Collection[str]) -> Frame:
    """A sheet as a plain table. `ports` has the folded names of the case's ports."""
    if shape.layout == MATRIX:
        sheet = _with_its_labels_first(sheet, shape, ports)
    rows, others = _without_a_list_below(sheet.rows, ports)
    if shape.layout == COLUMNS:
        others += [row for row in rows if is_a_comment(row) or _is_a_title(row, rows)]
        rows = transpose(rows)
    header = [row for row in rows if row.number in shape.header]
    others += [row for row in rows if row.number < min(shape.header, default=0)]
    repeated = [row.cells for row in header]
    body = [r for r in rows if r.number > max(shape.header, default=0) and r.cells not in repeated]
    headings = headings_of(header)
    last = max((row.number for row in body if row.filled > 1), default=math.inf)
    data: list[Row] = []
    for row in body:
        is_apart = bool(data) and row.number > max(last, data[-1].number + 1)
        if _is_a_remark(row, shape.table, is_apart, ports):
            others.append(row)
        elif shape.layout == MATRIX or not _is_a_row_of_totals(row, data, shape.table, ports):
            data.append(row)
    remarks = [sheet.title, *(row.text for row in others)]
    frame = Frame(sheet, headings, data, remarks, "column" if shape.layout == COLUMNS else "row")
    return _melt(frame, ports) if shape.layout == MATRIX else frame


def _without_a_list_below(
    rows: Sequence[Row], ports: Collection[str]
) -> tuple[list[Row], list[Row]]:
    """Labels with one value each, such as a price of fuel, may stand apart below a wider table."""
    end = max((at for at, row in enumerate(rows) if row.filled > 2), default=len(rows))
    for at in range(end + 1, len(rows)):
        is_apart = rows[at].number > rows[at - 1].number + 1
        if is_apart and not any(is_a_port(cell, ports) for row in rows[at:] for cell in row.cells):
            return list(rows[:at]), list(rows[at:])
    return list(rows), []


def _is_a_remark(row: Row, table: str, is_apart: bool, ports: Collection[str]) -> bool:
    """A name alone may be a port or a service, unless it stands apart below the table."""
    first = next(filter(None, row.cells))
    if is_a_comment(row) or row.filled > 2 or any(is_a_port(cell, ports) for cell in row.cells):
        return is_a_comment(row)
    if row.filled == 2 or is_number(first):
        return bool(_LABELLED.match(first)) and not any(map(is_number, row.cells))
    is_prose = _LABELLED.match(first) or len(first.split()) >= _LEAST_WORDS_OF_PROSE
    return bool(is_prose) or is_apart or table not in ("ports", "services")


def _is_a_row_of_totals(row: Row, above: Sequence[Row], table: str, ports: Collection[str]) -> bool:
    """A port, a class, a customer or a service may be called Total too."""
    texts = [cell for cell in row.cells if cell and not is_a_figure(cell)]
    if not any(map(mentions_a_total, texts)):
        return not texts and len(above) > 1 and _adds_up(row, above, share=0.01)
    if table == "services":
        return not any(port in folded(cell) for cell in texts for port in ports if len(port) > 2)
    if table in ("demand", "distances"):
        return sum(is_a_port(cell, ports) for cell in texts) < 2
    is_sparse = row.filled < min((other.filled for other in above), default=0)
    return is_sparse or _adds_up(row, above, share=0.5)


def _adds_up(row: Row, above: Sequence[Row], share: float) -> bool:
    """Whether that share of its figures are the sums or the means of those above."""

    sums = {
        c: sum(rough_value(r.cell(c)) for r in above)
        for c, cell in enumerate(row.cells)
        if rough_value(cell)
    }
    fitting = [
        any(
            math.isclose(rough_value(row.cells[c]), total / n, rel_tol=0.005)
            for n in (1, len(above))
        )
        for c, total in sums.items()
        if total
    ]
    return NO_VALUE in row.cells or (any(fitting) and sum(fitting) >= share * len(sums))


def column_of_labels(rows: Sequence[Row], ports: Collection[str]) -> int:
    """A matrix's column of labels: the one with the most ports, or else its first."""
    filled = sorted({c for row in rows for c, cell in enumerate(row.cells) if cell}) or [0]
    return max(filled, key=lambda c: sum(is_a_port(row.cell(c), ports) for row in rows[:20]))


def _with_its_labels_first(sheet: Sheet, shape: Shape, ports: Collection[str]) -> Sheet:
    """A matrix without its further columns of words, which are then beside it."""
    top = min(shape.header, default=0)
    body = [row for row in sheet.rows if row.number > top and row.filled > 1]
    header = next((row for row in sheet.rows if row.number == top), Row(0, []))
    kept, beside = [column_of_labels(body, ports)], list(sheet.beside)
    for column in range(max((len(row.cells) for row in (header, *body)), default=0)):
        cells = [cell for row in body if not is_blank(cell := row.cell(column))]
        if column not in kept and (is_a_port(header.cell(column), ports) or are_figures(cells)):
            kept.append(column)
        elif column not in kept and cells and header.cell(column):
            beside.append(Leftover(header.cell(column), cells, is_a_column=True))
    rows = (
        Row(row.number, list(map(row.cell, kept))) if row.number >= top and row.filled > 1 else row
        for row in sheet.rows
    )
    return sheet._replace(rows=[row for row in rows if row.filled], beside=beside)


def _melt(matrix: Frame, ports: Collection[str]) -> Frame:
    """A row for each cell of a matrix that is not empty, on its diagonal or in its totals."""
    corner, *labels = matrix.headings or [""]
    rows = []
    for row in (row for row in matrix.rows if row.filled > 1):
        for across, cell in zip_longest(labels, row.cells[1:], fillvalue=""):
            ends = row.cells[0], across
            is_a_sum = any(mentions_a_total(end) and not is_a_port(end, ports) for end in ends)
            is_none = folded(ends[0]) == folded(ends[1]) and not re.search("[1-9]", cell)
            if not (is_blank(cell) or is_a_sum or is_none or is_forbidding(cell)):
                rows.append(Row(row.number, [*ends, cell]))
    return matrix._replace(headings=OF_A_MATRIX, rows=rows, remarks=[*matrix.remarks, corner])


class Known(NamedTuple):
    """The folded cells of the tables of ports and of the fleet, among which their names are."""

    ports: frozenset[str] = frozenset()
    fleet: frozenset[str] = frozenset()


def known_in(sheets: Sequence[Sheet], options: ListOptions, told: Callable[[Sheet], str]) -> Known:
    found: dict[str, set[str]] = {table: set() for table in Known._fields}
    for sheet in (part for whole in sheets for part in parts_of(whole, Known())):
        shape = shape_of(sheet, Known(), told(sheet), options)
        if shape and shape.table in found:
            cells = (cell for row in to_frame(sheet, shape, ()).rows for cell in row.cells)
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
    """A sheet's table and layout. `table` is what it is known to be, or "", as for a matrix."""
    head = [row for row in sheet.rows if not is_a_comment(row)][:_MOST_TITLES]
    candidates = [
        _by_headings(head, table, ROWS),
        _by_headings(transpose(head), table, COLUMNS),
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
        headings = headings_of(header)[:_MOST_HEADINGS]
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
    """The rows that may be the header. Two come before one, so that they win a tie."""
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
        if places := [_OF_A_PLACE[r] for r in roles_of(heading) if r in _OF_A_PLACE]:
            return places, 0.5
        if name_column([heading]) is not None:
            return ["port"], 1
    return [each.field.name for each in found], 0 if not found else 0.4 if found[0].left else 1


def _matrix(head: Sequence[Row], known: Known) -> Shape | None:
    """Ports down and across, or classes and speeds."""

    def mostly(labels: Sequence[str], test: Callable[[str], bool]) -> bool:
        telling = [label for label in labels if label and not mentions_a_total(label)]
        return 2 * sum(map(test, telling)) > len(telling)

    def names_a_port(label: str) -> bool:
        return is_a_port(label, known.ports) and not is_number(label)

    for at, row in enumerate(head):
        body = [below for below in head[at + 1 : at + 6] if below.filled > 1]
        labels = column_of_labels(body, known.ports)
        down = [below.cell(labels) for below in body]
        across = [label for column, label in enumerate(row.cells) if column != labels]
        cells = [cell for below in body for c, cell in enumerate(below.cells) if c != labels]
        if not any(map(is_a_figure, cells)) or any(map(names_a_port, cells)):
            continue
        if mostly(across, names_a_port) and mostly(down, names_a_port):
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
    """The shape of one of these tables, if the sheet has two of its fields but too few to tell."""
    head = [row for row in sheet.rows if not is_a_comment(row)]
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
        if promises := [name for name in named if name in ("max_days", "must_carry")]:
            return promises[0]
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
