"""A table of best known lengths, with a row for each instance."""

import math
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from feederlab.errors import InputError
from feederlab.formats.opening import error_context, open_grid
from feederlab.formats.tables.grid import Grid, Row
from feederlab.formats.tables.headers import roles_of, words_of
from feederlab.formats.tables.numbers import Notation, is_blank, read_numbers
from feederlab.formats.unread.rules import has_words
from feederlab.tours.files.records.columns import (
    NoRecordsError,
    RecordColumns,
    figure_in,
    find_record_columns,
)
from feederlab.tours.files.records.stated import Stated, stated

FIRST_CHOICES = ("best.csv", "optima.csv")

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_OF_RECORDS = {"best", "bks", "bkss", "optima", "optimum", "optimal", "opt", "record", "records"}
_OF_RESULTS = {"known", "solution", "solutions", "values", "costs", "lengths", "results"}
_OF_PORTS = ({"lat", "lon"}, {"x", "y"}, {"from", "to"}, {"code"}, {"position"})


class RecordTable(NamedTuple):
    """`records` go by the instance's name as it is written, in lower case.

    `source` names the file and the column. `objective` is the one that the heading speaks of.
    """

    records: dict[str, list[Stated]]
    source: str
    objective: str


def is_named_for_results(path: Path) -> bool:
    """Whether its name is such as best.csv, BKS.xlsx or "solutions"."""
    words = set(words_of(path.stem))
    is_a_table = path.suffix.lower() in (*_SUFFIXES, "")
    return is_a_table and bool(words) and words <= _OF_RECORDS | _OF_RESULTS


def is_a_table_of_records(path: Path) -> bool:
    """Whether its name and its columns say so. A table of one's own results is none."""
    if path.name.lower() in FIRST_CHOICES:
        return True
    is_named = is_named_for_results(path) and _OF_RECORDS.intersection(words_of(path.stem))
    return bool(is_named) and path.suffix != "" and has_lengths(path)


def has_lengths(path: Path, needs_instances: bool = False) -> bool:
    """Whether a column could hold records. It may also have to have one headed as instances."""
    try:
        with open_grid(path) as grid:
            headings = [cell for row in grid.head[:2] for cell in row.cells]
            roles = {role for heading in headings for role in roles_of(heading)}
            if any(pair <= roles for pair in _OF_PORTS):
                return False
            if needs_instances and not any(has_words("instance|file", h) for h in headings):
                return False
            try:
                find_record_columns(grid.head, told=None)
            except InputError as error:
                return not isinstance(error, NoRecordsError)
    except (InputError, OSError, UnicodeError):
        return False
    return True


def read_table(path: Path, column: str | None, thousands: str | None) -> RecordTable:
    """`column` and `thousands` are what the user says, if anything. An empty cell is no record."""
    with error_context(path), open_grid(path) as grid:
        columns = find_record_columns(grid.head, column)
        notation = Notation(
            grid.separator, thousands, are_whole=True, may_be_thousands=grid.separator == ";"
        )
        records = _records_in(grid, columns, notation)
    headings = [h for place, h in enumerate(columns.headings) if place in columns.lengths]
    named = " and ".join(map(repr, headings)) or str(columns.lengths[0] + 1)
    is_longest = any(has_words("longest|min ?max|makespan", heading) for heading in headings)
    return RecordTable(
        records, f"{path.name}, column {named}", "longest" if is_longest else "length"
    )


def _records_in(grid: Grid, columns: RecordColumns, notation: Notation) -> dict[str, list[Stated]]:
    figures = [
        (row, figure)
        for row in grid.rows(columns.start)
        if row.cells != columns.headings and (figure := _figure(row, columns))
    ]
    lengths = read_numbers({figure: row.number for row, figure in reversed(figures)}, notation)
    records: dict[str, list[Stated]] = defaultdict(list)
    for row, figure in figures:
        name = row.cell(columns.instance).rstrip(" *†‡:")
        if not lengths[figure] > 0 or not name:
            raise InputError(f"row {row.number} needs an instance, and a length above 0.")
        if grid.separator and columns.headings and any(row.cells[len(columns.headings) :]):
            raise InputError(f"row {row.number} has more cells than the header.")
        fleet = read_numbers({row.cell(columns.fleet): row.number}, notation).popitem()[1]
        feeders = row.cell(columns.feeders)
        record = stated(lengths[figure])._replace(
            fleet=None if math.isnan(fleet) else int(fleet) or None,
            feeders=int(feeders) or None if feeders.isdecimal() else None,
        )
        others = records[name.casefold()]
        if any(other.fleet == record.fleet and other.length != record.length for other in others):
            raise InputError(f"row {row.number} gives {name} a second length.")
        others.append(record)
    return dict(records)


def _figure(row: Row, columns: RecordColumns) -> str:
    """It is empty if the row has no record."""
    cells = {figure_in(row.cell(column)) for column in columns.lengths}
    filled = [cell for cell in cells if not is_blank(cell)]
    if len(filled) > 1:
        raise InputError(f"row {row.number} has two records. Choose with best_known_column=NAME.")
    return "".join(filled)
