"""A sheet of an xlsx workbook, as a grid."""

import logging
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import datetime, timedelta
from functools import lru_cache
from pathlib import Path
from typing import Any

from feederlab.errors import InputError, suggestion
from feederlab.formats.quantities.units import DISTANCE, TIME
from feederlab.formats.tables.grid import Grid, Leftover, Row, cleaned
from feederlab.formats.tables.numbers import as_cell
from feederlab.support.lazy import lazy_imports
from feederlab.support.limits import MAX_FILE_BYTES
from feederlab.support.words import some

with lazy_imports():
    import openpyxl


log = logging.getLogger(__name__)

_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row (?=[^>]*hidden="(?:1|true)")[^>]*?\br="(\d+)"[^>]*[^/]>')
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


@contextmanager
def _sheets(path: Path) -> Iterator[dict[str, Any]]:
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        try:
            if sum(part.file_size for part in zipfile.ZipFile(file).infolist()) > MAX_FILE_BYTES:
                raise InputError(f"unpacked, it is larger than {MAX_FILE_BYTES >> 20} MB.")
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        except InputError:
            raise
        except Exception:  # openpyxl passes on whatever its parsers raise.
            raise InputError(
                "it is damaged, or no xlsx workbook. Save it as xlsx or CSV."
            ) from None
        with closing(book):
            yield {sheet.title: sheet for sheet in book.worksheets}


@contextmanager
def sheet_grid(path: Path, name: str | None) -> Iterator[Grid]:
    """The named sheet of a workbook, else the first that is visible and holds a table."""
    with _sheets(path) as sheets:
        title = _chosen_sheet(sheets, name, path)
        grid = Grid([], "") if title is None else _grid(sheets[title], path)
        grid.beside = [
            Leftover(f"sheet {other!r}")
            for other, sheet in sheets.items()
            if other != title and _is_filled(sheet)
        ]
        yield grid


def filled_sheets(path: Path) -> list[str]:
    with _sheets(path) as sheets:
        return [title for title, sheet in sheets.items() if _is_filled(sheet)]


def _is_filled(sheet: Any) -> bool:
    with suppress(InputError):  # A damaged sheet matters only if it is read.
        return any(row.filled for row in _cells(sheet))
    return True


def _chosen_sheet(sheets: dict[str, Any], name: str | None, path: Path) -> str | None:
    if name is not None:
        if name not in sheets:
            raise InputError(
                f"it has no sheet {name!r}.{suggestion(name, sheets)} It has: {', '.join(sheets)}."
            )
        return name
    visible = {title: sheet for title, sheet in sheets.items() if sheet.sheet_state == "visible"}
    heads = {title: Grid(_cells(sheet), "").head for title, sheet in visible.items()}
    tables = [title for title, head in heads.items() if sum(row.filled > 1 for row in head) > 1]
    tables = tables or [title for title, head in heads.items() if head]
    if not tables and (hidden := [title for title in sheets if title not in visible]):
        raise InputError(
            f"only hidden sheets may hold ports ({some(hidden)}). Choose with --sheet."
        )
    if len(tables) > 1:
        log.warning(
            "%s has several sheets (%s). The first is read; --sheet chooses another.",
            path.name,
            ", ".join(tables),
        )
    return next(iter(tables), None)


def _grid(sheet: Any, path: Path) -> Grid:
    grid = Grid(_cells(sheet), "")
    # A sheet that is opened to be read in a stream does not say which of its rows are hidden.
    with suppress(AttributeError, *_DAMAGE), sheet._get_source() as source:
        if hidden := [number.decode() for number in _HIDDEN_ROW.findall(source.read())]:
            log.warning(
                "%s has hidden or filtered rows (%s), which are read like all others. "
                "Delete them to leave them out.",
                path.name,
                some(hidden),
            )
    return grid


def _cells(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs state a wrong size, which would cut rows off.
    try:
        for number, cells in enumerate(sheet.iter_rows(), 1):
            if number > _MOST_ROWS:
                raise ValueError("it has more rows than a sheet can have")
            yield Row(number, [_text(cell.value) + _unit_shown(cell) for cell in cells])
    except _DAMAGE as error:
        raise InputError(f"its sheet {sheet.title} is damaged ({error}).") from None


def _text(value: Any) -> str:
    if isinstance(value, datetime):
        times = (value - epoch for epoch in _EPOCHS)
        value = next((time for time in times if timedelta(0) <= time < _LONGEST_TIME), value)
    if isinstance(value, timedelta) and value >= timedelta(0):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else cleaned(as_cell(value))


def _unit_shown(cell: Any) -> str:
    """A number's format may show a unit that its value lacks, as `0 "days"` does."""
    return _unit_in(cell.number_format) if type(cell.value) in (int, float) else ""


@lru_cache(maxsize=256)
def _unit_in(number_format: str) -> str:
    literals = re.findall(r'"([^"]*)"|\\(.)', number_format.partition(";")[0])
    word = "".join(map("".join, literals)).strip(" .").lower()
    return f" {word}" if word in TIME.units or word in DISTANCE.units else ""
