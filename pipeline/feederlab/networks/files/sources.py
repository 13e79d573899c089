"""Where each table of a case is: a file in its folder, or a sheet of its workbook."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from feederlab.errors import InputError
from feederlab.formats.opening import opened
from feederlab.formats.tables.grid import Grid, text_grid
from feederlab.formats.tables.text import blamed
from feederlab.formats.tables.workbook import filled_sheets
from feederlab.support.words import listed, some

NEEDED = ("ports", "demand", "fleet")
WORKBOOKS = (".xlsx", ".xlsm")

_TABLES = {name: name for name in (*NEEDED, "distances", "services")} | {"demands": "demand"}
_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".json", ".geojson")


class Source(NamedTuple):
    path: Path
    sheet: str | None = None

    def __str__(self) -> str:
        return f"{self.path}, sheet {self.sheet}" if self.sheet else str(self.path)

    @property
    def name(self) -> str:
        return f"sheet {self.sheet!r}" if self.sheet else self.path.name

    @contextmanager
    def grid(self, encoding: str | None) -> Iterator[Grid]:
        """Each message from the block begins with this source."""
        with blamed(str(self)), opened(self.path, self.sheet, encoding) as content:
            grid = content if isinstance(content, Grid) else text_grid(content)
            if self.sheet:  # The other sheets are the case's other tables.
                grid.beside = []
            if not grid.head:
                raise InputError("it is empty.")
            yield grid


class Sources(NamedTuple):
    """`others` are the files or sheets that are none of the tables."""

    tables: dict[str, Source]
    others: list[Source]


def sources_of(case: Path) -> Sources:
    with blamed(case):
        found = Sources({}, [])
        for name, source in _candidates(case):
            if (table := _TABLES.get(name.strip().casefold())) is None:
                found.others.append(source)
            elif (other := found.tables.setdefault(table, source)) != source:
                raise InputError(f"both {other.name} and {source.name} may be its table {table}.")
        if lacking := [table for table in NEEDED if table not in found.tables]:
            has = some([source.name for source in (*found.tables.values(), *found.others)])
            raise InputError(
                f"it has no table {listed(lacking)}. A case has the tables {listed(NEEDED)}. This "
                f"one has: {has or 'nothing'}."
            )
    return found


def tables_in(files: Iterable[Path]) -> set[str]:
    """The tables of a case that these files are named as."""
    names = (path.stem.strip().casefold() for path in files if path.suffix.lower() in _SUFFIXES)
    return {_TABLES[name] for name in names if name in _TABLES}


def _candidates(case: Path) -> list[tuple[str, Source]]:
    if case.is_dir():
        files = (path for path in sorted(case.iterdir()) if not path.name.startswith((".", "~")))
        return [(path.stem, Source(path)) for path in files if path.suffix.lower() in _SUFFIXES]
    if case.exists() and case.suffix.lower() not in WORKBOOKS:
        raise InputError(
            "it is no case. That is a folder of tables, an xlsx workbook with them as sheets, or "
            "one of LINERLIB's Demand_*.csv."
        )
    return [(title, Source(case, title)) for title in filled_sheets(case)]
