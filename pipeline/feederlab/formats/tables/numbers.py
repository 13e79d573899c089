"""Numbers as spreadsheets write them: decimal points or commas, and separators of thousands."""

import math
import re
from collections.abc import Mapping

from feederlab.errors import InputError

# Typographic minus signs, and the full-width digits of East Asian keyboards.
TO_ASCII = str.maketrans("−–—‐‑－０１２３４５６７８９．，", "------0123456789.,")
_BLANKS = {"", "-", "--", "?", "n/a", "na", "#n/a", "nan", "null", "none"}
_FORBIDDING = {"x", "xx", "xxx", "×", "inf", "+inf", "infinity", "∞", "forbidden", "closed"}

_ENDLESS = re.compile(r"[1-9](\.\d+)?[eE]\+?[1-9]\d\d")
_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '’])\d{3}(\1\d{3})*(?:(?!\1)([.,])\d+)?")
_DOUBTFUL = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_LARGEST = 1e100  # Squares and sums of these are still finite.


def is_blank(cell: str) -> bool:
    return cell.translate(TO_ASCII).casefold() in _BLANKS


def is_forbidding(cell: str) -> bool:
    """Whether it is a mark for a leg that must not be sailed, or a number for infinity."""
    return cell.casefold() in _FORBIDDING or bool(_ENDLESS.fullmatch(cell))


def _bare(cell: str) -> str:
    """Without the apostrophe or ="..." that makes a spreadsheet keep a number as text."""
    return cell.translate(TO_ASCII).removeprefix("'").removeprefix('="').removesuffix('"')


def is_number(cell: str) -> bool:
    return bool(_PLAIN.fullmatch(_bare(cell)) or _GROUPED.fullmatch(_bare(cell)))


def read_numbers(rows_of: Mapping[str, int], separator: str) -> dict[str, float]:
    """The value of each cell; NaN if it is blank. `rows_of` says in which row a cell first is.

    Whether 1,234 is above a thousand is decided by the other numbers of the table.
    """
    values: dict[str, float] = {}
    doubtful: dict[str, str] = {}
    decimal_marks: set[str] = set()
    for cell, row in rows_of.items():
        text = _bare(cell)
        if is_blank(cell):
            values[cell] = math.nan
        elif found := _DOUBTFUL.fullmatch(text):
            doubtful[cell] = found[1]
        elif _PLAIN.fullmatch(text):
            values[cell] = float(text.replace(",", "."))
            decimal_marks |= set(text) & set(".,")
        elif found := _GROUPED.fullmatch(text):
            values[cell] = float(text.replace(found[1], "").replace(",", "."))
            decimal_marks |= {found[3] or {".": ",", ",": "."}.get(found[1], "")} - {""}
        else:
            raise InputError(f"row {row}: {cell!r} is not a number.")
        if abs(values.get(cell, 0)) > _LARGEST:
            raise InputError(f"row {row}: {cell} is too large: the most allowed is {_LARGEST}.")

    some_are_whole = any(abs(value) >= 1 for value in values.values())
    for cell, mark in doubtful.items():
        usual = "," if separator == ";" and not some_are_whole else "." if separator != ";" else ""
        if not decimal_marks and mark != usual and (mark == "," or some_are_whole):
            raise InputError(
                f"row {rows_of[cell]}: {cell} may mean {cell.replace(mark, '')} or "
                f"{cell.replace(mark, '.')}0. Save the numbers without a separator of thousands, "
                "or with another count of decimals than three."
            )
        is_decimal = mark in decimal_marks or not decimal_marks
        values[cell] = float(_bare(cell).replace(mark, "." if is_decimal else ""))
    return values
