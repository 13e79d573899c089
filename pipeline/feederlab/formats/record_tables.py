"""Tables of best known results, as people publish and keep them."""

import math
import re
import shlex
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import numpy as np

from feederlab.errors import InputError
from feederlab.formats.listing import folded
from feederlab.formats.opening import error_context, open_grid
from feederlab.formats.tables.grid import Grid, Row
from feederlab.formats.tables.headers import column_named, joined_headings, roles_of, words_of
from feederlab.formats.tables.numbers import Notation, is_blank, is_number, read_numbers
from feederlab.formats.unread.judging import NO, YES, has_words

FIRST_CHOICES = ("best.csv", "optima.csv")

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_OF_RECORDS = {"best", "bks", "bkss", "optima", "optimum", "optimal", "opt", "record", "records"}
_OF_RESULTS = {"known", "solution", "solutions", "values", "costs", "lengths", "results"}
_OF_PORTS = ({"lat", "lon"}, {"x", "y"}, {"from", "to"}, {"code"}, {"position"})

KEY = "best_known_column"
_MOST_PATH_PARTS = 4

_INSTANCE = ("instance", "file", "problem", "name")
_THE_RECORD = r"bks|bkv|best known|records?|opt|optimum|optima|optimal|ub|upper bound|^length$"
_A_LENGTH = r"best|length|cost|distance|dist|td|longest|objective|obj|value|profit"
_FEEDERS = r"vehicles|veh|nv|k|m|routes|trucks|ships|fahrzeuge"
_SOMETHING_ELSE = (
    rf"{_FEEDERS}|feeders|lb|lower|time|s|secs?|seconds|cpu|gap|mean|avg|average|worst"
    r"|iterations?|year|date|seed|runs|limit|(?<!min )max"
)
# Papers mark an optimum or a new record: 3877*, **3877**, 3877†, 3877 (opt).
_MARKS = re.compile(r"^[*†‡]+|\s*(?:[*†‡]+|\((?i:opt)\w*\.?\))$")


class Stated(NamedTuple):
    """A length, and what its file says with it.

    Attributes:
        step: The worth of its last digit.
        fleet: The `max_feeders` that it holds for, if it depends on that.
        feeders: How many its route has, if that is said.
    """

    length: float
    step: float
    fleet: int | None = None
    feeders: int | None = None


def with_precision(length: float) -> Stated:
    decimals = len(np.format_float_positional(length).partition(".")[2])
    return Stated(length, 10.0**-decimals)


class NoRecordsError(InputError):
    """A table has no column that could hold them."""


class RecordColumns(NamedTuple):
    """The records begin at row `start` of the grid's head. Columns count from 0.

    Attributes:
        lengths: Columns that agree wherever two of them are filled.
        fleet: That of the `max_feeders` that a record holds for.
        feeders: That of the number of feeders in the record's route.
    """

    start: int
    headings: Sequence[str]
    instance: int
    lengths: Sequence[int]
    fleet: int | None = None
    feeders: int | None = None


class RecordTable(NamedTuple):
    """A table's records, by the instance's name as it is written, in lower case.

    `source` names the file and the column. `objective` is the one that the heading speaks of.
    """

    records: dict[str, list[Stated]]
    source: str
    objective: str

    def entries(self, file: Path) -> Iterator[Stated]:
        """A file's records, by the longest end of its path first, with or without extension."""
        for count in range(min(len(file.parts), _MOST_PATH_PARTS), 0, -1):
            for path in (file, file.with_suffix("")):
                yield from self.records.get("/".join(path.parts[-count:]).casefold(), ())


def is_named_for_results(path: Path) -> bool:
    """Whether its name is such as best.csv, BKS.xlsx or "solutions"."""
    words = set(words_of(path.stem))
    is_a_table = path.suffix.lower() in (*_TABLE_SUFFIXES, "")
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
    """Read records, by the user's `column` and `thousands` if given. An empty cell is no record."""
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
        record = with_precision(lengths[figure])._replace(
            fleet=None if math.isnan(fleet) else int(fleet) or None,
            feeders=int(feeders) or None if feeders.isdecimal() else None,
        )
        others = records[name.casefold()]
        if any(other.fleet == record.fleet and other.length != record.length for other in others):
            raise InputError(f"row {row.number} gives {name} a second length.")
        others.append(record)
    return dict(records)


def _figure(row: Row, columns: RecordColumns) -> str:
    """A row's record as it is written, or "" if it has none."""
    cells = {figure_in(row.cell(column)) for column in columns.lengths}
    filled = [cell for cell in cells if not is_blank(cell)]
    if len(filled) > 1:
        raise InputError(f"row {row.number} has two records. Choose with best_known_column=NAME.")
    return "".join(filled)


def figure_in(cell: str) -> str:
    return _MARKS.sub("", cell)


def find_record_columns(head: Sequence[Row], told: str | None) -> RecordColumns:
    tables = [at for at, row in enumerate(head) if row.filled > 1]
    for needs_an_instance in (True, False):
        for at in tables:
            if found := _under(head, at, told, needs_an_instance):
                return found
    if not tables:
        raise NoRecordsError("a table of records needs the columns instance and length.")
    return _without_known_headings(head, tables[0], told)


def _under(
    head: Sequence[Row], at: int, told: str | None, needs_an_instance: bool
) -> RecordColumns | None:
    """The columns under row `at`, or None if that is not the header."""
    headings, start = head[at].cells, at + 1
    fitting = (c for word in _INSTANCE for c, h in enumerate(headings) if word in words_of(h))
    instance = next(fitting, None)
    if needs_an_instance and instance is None:
        return None
    if instance is not None and _is_a_lower_header(head[start : start + 1], instance):
        headings = joined_headings(headings, head[start].cells, is_merged=lambda *_: True)
        start += 1
    rows = head[start:]
    if told and (folded(told) in map(folded, headings) or instance is not None):
        lengths = [column_named(told, headings, KEY)]
    elif not (lengths := [] if told else _likeliest(headings, rows, instance)):
        return None
    if instance is None:
        instance = next(c for c in range(len(headings)) if c not in lengths)
    return RecordColumns(
        start=start,
        headings=headings,
        instance=instance,
        lengths=lengths,
        fleet=_the_one("feeders", headings),
        feeders=_the_one(_FEEDERS, headings),
    )


def _is_a_lower_header(rows: Sequence[Row], instance: int) -> bool:
    return any(not row.cell(instance) and not any(map(is_number, row.cells)) for row in rows)


def _likeliest(headings: Sequence[str], rows: Sequence[Row], instance: int | None) -> list[int]:
    """A heading that says "record" comes before one that says only "best" or "cost"."""
    possible = [
        column
        for column, heading in enumerate(headings)
        if column != instance
        and not (has_words(_SOMETHING_ELSE, heading) or "%" in heading)
        and _holds_figures(column, rows, may_be_flags=has_words(r"opt\w*", heading))
    ]
    for words in (_THE_RECORD, _A_LENGTH):
        if found := [column for column in possible if has_words(words, headings[column])]:
            if not all(_agree(pair, rows) for pair in combinations(found, 2)):
                raise InputError(
                    f"several columns may hold the records. {_choose(found, headings)}"
                )
            return found
    # The cells of a column that is plainly meant are then refused by their row.
    plain = [c for c, heading in enumerate(headings) if has_words("^(bks|length)$", heading)]
    return plain[:1] if instance is not None else []


def _holds_figures(column: int, rows: Sequence[Row], may_be_flags: bool = False) -> bool:
    cells = [figure_in(row.cell(column)) for row in rows if not is_blank(row.cell(column))]
    if may_be_flags and {cell.casefold() for cell in cells} <= YES | NO:
        return False
    return 2 * sum(map(is_number, cells)) >= len(cells)


def _agree(columns: Sequence[int], rows: Sequence[Row]) -> bool:
    cells = ({figure_in(row.cell(column)) for column in columns} for row in rows)
    return all(sum(not is_blank(cell) for cell in pair) <= 1 for pair in cells)


def _the_one(words: str, headings: Sequence[str]) -> int | None:
    found = [column for column, heading in enumerate(headings) if has_words(words, heading)]
    return found[0] if len(found) == 1 else None


def _without_known_headings(head: Sequence[Row], at: int, told: str | None) -> RecordColumns:
    """The columns without a known header. Only a name and one number on each row are certain."""
    first = head[at]
    instance = next(column for column, cell in enumerate(first.cells) if cell)
    others = [c for c in range(instance + 1, len(first.cells)) if first.cells[c]]
    has_a_header = not any(is_number(figure_in(first.cells[column])) for column in others)
    start, headings = (at + 1, first.cells) if has_a_header else (at, [])
    figures = [column for column in others if _holds_figures(column, head[start:])]
    if told:
        return RecordColumns(start, headings, instance, [column_named(told, headings, KEY)])
    if has_a_header or not figures:
        advice = f" {_choose(figures, headings)}" if figures else ""
        raise NoRecordsError(f"a table of records needs the columns instance and length.{advice}")
    if len(figures) > 1:
        raise InputError(f"several columns may hold the records. {_choose(figures, headings)}")
    return RecordColumns(start, headings, instance, figures)


def _choose(columns: Sequence[int], headings: Sequence[str]) -> str:
    def key(column: int) -> str:
        heading = headings[column] if headings else ""
        if re.fullmatch(r"[A-Za-z][\w ]*", heading) and headings.count(heading) == 1:
            return shlex.quote(f"{KEY}={heading}")
        return f"{KEY}={column + 1}" + (f" for {heading!r}" if heading else "")

    return f"Choose with {' or '.join(map(key, columns))}."


def tables_among(paths: Iterable[Path]) -> list[Path]:
    """The tables of records among a folder's files, the likeliest first."""
    found = [path for path in paths if is_a_table_of_records(path) and path.is_file()]
    order = {name: place for place, name in enumerate(FIRST_CHOICES)}
    return sorted(found, key=lambda path: order.get(path.name.lower(), len(order)))
