"""The cargo and the hours of each port, from the columns that were chosen for them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from feederlab.errors import InputError
from feederlab.formats.listing import OtherColumns
from feederlab.formats.quantities.cells import MissingUnitError, has_two_places, read_quantities
from feederlab.formats.quantities.headings import (
    cargo_unit,
    cargo_unit_in,
    remark_on_stays,
    time_unit,
)
from feederlab.formats.quantities.units import (
    CARGO,
    COUNTED_IN_WHOLES,
    HOURS,
    MINUTES,
    TIME,
    Dimension,
    Unit,
)
from feederlab.formats.tables.grid import heading_at, rows_by_cell
from feederlab.formats.tables.named_columns import naming
from feederlab.formats.tables.numbers import Notation, decimal_mark_in, is_a_dash
from feederlab.formats.unread.judging import leftover_columns
from feederlab.formats.unread.rules import OF_UNITS, has_words
from feederlab.support.arrays import Floats
from feederlab.tours.files.lists.choosing import Chosen
from feederlab.tours.files.options import FileOptions

_HOW_TO_TELL = (
    "Say which it is with --stay-unit seconds, minutes, hours or days, or convert the cells."
)


class Column(NamedTuple):
    """`values` has NaN for an empty cell, and is in `unit`, if the file names one."""

    heading: str
    values: Floats
    unit: Unit | None

    @property
    def in_the_base_unit(self) -> Floats:
        return self.values * float(self.unit.size) if self.unit else self.values


def cargo_columns(
    table: OtherColumns, chosen: Chosen, options: FileOptions
) -> dict[str, list[Column]]:
    """By role. All of them have one base unit, or none."""
    cells = (row.cell(c) for row in table.rows for columns in chosen.values() for c in columns)
    notation = table.notation._replace(may_be_thousands=True)
    if not notation.thousands and (mark := decimal_mark_in(cells)):  # One column tells of all.
        notation = notation._replace(thousands="comma" if mark == "." else "point")
    found: dict[str, list[Column]] = {role: [] for role in chosen}
    in_remarks = cargo_unit_in(table.comments)
    for role, columns in chosen.items():
        for column in columns:
            unit = cargo_unit(heading_at(table.headings, column))
            if unit is None or (in_remarks and not CARGO.knows(in_remarks)):
                unit = in_remarks
            if unit and not (_is_known_cargo(unit) or getattr(options, f"{role}_column")):
                option = naming(f"--{role}-column", columns, table.headings)
                raise InputError(
                    f"the unit {unit.name!r} of {called(table, column)} is not known. If the "
                    f"capacity is in it too, add {option}."
                )
            are_whole = bool(unit and unit.base in COUNTED_IN_WHOLES)
            written = notation._replace(are_whole=are_whole)
            found[role].append(_read(table, column, CARGO, unit, written))
    with_a_unit = {c.unit.base: c.heading for columns in found.values() for c in columns if c.unit}
    if len(with_a_unit) > 1:
        raise InputError(f"{' and '.join(with_a_unit.values())} have different units. Convert one.")
    return found


def _is_known_cargo(unit: Unit) -> bool:
    return unit.base in {known.base for known in CARGO.units.values()}


def stay_columns(table: OtherColumns, columns: Sequence[int], options: FileOptions) -> list[Column]:
    """A column whose unit nothing names is in hours."""
    found = []
    for column in columns:
        unit = TIME.units[options.stay_unit] if options.stay_unit else _stay_unit(table, column)
        clock = next((row for row in table.rows if has_two_places(row.cell(column))), None)
        if clock and unit not in (None, HOURS, *([MINUTES] if options.stay_unit else [])):
            raise InputError(
                f"in {called(table, column)}, row {clock.number}: {clock.cell(column)} is read "
                f"only as hours and minutes, or as minutes and seconds. {_HOW_TO_TELL}"
            )
        is_small = bool(unit and unit.size < HOURS.size)
        notation = table.notation._replace(may_be_thousands=is_small)
        if not (is_small or notation.decimal_mark):  # No stay takes a thousand hours.
            notation = notation._replace(thousands=notation.thousands or "none")
        found.append(_read(table, column, TIME, unit, notation))
    return found


def _stay_unit(table: OtherColumns, column: int) -> Unit | None:
    unit = time_unit(heading_at(table.headings, column))
    if unit and not TIME.knows(unit):
        raise InputError(
            f"the unit {unit.name!r} of {called(table, column)} is not known. {_HOW_TO_TELL}"
        )
    if unit is None and (elsewhere := next(_units_elsewhere(table), None)):
        raise InputError(
            f"{called(table, column)} has no unit, but {elsewhere} names one. {_HOW_TO_TELL}"
        )
    return unit


def _units_elsewhere(table: OtherColumns) -> Iterator[str]:
    """The comments, columns and keys that name a unit of time other than the hour."""
    if remark := remark_on_stays(table.comments):
        yield repr(remark)
    others = leftover_columns(table.rows, table.headings, table.taken).values()
    for name, cells, _ in (*others, *table.beside):
        units = {TIME.units.get(cell.lower()) for cell in cells}
        if None not in units and units - {HOURS} and has_words(OF_UNITS, name):
            yield repr(name)


def _read(
    table: OtherColumns, column: int, dimension: Dimension, unit: Unit | None, notation: Notation
) -> Column:
    rows_of = rows_by_cell(table.rows, column)
    try:
        values, unit = read_quantities(rows_of, dimension, unit, notation)
    except InputError as error:
        can_be_told = isinstance(error, MissingUnitError) and dimension is TIME
        advice = f" {_HOW_TO_TELL}" if can_be_told else ""
        raise InputError(f"in {called(table, column)}, {error}{advice}") from None
    values |= dict.fromkeys(filter(is_a_dash, values), 0.0)
    by_row = np.array([values[row.cell(column)] for row in table.rows]) + 0.0  # -0.0 is 0.0
    return Column(called(table, column), by_row, unit)


def called(table: OtherColumns, column: int) -> str:
    heading = heading_at(table.headings, column)
    return f"column {heading!r}" if heading else f"column {column + 1}"
