"""A table of a case: its columns by their headings, their figures, and what is left unread."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from feederlab.errors import InputError, suggestion
from feederlab.formats.listing import OtherColumns
from feederlab.formats.quantities.cells import read_quantities
from feederlab.formats.quantities.headings import unit_in
from feederlab.formats.quantities.units import CARGO, Dimension, Unit
from feederlab.formats.tables.grid import Grid, Row, rows_by_cell
from feederlab.formats.tables.headers import is_a_total, tokens_of
from feederlab.formats.tables.numbers import Notation, decimal_mark_in, is_a_dash, is_blank
from feederlab.formats.unread.account import Unread
from feederlab.formats.unread.judging import judged, judged_remarks, leftover_columns
from feederlab.support.words import listed, some

_BRACKETS = re.compile(r"[(\[].*?[)\]]")


class Field(NamedTuple):
    """A column that a table may have.

    Attributes:
        others: Its other headings, between commas. Case, spaces and a unit do not matter.
        dimension: What its figures measure. A column of names has none.
        beside_the_unit: The words that may stand with its unit, such as "day" in "$/day".
        default: The value of an empty cell, and of all without the column. None if it is needed.
    """

    others: str = ""
    dimension: Dimension | None = None
    beside_the_unit: str = ""
    default: float | None = None
    may_be_negative: bool = False


class Figures(NamedTuple):
    """A column's values in the base unit, and the unit that it names, if any."""

    values: list[float]
    unit: Unit | None


class Table:
    """Its rows, and the column of each of `fields` that it has."""

    def __init__(self, columns: OtherColumns, fields: Mapping[str, Field]) -> None:
        self._columns, self._fields = columns, fields
        self.rows = columns.rows
        self._places = _places(columns.headings, fields, columns.taken)
        if lacking := [n for n, f in fields.items() if f.default is None and n not in self._places]:
            headings = list(filter(None, columns.headings))
            raise InputError(
                f"it has no column {listed(lacking, most=len(lacking))}."
                f"{suggestion(lacking[0], headings)} It has: {some(headings, most=30)}."
            )

    @classmethod
    def of(
        cls, grid: Grid, fields: Mapping[str, Field], thousands: str | None, most: int
    ) -> "Table":
        """Its header is the row that names the most of `fields`. It may have `most` rows."""
        if not grid.head:
            raise InputError("it is empty.")
        at = max(range(len(grid.head)), key=lambda n: _named_in(grid.head[n].cells, fields))
        headings = grid.head[at].cells
        rows = [row for row in islice(grid.rows(at + 1), 2 * most + 1) if _is_data(row, headings)]
        if rows and is_a_total(next(filter(None, rows[-1].cells)).removesuffix(":")):
            rows.pop()
        if len(rows) > most:
            raise InputError(f"it has more than {most:,} rows, which is the most allowed.")
        for row in rows:
            if grid.separator and any(row.cells[len(headings) :]):
                raise InputError(f"row {row.number} has more cells than the header.")
        mark = decimal_mark_in({cell for row in rows for cell in row.cells})
        titles = [" ".join(filter(None, row.cells)) for row in grid.head[:at]]
        notation = Notation(grid.separator, thousands, mark)
        return cls(OtherColumns(rows, headings, frozenset(), notation, comments=titles), fields)

    def has(self, name: str) -> bool:
        return name in self._places

    def texts(self, name: str) -> list[str]:
        return [row.cell(self._places.get(name)) for row in self.rows]

    def figures(self, name: str) -> Figures:
        field = self._fields[name]
        assert field.dimension is not None
        if not self.has(name):
            assert field.default is not None
            return Figures([field.default] * len(self.rows), None)
        column = self._places[name]
        heading = self._columns.headings[column]
        try:
            by_cell, unit = self._read(column, field)
        except InputError as error:
            raise InputError(f"in column {heading!r}, {error}") from None
        values = []
        for row in self.rows:
            cell = row.cell(column)
            value = by_cell[_bare(cell)] * (unit.size if unit else 1.0)
            if math.isnan(value) and field.default is not None:
                value = field.default
            elif is_a_dash(cell):
                value = 0.0
            elif math.isnan(value) or (value < 0 and not field.may_be_negative):
                fault = "is empty" if math.isnan(value) else f"is {cell}, which is negative"
                raise InputError(f"row {row.number}: {heading!r} {fault}.")
            values.append(value + 0.0)
        return Figures(values, unit)

    def _read(self, column: int, field: Field) -> tuple[dict[str, float], Unit | None]:
        assert field.dimension is not None
        heading = self._columns.headings[column]
        marked = " ".join(_BRACKETS.findall(heading)) or _after_its_name(heading, self._fields)
        unit = unit_in(f"({marked.strip('()[]')})", field.dimension, field.beside_the_unit)
        if unit and not field.dimension.knows(unit):
            known = dict.fromkeys(each.name for each in field.dimension.units.values())
            raise InputError(
                f"the unit {unit.name!r} is not known. Convert it to {some([*known])}."
            )
        rows_of = {_bare(cell): row for cell, row in rows_by_cell(self.rows, column).items()}
        may_be_thousands = field.dimension.may_be_thousands
        notation = self._columns.notation._replace(
            may_be_thousands=may_be_thousands, are_whole=may_be_thousands
        )
        return read_quantities(rows_of, field.dimension, unit, notation)

    def priced_by(self) -> Iterator[tuple[str, Unit]]:
        """Each heading that gives a price for a unit of cargo, such as "USD/TEU", and that unit."""
        for name, column in self._places.items():
            heading, field = self._columns.headings[column], self._fields[name]
            for word in set(tokens_of(heading)) & set(field.beside_the_unit.split()):
                if word in CARGO.units:
                    yield heading, CARGO.units[word]

    def empty_rows(self, name: str) -> list[int]:
        """The numbers of those that have no figure in a column that the table has."""
        column = self._places[name]
        return [row.number for row in self.rows if is_blank(row.cell(column))]

    def unread(self) -> Iterator[Unread]:
        taken = self._columns.taken.union(self._places.values())
        yield from map(judged, leftover_columns(self.rows, self._columns.headings, taken).values())
        yield from (
            entry._replace(rule="", advice="") for entry in judged_remarks(self._columns.comments)
        )


def _bare(cell: str) -> str:
    return cell.replace("$", "").strip()


def _is_data(row: Row, headings: Sequence[str]) -> bool:
    return row.cells != headings and not (row.cells[0].startswith("#") and row.filled == 1)


def _spellings(name: str, field: Field) -> list[list[str]]:
    return [tokens_of(spelling) for spelling in (name, *filter(None, field.others.split(",")))]


def field_of(heading: str, fields: Mapping[str, Field]) -> tuple[str, list[str]] | None:
    """The field that it names, and the words after that name, which are those of a unit."""
    words = tokens_of(_BRACKETS.sub(" ", heading))
    found = []
    for name, field in fields.items():
        of_a_unit = {"in", *field.dimension.units} if field.dimension else set()
        of_a_unit |= {"per", "a", *field.beside_the_unit.split()}
        for spelling in _spellings(name, field):
            rest = words[len(spelling) :]
            if words[: len(spelling)] == spelling and set(rest) <= of_a_unit:
                found.append((name, rest))
    return min(found, key=lambda match: len(match[1]), default=None)


def _after_its_name(heading: str, fields: Mapping[str, Field]) -> str:
    found = field_of(heading, fields)
    return " ".join(found[1]) if found else ""


def _named_in(headings: Sequence[str], fields: Mapping[str, Field]) -> int:
    return len({found[0] for heading in headings if (found := field_of(heading, fields))})


def _places(
    headings: Sequence[str], fields: Mapping[str, Field], taken: frozenset[int]
) -> dict[str, int]:
    places: dict[str, int] = {}
    for column, heading in enumerate(headings):
        found = None if column in taken else field_of(heading, fields)
        if found and (other := places.setdefault(found[0], column)) != column:
            raise InputError(
                f"both {headings[other]!r} and {heading!r} may be its column {found[0]}. "
                "Rename one."
            )
    return places
