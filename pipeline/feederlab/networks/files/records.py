"""The rows of a sheet as its description has them read, with their figures in the model's units."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from types import MappingProxyType
from typing import NamedTuple

from feederlab.errors import InputError
from feederlab.formats.quantities.cells import read_quantities, split_figure
from feederlab.formats.quantities.statements import stated_in, terms_of
from feederlab.formats.quantities.units import HOURS, TIME, Unit
from feederlab.formats.tables.grid import NO_VALUE, Row, check_computed
from feederlab.formats.tables.numbers import (
    Notation,
    decimal_mark_in,
    is_a_dash,
    is_blank,
    is_number,
    read_numbers,
)
from feederlab.networks.files.column_units import (
    OF_A_ROW,
    TEU_IN,
    marks_in,
    shared_mark,
    units_by_row,
)
from feederlab.networks.files.description import AVERAGED, ONLY, UNIT, Column, Description, Part
from feederlab.networks.files.times import hour_of_the_week, hours_of_a_date
from feederlab.networks.files.vocabulary import Field, yes_or_no

Figures = dict[str, dict[Unit | None, float]]

_MAY_SAY_YES = ("must_carry", "committed")  # for all, which is an infinite figure


class DataRow(NamedTuple):
    """A row of a sheet, as it was read.

    Attributes:
        place: Its sheet and its number, for a message.
        texts: The filled cells of each field of words, and of each of times.
        figures: Those of each field, by their box or their speed, if they have one.
    """

    place: str
    number: int
    texts: dict[str, list[str]]
    figures: Figures

    def text(self, field: str) -> str:
        return next(iter(self.texts.get(field, ())), "")

    def says_yes(self, field: str) -> bool:
        if (answer := yes_or_no(self.text(field) or "no")) is None:
            raise InputError(f"its {field} is {self.text(field)!r}, and must be yes, no or empty.")
        return answer

    def figure(
        self, field: Field, mix: Mapping[Unit | None, float] = MappingProxyType({})
    ) -> float:
        """Tariffs for boxes of several lengths are weighted by the `mix` of their volumes."""
        parts = self.figures.get(field.name, {})
        if len(lengths := lengths_in(parts)) > 1:
            if not (teu := math.fsum(mix.get(box, 0.0) for box in lengths)):
                raise InputError(
                    f"it has a {field.name} for each length of box, and no volume is by length. "
                    "Keep one of those columns, and give the others as unread."
                )
            parts = {
                box: v * mix.get(box, 0.0) / teu if box in lengths else v
                for box, v in parts.items()
            }
        if not parts and field.is_needed:
            raise InputError(f"its {field.name} is empty.")
        return math.fsum(parts.values()) if parts else float(field.default)


def merge_rows(record: DataRow, other: DataRow) -> DataRow:
    if twice := record.figures.keys() & other.figures.keys():
        raise InputError(f"its {min(twice)} is given already, in {record.place}.")
    return record._replace(figures=record.figures | other.figures)


def lengths_in(boxes: Iterable[Unit | None]) -> set[Unit | None]:
    return {box for box in boxes if box and box.name.endswith("ft")}


class Faults(list[str]):
    """All that is wrong with a case's rows, so that it can be mended at one go."""

    @contextmanager
    def at(self, place: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.append(f"{place}: {error}".removeprefix(": "))


def records_of(
    part: Part, description: Description, thousands: str | None, faults: Faults
) -> list[DataRow]:
    """A column that is in question is left out."""
    frame, place = part.frame, part.sheet.place
    rows = frame.rows
    for column in (column for column in part.columns if column.role.startswith(f"{ONLY} ")):
        wanted = column.role.removeprefix(ONLY).strip().casefold()
        rows = [row for row in rows if row.cell(column.place).casefold() == wanted]
    columns = [column for column in part.columns if column.field and not column.question]
    with faults.at(place):
        _check_rows(part, rows, [column.place for column in columns])
    records = [DataRow(f"{place}: {frame.line} {row.number}", row.number, {}, {}) for row in rows]
    numbers = {split_figure(row.cell(c.place))[0] for row in rows for c in part.figures}
    places = (row.cell(c.place) for row in rows for c in part.having("latitude", "longitude"))
    notation = Notation(frame.sheet.separator, thousands, decimal_mark_in([*numbers, *places]))
    periods = {tuple(row.cell(column.place) for column in part.having(AVERAGED)) for row in rows}
    for column in columns:
        if column not in part.figures or column.field.is_a_time:
            for row, record in zip(rows, records, strict=True):
                record.texts.setdefault(column.role, []).extend(
                    filter(None, [row.cell(column.place)])
                )
        if column not in part.figures:
            continue
        share = len(periods) if "week" in column.field.unit else 1
        with faults.at(f"{place}, column {column.heading!r}"):
            figures = _figures(part, column, rows, notation, faults)
            for record, (value, units) in zip(records, figures, strict=True):
                if not math.isnan(value):
                    parts = record.figures.setdefault(column.role, defaultdict(float))
                    factor = _factor(column, units, description) / share
                    own = value if value == math.inf else float(Fraction(value) * factor)
                    parts[units.get("at") or units.get("cargo")] += own
    return records


def _check_rows(part: Part, rows: Sequence[Row], columns: Sequence[int]) -> None:
    sheet = part.sheet
    width = len(part.frame.headings)
    check_computed([row for row in sheet.rows if row.number in part.header], range(width))
    check_computed(rows, columns)
    for row in rows if sheet.separator and part.header and not part.for_all_rows else ():
        if any(row.cells[width:]) and part.table != "services":
            raise InputError(
                f"row {row.number} has more cells than the header. Put quotes around any name or "
                f"number that holds {sheet.separator!r}."
            )


def _figures(
    part: Part, column: Column, rows: Sequence[Row], notation: Notation, faults: Faults
) -> Iterator[tuple[float, Mapping[str, Unit]]]:
    """Each row's number and its units: those of its cell, else of its column, else of its row."""
    field, place = column.field, part.sheet.place
    rows_of = {row.cell(column.place): row.number for row in reversed(rows)}
    if field.is_a_time:
        times = _times(column, rows_of, notation)
        yield from (times[row.cell(column.place)] for row in rows)
        return
    if field.name == "must_carry" and {"1"} <= rows_of.keys() <= {"1", "0", ""}:
        raise InputError(
            "its 1 may be a volume, or stand for yes. Write yes, or a volume with its unit."
        )
    marks = marks_in(part, column, field)
    marks = {} if shared_mark(marks) else marks
    numbers = {cell: split_figure(cell)[0] for cell in rows_of}
    may_be_thousands = (
        bool({"money", "cargo"} & set(field.unit))
        and not column.units.get("scale", Unit("", "")).name
    )
    values = read_numbers(
        {number: rows_of[cell] for cell, number in numbers.items() if is_number(number)},
        notation._replace(may_be_thousands=may_be_thousands, are_whole=may_be_thousands),
    )
    by_row = units_by_row(part)
    for row in rows:
        cell = row.cell(column.place)
        if field.name in _MAY_SAY_YES and not is_number(cell) and yes_or_no(cell) is not None:
            yield math.inf if yes_or_no(cell) else 0.0, {}
            continue
        value = values.get(numbers[cell], math.nan)
        of_the_row = (terms_of(row.cell(each.place)) for each in part.having(UNIT))
        units = {d: u for terms in of_the_row for d, u in stated_in(terms, OF_A_ROW).units.items()}
        units = {d.name: units[d.name] for d in field.dimensions if d.name in units}
        units |= {**column.units, **(marks[cell].units if cell in marks else {})}
        with faults.at(f"{place}: {part.frame.line} {row.number}"):
            if (
                math.isnan(value)
                and (not is_blank(numbers[cell]) or cell in ("#N/A", "?"))
                and cell != NO_VALUE
            ):
                raise InputError(f"{column.heading!r} is {cell!r}, which is not a number.")
            if cell in marks and marks[cell].left:
                raise InputError(f"{column.heading!r} is {cell!r}, whose unit is not known.")
            if value < 0 and field.name not in part.sheet.signed:
                raise InputError(f"{column.heading!r} is {cell}, which is negative.")
            lacking = {d.name for d in field.dimensions} & by_row - units.keys()
            if value > 0 and lacking - {"scale"}:
                raise InputError(f"nothing gives the {min(lacking)} of {column.heading!r}.")
        is_zero = is_a_dash(numbers[cell]) and (field.is_needed or field.default == 0)
        yield (
            0.0 if is_zero and field.name not in ("ships", "transshipment") else value + 0.0,
            units,
        )


def _times(
    column: Column, rows_of: Mapping[str, int], notation: Notation
) -> dict[str, tuple[float, Mapping[str, Unit]]]:
    """By cell. An arrival or a departure may name its day."""
    days: dict[str, float] = {}
    for cell, row in (
        reversed([*rows_of.items()]) if column.role in ("arrival", "departure") else ()
    ):
        hours = hour_of_the_week(cell)
        if (hours := hours_of_a_date(cell) if hours is None else hours) is not None:
            days[cell] = hours
        elif not is_blank(cell) and not cell[0].isdecimal():
            raise InputError(f"row {row}: {cell!r} is no time such as Tue 06:00, and no hours.")
    others = {cell: row for cell, row in rows_of.items() if cell not in days}
    values, unit = read_quantities(others, TIME, column.units["time"], notation)
    units = {"time": unit or column.units["time"]}
    return {cell: (value, units) for cell, value in values.items()} | {
        cell: (hours, {"time": HOURS}) for cell, hours in days.items()
    }


def _factor(column: Column, units: Mapping[str, Unit], description: Description) -> Fraction:
    """What turns a figure in these units into the model's."""
    factor = Fraction(units["scale"].size) if "scale" in units else Fraction(1)
    measured = [each.name for each in column.field.dimensions if each.name != "scale"]
    for power, dimension in zip((1, -1), measured, strict=False):
        if unit := units.get(dimension):
            factor *= _size(unit, dimension, column.field, description) ** power
    return factor


def _size(unit: Unit, dimension: str, field: Field, description: Description) -> Fraction:
    if dimension == "currency":
        rate = description.exchange.get(unit.name, 1)
        return Fraction(str(rate)) if isinstance(rate, float) else Fraction(1)
    own = field.usual_units.get(dimension) or description.cargo or unit
    if unit.base != own.base and not {unit.base, own.base} <= TEU_IN.keys():
        raise InputError(f"{unit.name} cannot be converted to the capacity's {own.name}.")
    sizes = (Fraction(each.size) * TEU_IN.get(each.base, 1) for each in (unit, own))
    return next(sizes) / next(sizes)
