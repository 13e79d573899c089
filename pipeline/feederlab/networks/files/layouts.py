"""A sheet in any layout as a plain table: headings, rows of data, and the remarks around them."""

import math
import re
from collections.abc import Collection, Sequence
from itertools import chain, zip_longest
from typing import NamedTuple

from feederlab.formats.listing import folded
from feederlab.formats.positions.locodes import is_locode, look_up
from feederlab.formats.quantities.cells import split_figure
from feederlab.formats.quantities.statements import stated_in, terms_of
from feederlab.formats.quantities.units import CURRENCY
from feederlab.formats.tables.grid import NO_VALUE, Leftover, Row, heading_at
from feederlab.formats.tables.headers import joined_headings, mentions_a_total
from feederlab.formats.tables.numbers import is_blank, is_forbidding, is_number
from feederlab.networks.files.sources import Sheet

# A row for each port, lane or class; a column for each; or labels down and across, and cells.
ROWS, COLUMNS, MATRIX = LAYOUTS = "rows", "columns", "matrix"
OF_A_MATRIX = "down", "across", "cells"

_LABELLED = re.compile(r"[*#] |[*#]\S+ \S|[\w ]{1,20}:( |$)")  # as "Source: budget" is
_LEAST_WORDS_OF_PROSE = 6


class Shape(NamedTuple):
    """What a sheet is. `header` has the numbers of its rows, or of its columns."""

    table: str
    layout: str = ROWS
    header: tuple[int, ...] = ()


class Frame(NamedTuple):
    """`remarks` are the titles, footers and comments. `line` is what a row's number counts."""

    sheet: Sheet
    headings: Sequence[str]
    rows: Sequence[Row]
    remarks: Sequence[str]
    line: str = "row"

    def heading(self, column: int) -> str:
        """The headings of a matrix are ours, and say nothing."""
        return "" if self.headings is OF_A_MATRIX else heading_at(self.headings, column)

    def cells(self, column: int) -> list[str]:
        """Those that are not blank."""
        return [cell for row in self.rows if not is_blank(cell := row.cell(column))]


def is_a_figure(cell: str) -> bool:
    """Whether it is a number, with or without a unit."""
    number, marks = split_figure(cell)
    before = terms_of(cell.partition(number[:1])[0].rstrip() if marks else "")
    is_a_name = any(map(str.isalpha, stated_in(before, [CURRENCY]).others))  # as "Loop 2" is
    if cell == NO_VALUE or re.fullmatch(r"\d+:\d\d(:\d\d)?", cell):
        return True
    return is_number(number) and len(marks) < 32 and not is_a_name


def roughly(cell: str) -> float:
    """A cell's figure, good enough to judge its size by. It is 0 if there is none."""
    digits = re.sub(r"(?<!\b0)[,.'’ ](?=\d{3}\b)", "", split_figure(cell)[0]).replace(",", ".")
    return float(digits) if re.fullmatch(r"\d{1,30}\.?\d*", digits) else 0.0


def are_figures(cells: Sequence[str]) -> bool:
    return 2 * sum(map(is_a_figure, cells[:200])) > len(cells[:200])


def is_a_comment(row: Row) -> bool:
    return row.cells[0].startswith("# ") and not re.match(r"# (of )?\w+$", row.cells[0])


def turned(rows: Sequence[Row]) -> list[Row]:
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


def laid_out(sheet: Sheet, shape: Shape, ports: Collection[str]) -> Frame:
    """`ports` has the folded names of the case's ports."""
    if shape.layout == MATRIX:
        sheet = _with_its_labels_first(sheet, shape, ports)
    rows, others = _without_a_list_below(sheet.rows, ports)
    if shape.layout == COLUMNS:
        others += [row for row in rows if is_a_comment(row) or _is_a_title(row, rows)]
        rows = turned(rows)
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
    return _melted(frame, ports) if shape.layout == MATRIX else frame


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
        c: sum(roughly(r.cell(c)) for r in above)
        for c, cell in enumerate(row.cells)
        if roughly(cell)
    }
    fitting = [
        any(math.isclose(roughly(row.cells[c]), total / n, rel_tol=0.005) for n in (1, len(above)))
        for c, total in sums.items()
        if total
    ]
    return NO_VALUE in row.cells or (any(fitting) and sum(fitting) >= share * len(sums))


def column_of_labels(rows: Sequence[Row], ports: Collection[str]) -> int:
    """That of a matrix: the one with the most ports, or else its first."""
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


def _melted(matrix: Frame, ports: Collection[str]) -> Frame:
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
