"""Numbers as spreadsheets write them: decimal points or commas, and separators of thousands."""

import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from feederlab.errors import InputError
from feederlab.formats.tables.grid import Row, check_computed

# Typographic minus signs, and the full-width digits of East Asian keyboards.
TO_ASCII = str.maketrans("−–—‐‑－０１２３４５６７８９．，", "------0123456789.,")
_BLANKS = {"", "-", "--", "?", "n/a", "na", "#n/a", "nan", "null", "none"}
_FORBIDDING = {"x", "xx", "xxx", "×", "inf", "+inf", "infinity", "∞", "forbidden", "closed"}

_MARKS = {".": "point", ",": "comma"}

_ENDLESS = re.compile(r"[1-9](\.\d+)?[eE]\+?[1-9]\d\d")
_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '’])\d{3}(\1\d{3})*(?:(?!\1)([.,])\d+)?")
_DOUBTFUL = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_LARGEST = 1e100  # Squares and sums of these are still finite.


def is_blank(cell: str) -> bool:
    return cell.translate(TO_ASCII).casefold() in _BLANKS


def is_a_dash(cell: str) -> bool:
    """Whether a cell is the dash that accountants write for none."""
    return cell.translate(TO_ASCII) in ("-", "--")


def is_forbidding(cell: str) -> bool:
    """Whether it is a mark for a leg that must not be sailed, or a number for infinity."""
    return cell.casefold() in _FORBIDDING or bool(_ENDLESS.fullmatch(cell))


def _bare(cell: str) -> str:
    """A cell without the apostrophe or ="..." that makes a spreadsheet keep a number as text."""
    return cell.translate(TO_ASCII).removeprefix("'").removeprefix('="').removesuffix('"')


def as_cell(value: object) -> str:
    """A value of a workbook or of JSON. A true number must not seem to have thousands."""
    text = str(value)
    return f"{text}0" if isinstance(value, float) and _DOUBTFUL.fullmatch(text) else text


def is_number(cell: str) -> bool:
    return bool(_PLAIN.fullmatch(_bare(cell)) or _GROUPED.fullmatch(_bare(cell)))


class Notation(NamedTuple):
    """What is known of how some numbers are written. It settles whether 1,234 is above a thousand.

    Attributes:
        separator: The sign between the file's cells.
        thousands: What the user says parts thousands: point, comma or none.
        decimal_mark: That of the file's other columns, if they show one.
        are_whole: Whether the numbers are counts, as a rule.
        may_be_thousands: Whether they may well be above a thousand, even if all are written so.
        can_be_told: Whether --thousands applies to them.
    """

    separator: str
    thousands: str | None = None
    decimal_mark: str = ""
    are_whole: bool = False
    may_be_thousands: bool = False
    can_be_told: bool = True


def decimal_mark_in(cells: Iterable[str]) -> str:
    """The one that these cells show beyond doubt, or ""."""
    marks = {_decimal_mark(text) for text in map(_bare, cells) if not _DOUBTFUL.fullmatch(text)}
    marks.discard("")
    return marks.pop() if len(marks) == 1 else ""


def _decimal_mark(text: str) -> str:
    if _PLAIN.fullmatch(text):
        return next((mark for mark in _MARKS if mark in text), "")
    found = _GROUPED.fullmatch(text)
    return found[3] or {".": ",", ",": "."}.get(found[1], "") if found else ""


def read_numbers(rows_of: Mapping[str, int], notation: Notation) -> dict[str, float]:
    """The value of each cell; NaN if it is blank. `rows_of` says in which row a cell first is."""
    values: dict[str, float] = {}
    doubtful: dict[str, str] = {}
    for cell, row in rows_of.items():
        text = _bare(cell)
        if is_blank(cell):
            values[cell] = math.nan
        elif found := _DOUBTFUL.fullmatch(text):
            doubtful[cell] = found[1]
        elif _PLAIN.fullmatch(text):
            values[cell] = float(text.replace(",", "."))
        elif found := _GROUPED.fullmatch(text):
            values[cell] = float(text.replace(found[1], "").replace(",", "."))
        else:
            check_computed([Row(row, [cell])], [0])
            raise InputError(f"row {row}: {cell!r} is not a number.")
        if abs(values.get(cell, 0)) > _LARGEST:
            raise InputError(f"row {row}: {cell} is too large: the most allowed is {_LARGEST}.")
    if not doubtful:
        return values

    decimal_marks = {_decimal_mark(_bare(cell)) for cell in values} - {""}
    some_are_whole = any(abs(value) >= 1 for value in values.values())
    # What writes 950 without decimals would not write 1.2 as 1.200.
    if notation.can_be_told and some_are_whole and any(cell.endswith("0") for cell in doubtful):
        notation = notation._replace(may_be_thousands=True)
    for cell, mark in doubtful.items():
        is_decimal = _is_decimal(mark, decimal_marks, some_are_whole, notation)
        if is_decimal is None:
            raise InputError(f"row {rows_of[cell]}: {_in_doubt(cell, mark, notation)}")
        values[cell] = float(_bare(cell).replace(mark, "." if is_decimal else ""))
    return values


def _is_decimal(
    mark: str, decimal_marks: Collection[str], some_are_whole: bool, notation: Notation
) -> bool | None:
    """Whether a mark before three digits is a decimal one. None if nothing tells."""
    if notation.thousands:
        return notation.thousands != _MARKS[mark]
    if decimal_marks:
        return mark in decimal_marks
    if notation.decimal_mark not in ("", mark):
        return False
    if notation.are_whole and mark == notation.separator and not notation.decimal_mark:
        return False
    if notation.may_be_thousands:
        return None
    if notation.separator == ";" and not notation.decimal_mark:
        return None if some_are_whole else True  # Programs write points there too.
    return True if mark == (notation.decimal_mark or ".") else None


def _in_doubt(cell: str, mark: str, notation: Notation) -> str:
    doubt = f"{cell} may mean {cell.replace(mark, '')} or {cell.replace(mark, '.')}0."
    if notation.can_be_told:
        return f"{doubt} Choose with --thousands {_MARKS[mark]} or --thousands none."
    return (
        f"{doubt} Save the numbers without a separator of thousands, or with another count of "
        "decimals than three."
    )


def is_an_index(cells: Sequence[str]) -> bool:
    """Whether the cells count their rows, from 0 or from 1."""
    return list(cells) in (list(map(str, range(first, first + len(cells)))) for first in (0, 1))
