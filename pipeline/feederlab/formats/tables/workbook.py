"""A sheet of an xlsx workbook, as a grid."""

import logging
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple

from feederlab.errors import InputError, suggestion
from feederlab.formats.tables.grid import NO_VALUE, Grid, Leftover, Row, clean_cell
from feederlab.formats.tables.numbers import as_cell, is_number
from feederlab.support.limits import MAX_FILE_BYTES
from feederlab.support.words import comma_list

log = logging.getLogger(__name__)

# A sheet that is read in a stream tells nothing of these, so they are looked for in its XML.
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row (?=[^>]*hidden="(?:1|true)")[^>]*?\br="(\d+)"[^>]*[^/]>')
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_FILLED = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)\d+"[^>]*(?<!/)>\s*<(?!/)')
_FORMULA = re.compile(
    rb"<(?:\w+:)?c ([^>]*)>\s*<(?:\w+:)?f\b(?:[^>]*/>|[^<]*</[^>]*>)\s*(?:<(?:\w+:)?v>([^<]*))?"
).finditer
# Text in quotes, after a backslash, as a currency, or bare; colours and padding; and the digits.
_FORMAT_PART = re.compile(
    r'"([^"]*)"|\\(.)|'
    r"\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|((?i:general|e[-+]))"
    r"|([^\W\d_]|[$€£¥%])|(;)|(.)"
)
_DAMAGE = (
    SyntaxError,
    ValueError,
    LookupError,
    TypeError,
    EOFError,
    zlib.error,
    zipfile.BadZipFile,
)
_MOST_ROWS = 2**20  # Excel's own limit

# A time of 26 hours that is formatted as a time of day comes as a date just after one of these.
_EPOCHS = datetime(1899, 12, 31), datetime(1904, 1, 1)
_LONGEST_TIME = timedelta(days=59)


class _Range(NamedTuple):
    left: int
    top: int
    right: int
    bottom: int


@contextmanager
def sheet_grids(path: Path) -> Iterator[dict[str, Grid]]:
    """Each sheet of a workbook, by its name."""
    import openpyxl

    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        try:
            parts = zipfile.ZipFile(file)
            if sum(part.file_size for part in parts.infolist()) > MAX_FILE_BYTES:
                raise InputError(f"unpacked, it is larger than {MAX_FILE_BYTES >> 20} MB.")
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            is_stale = b'fullCalcOnLoad="1"' in parts.read("xl/workbook.xml")
        except InputError:
            raise
        except Exception:  # openpyxl passes on whatever its parsers raise.
            raise InputError(
                "it is damaged, or no xlsx workbook. Save it as xlsx or CSV."
            ) from None
        with closing(book):
            yield {sheet.title: _grid(sheet, is_stale) for sheet in book.worksheets}


@contextmanager
def sheet_grid(path: Path, name: str | None) -> Iterator[Grid]:
    """The named sheet of a workbook, else the first that is visible and holds a table."""
    with sheet_grids(path) as grids:
        title = _chosen_sheet(grids, name, path)
        grid = Grid([], "") if title is None else grids[title]
        others = (other for other in grids if other != title and grids[other].head)
        grid.beside = [Leftover(f"sheet {other!r}") for other in others]
        yield grid


def warn_of_hidden_rows(rows: Sequence[str], name: str) -> None:
    if rows:
        log.warning(
            "%s has hidden or filtered rows (%s), which are read like all others. "
            "Delete them to leave them out.",
            name,
            comma_list(rows),
        )


def _chosen_sheet(sheets: dict[str, Grid], name: str | None, path: Path) -> str | None:
    if name is not None:
        if name not in sheets:
            raise InputError(
                f"it has no sheet {name!r}.{suggestion(name, sheets)} It has: {', '.join(sheets)}."
            )
        return name
    heads = {title: grid.head for title, grid in sheets.items() if not grid.is_hidden}
    tables = [title for title, head in heads.items() if sum(row.filled > 1 for row in head) > 1]
    tables = tables or [title for title, head in heads.items() if head]
    if not tables and (hidden := [title for title in sheets if title not in heads]):
        raise InputError(
            f"only hidden sheets may hold ports ({comma_list(hidden)}). Choose with --sheet."
        )
    if len(tables) > 1:
        log.warning(
            "%s has several sheets (%s). The first is read; --sheet chooses another.",
            path.name,
            ", ".join(tables),
        )
    return next(iter(tables), None)


def _grid(sheet: Any, is_stale: bool) -> Grid:
    """A sheet as a grid. If it `is_stale`, a script wrote it, and a formula's 0 is no result."""
    try:
        with sheet._get_source() as source:
            xml = source.read()
    except _DAMAGE as error:
        raise InputError(f"its sheet {sheet.title} is damaged ({error}).") from None
    grid = Grid(_rows(sheet, xml, is_stale), "")
    grid.is_hidden = sheet.sheet_state != "visible"
    grid.hidden_rows = [number.decode() for number in _HIDDEN_ROW.findall(xml)]
    return grid


def _rows(sheet: Any, xml: bytes, is_stale: bool) -> Iterator[Row]:
    from openpyxl.utils import column_index_from_string, range_boundaries

    sheet.reset_dimensions()  # Some programs state a wrong size, which would cut rows off.
    try:
        letters = {letters.decode() for letters in _FILLED.findall(xml)}
        merged = [_Range(*range_boundaries(ref.decode())) for ref in _MERGED.findall(xml)]
        width = max(map(column_index_from_string, letters), default=None)
        uncomputed = set(_formulas_without_a_value(xml, is_stale))
        spreading: dict[_Range, str] = {}
        top_of = attrgetter("top")
        starting = {top: [*of] for top, of in groupby(sorted(merged, key=top_of), top_of)}
        for number, cells in enumerate(sheet.iter_rows(max_col=width), 1):
            if number > _MOST_ROWS:
                raise ValueError("it has more rows than a sheet can have")
            texts = [
                NO_VALUE if uncomputed and _place(cell) in uncomputed else _shown(cell)
                for cell in cells
            ]
            row = Row(number, texts)
            spreading = {area: text for area, text in spreading.items() if area.bottom >= number}
            spreading |= {area: row.cell(area.left - 1) for area in starting.get(number, ())}
            for area, text in spreading.items():
                _spread(text, area, row)
            yield row
    except _DAMAGE as error:
        raise InputError(f"its sheet {sheet.title} is damaged ({error}).") from None


def _place(cell: object) -> str:
    return getattr(cell, "coordinate", "")


def _spread(text: str, area: _Range, row: Row) -> None:
    """A merged cell holds for each of its rows. A figure, unlike a title, does for each column."""
    is_a_figure = is_number(text.partition(" ")[0].lstrip("$€£")) and row.filled > 1
    is_a_title = area.right > area.left and not is_a_figure
    if row.number == area.top or row.filled:
        for column in range(
            area.left, min(area.left if is_a_title else area.right, len(row.cells)) + 1
        ):
            row.cells[column - 1] = text


def _formulas_without_a_value(xml: bytes, is_stale: bool) -> Iterator[str]:
    for attributes, value in (found.groups() for found in _FORMULA(xml)):
        is_an_empty_text = b't="str"' in attributes and not is_stale
        if (not value and not is_an_empty_text) or (is_stale and value == b"0"):
            yield from re.findall(r'\br="(\w+)"', attributes.decode())


def _text(value: object) -> str:
    if isinstance(value, datetime):
        times = (value - epoch for epoch in _EPOCHS)
        value = next((time for time in times if timedelta(0) <= time < _LONGEST_TIME), value)
    if isinstance(value, timedelta) and value >= timedelta(0):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else clean_cell(as_cell(value))


def _shown(cell: Any) -> str:
    """A number's format may show a unit that its value lacks, as `0 "days"` and `€#,##0` do."""
    if type(cell.value) not in (int, float):
        return _text(cell.value)
    before, after, power = _marks_in(cell.number_format)
    value = float(Decimal(str(cell.value)).scaleb(power)) if power else cell.value
    return clean_cell(f"{before}{_text(value)} {after}")


@lru_cache(maxsize=256)
def _marks_in(number_format: str) -> tuple[str, str, int]:
    """What a format shows before and after a positive number, and its power of ten."""
    marks, digits = ["", ""], ""
    for quoted, escaped, currency, word, bare, end, digit in _FORMAT_PART.findall(number_format):
        if end:
            break
        marks[bool(digits.strip())] += quoted + escaped + currency + bare + digit * (digit in " /")
        digits += word + digit
    before, after = (mark.strip(" -.,/") for mark in marks)
    if found := re.search(r"[0#](,,?)(?:\.[0#]+)?\s*$", digits):  # `#,##0,` shows thousands.
        unit = re.sub(r"(?i)^(k|m|mn|mio|tsd|t|'?000)\.? ?(?=$|[€$£]|[a-z]{3}$)", "", after)
        return before, f"{'k' if found[1] == ',' else 'million'} {unit}", -3 * len(found[1])
    return before, after, 2 if "%" in after else 0
