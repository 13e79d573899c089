"""CSV and TSV files as rows of cleaned cells, read only as far as they are asked for."""

import csv
import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple, TextIO

from feederlab.errors import InputError

NO_VALUE = "#NO VALUE"  # the cell of a formula whose value the workbook has not stored

_HEAD_ROWS = 60
_SEPARATORS = "\t;|,"  # in the order in which they win a tie
_INVISIBLE = re.compile("[\x00-\x1f\x7f-\x9f\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_NEARLY_AS_GOOD = 0.6  # of the comma's merit


class Row(NamedTuple):
    """A row of cells. `number` is the line of the file, or the row of the sheet."""

    number: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    @property
    def text(self) -> str:
        return " ".join(filter(None, self.cells))

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))


class Leftover(NamedTuple):
    """A column, a sheet or a key that is not read, with what it holds."""

    name: str
    cells: Sequence[str] = ()
    is_a_column: bool = False


class Grid:
    """The rows that are not empty. `head` has the first few, to tell the kind of table by.

    `beside` has what else its file holds.
    """

    def __init__(self, rows: Iterable[Row], separator: str) -> None:
        self._rest = (row for row in rows if any(row.cells))
        self.head = list(itertools.islice(self._rest, _HEAD_ROWS))
        self.separator = separator
        self.beside: list[Leftover] = []
        self.guessed_encoding = ""
        self.is_hidden = False
        self.hidden_rows: Sequence[str] = ()

    def rows(self, start: int) -> Iterator[Row]:
        """The rows from `head[start]` to the end of the file, which can be read once."""
        return itertools.chain(self.head[start:], self._rest)


def heading_at(headings: Sequence[str], column: int) -> str:
    return headings[column] if column < len(headings) else ""


def rows_by_cell(rows: Iterable[Row], column: int) -> dict[str, int]:
    """Each different cell of a column, with the number of the first row that has it."""
    found: dict[str, int] = {}
    for row in rows:
        found.setdefault(row.cell(column), row.number)
    return found


def check_computed(rows: Iterable[Row], columns: Collection[int]) -> None:
    for row in rows:
        if NO_VALUE in row.cells and NO_VALUE in map(row.cell, columns):
            raise InputError(
                f"row {row.number} has a formula with no stored value, as in a workbook that a "
                "script wrote. Open the workbook in a spreadsheet, and save it."
            )


def clean_cell(cell: str) -> str:
    if cell.isascii() and cell.isprintable() and " " not in cell:
        return cell
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", " ".join(cell.split())).strip())


def text_grid(file: TextIO) -> Grid:
    lines = list(itertools.islice(file, 20 * _HEAD_ROWS))
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE)):
        lines[0], separator = "\n", declared[1]
    else:
        filled = [line for line in lines if line.strip()]
        uncommented = [line for line in filled if not line.startswith("# ")]
        separator = _separator((uncommented or filled)[:_HEAD_ROWS])
    rows = _split(itertools.chain(lines, file), separator)
    return Grid(_unpadded(rows) if separator == "\t" and _is_lined_up(lines) else rows, separator)


def _is_lined_up(lines: Sequence[str]) -> bool:
    """Whether runs of tabs line columns up for the eye, so that two of them hold no empty cell."""
    rows = [row for row in _split(lines[:_HEAD_ROWS], "\t") if row.filled > 1]
    gapped = [row for row in rows if "\t\t" in "\t".join(row.cells).strip("\t")]
    if not gapped or len({len(row.cells) for row in rows}) == 1:
        return False
    is_wider = any(
        row.filled <= rows[0].filled and any(row.cells[len(rows[0].cells) :]) for row in gapped
    )
    is_even = len({row.filled for row in rows}) == 1
    if is_wider and not is_even:
        raise InputError(
            f"row {gapped[0].number} has several tabs in a row, which may line its columns up or "
            "stand for empty cells. Put one tab between two cells."
        )
    return is_even


def _unpadded(rows: Iterable[Row]) -> Iterator[Row]:
    return (Row(row.number, list(filter(None, row.cells))) for row in rows)


def _split(lines: Iterable[str], separator: str) -> Iterator[Row]:
    lines = (line.replace("\x1a", "") for line in lines)
    if separator == " ":
        lines = (" ".join(line.split()) for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if reader.line_num > number and any(
                c.count(separator) > 1 and "\n" in c for c in cells
            ):
                raise csv.Error("a quotation mark is not closed")
            yield Row(number, list(map(clean_cell, cells)))
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {number} cannot be read: {error}.") from None


def _separator(lines: list[str]) -> str:
    """The separator that splits the most lines, and of equals, splits them most alike."""

    def merit(separator: str) -> tuple[int, int]:
        try:
            rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
        except csv.Error:
            return 0, 0
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return widths.total(), max(widths.values(), default=0)

    merits = {separator: merit(separator) for separator in _SEPARATORS}
    # Commas are also in titles, names and numbers, so another that splits most lines is meant.
    common = [
        s for s in _SEPARATORS[:-1] if merits[s][1] >= max(2, _NEARLY_AS_GOOD * merits[","][0])
    ]
    best = max(common or _SEPARATORS, key=merits.__getitem__)
    if 2 * merits[best][0] >= len(lines):
        return best
    numeric = sum(bool(re.search(r"\S\s+[-+]?[\d.]+\s*$", line)) for line in lines)
    return " " if 2 * numeric >= len(lines) else best
