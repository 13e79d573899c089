"""The sheets of a case: those of its workbook, or the files of its folder."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

from feederlab.errors import InputError
from feederlab.formats.opening import error_context, open_grid
from feederlab.formats.tables.grid import Grid, Leftover, Row
from feederlab.formats.tables.workbook import sheet_grids
from feederlab.networks.files.vocabulary import tables

WORKBOOKS = (".xlsx", ".xlsm")
HELP_SHEET = "how to fill in"  # that of the template
MOST_ROWS = 100_000  # of a sheet

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".json", ".geojson")


class Sheet(NamedTuple):
    """The rows that are not empty.

    Attributes:
        name: What a description calls it.
        title: Its name as a title, which may give a unit.
        place: What messages begin with.
        table: The table that it is named as, if any.
        beside: What else its file holds.
        is_beside_the_case: Whether it is today's network, in a file of its own.
        answers: What some of its columns are known to be.
        signed: The fields that may be negative in it.
    """

    name: str
    title: str
    place: str
    rows: Sequence[Row]
    table: str = ""
    separator: str = ""
    is_hidden: bool = False
    hidden_rows: Sequence[str] = ()
    beside: Sequence[Leftover] = ()
    guessed_encoding: str = ""
    is_beside_the_case: bool = False
    signed: Sequence[str] = ()
    answers: Mapping[str, str] = MappingProxyType({})

    @property
    def label(self) -> str:
        return (
            self.name
            if any(suffix in self.name.lower() for suffix in _SUFFIXES)
            else f"sheet {self.name!r}"
        )


def sheets_of(case: Path, encoding: str | None) -> list[Sheet]:
    if case.is_dir():
        return list(_of_a_folder(case, encoding))
    with error_context(case):
        if case.exists() and case.suffix.lower() not in WORKBOOKS:
            raise InputError(
                "it is no case. That is a folder of tables, an xlsx workbook with them as sheets, "
                "a YAML file that describes one of these, or one of LINERLIB's Demand_*.csv."
            )
        with sheet_grids(case) as grids:
            filled = (
                (name, grid) for name, grid in grids.items() if grid.head and name != HELP_SHEET
            )
            return [_sheet(name, name, f"{case}, sheet {name}", grid) for name, grid in filled]


def _of_a_folder(folder: Path, encoding: str | None) -> Iterator[Sheet]:
    for path in files_in(folder):
        if table_named(path.stem):
            yield sheet_in(path, encoding)
            continue
        sheet = Sheet(path.name, path.stem, str(path), rows=())
        with suppress(InputError):  # What cannot be opened is named as unread.
            sheet = sheet_in(path, encoding)
        yield sheet


def sheet_in(path: Path, encoding: str | None) -> Sheet:
    with error_context(path), open_grid(path, encoding) as grid:
        return _sheet(path.name, path.stem, str(path), grid)


def services_sheet(path: Path, encoding: str | None) -> Sheet:
    """Of a workbook, such as a plan's, that is the sheet called services if it has one."""
    sheets = (
        sheets_of(path, encoding) if path.suffix.lower() in WORKBOOKS and path.is_file() else ()
    )
    return next((s for s in sheets if s.table == "services"), None) or sheet_in(path, encoding)


def _sheet(name: str, title: str, place: str, grid: Grid) -> Sheet:
    table = table_named(title)
    rows = list(islice(grid.rows(0), None if table == "distances" else MOST_ROWS + 1))
    fields = grid.separator, grid.is_hidden, grid.hidden_rows, grid.beside, grid.guessed_encoding
    return Sheet(name, title, place, rows, table, *fields)


def files_in(folder: Path) -> list[Path]:
    files = (path for path in sorted(folder.iterdir()) if not path.name.startswith((".", "~")))
    return [path for path in files if path.suffix.lower() in _SUFFIXES]


def table_named(title: str) -> str:
    name = title.strip().casefold().replace("demands", "demand")
    return name if name in tables() and name != "fuel" else ""  # That one may hold its price.


def tables_in(files: Iterable[Path]) -> set[str]:
    """The tables of a case that these files are named as."""
    return {table_named(path.stem) for path in files if path.suffix.lower() in _SUFFIXES} - {""}
