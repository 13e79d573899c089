"""A header of two rows, as merged cells make it: "Import" above "20 ft" and "40 ft"."""

import re
from collections.abc import Collection, Sequence
from itertools import zip_longest

from feederlab.formats.quantities.headings import meaning_of, only_qualifies
from feederlab.formats.tables.grid import Row
from feederlab.formats.tables.headers import part_of_an_angle


def joined_header(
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
            return Row(header.number, _joined(header.cells, lower)), 1
    if at and head[at - 1].number == header.number - 1:
        return Row(header.number, _under_quantities(head[at - 1].cells, header.cells)), 0
    return header, 0


def _is_a_lower_header(row: Row, taken: Collection[int], has_angles: bool) -> bool:
    """It has parts of angles, or else no port and no figure but the lengths of boxes."""
    has_digits = [cell for cell in row.cells if re.search(r"\d", cell)]
    if has_angles and any(map(part_of_an_angle, row.cells)) and not has_digits:
        return True
    return not any(map(row.cell, taken)) and all(map(only_qualifies, has_digits))


def _joined(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    """A merged heading of a quantity stands in its first cell alone, and goes on to the right."""
    cells = []
    merged = ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        if above or not below:
            merged = above if meaning_of(above) else ""
        cells.append(f"{above or merged} {below}".strip())
    return cells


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
