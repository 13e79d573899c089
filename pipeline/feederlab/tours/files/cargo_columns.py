"""What a port list has beside names and positions: cargo, stays and a mark on the hub.

A list may have columns of cargo and hours for other ends. So what is wrong with them is a remark,
which refuses the list only once a capacity or a speed needs them.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from feederlab.errors import InputError
from feederlab.formats.listing import Listing, OtherColumns, folded
from feederlab.formats.quantities.cells import MissingUnitError, has_two_places, read_quantities
from feederlab.formats.quantities.headings import (
    are_parts_of_a_whole,
    cargo_unit,
    cargo_unit_in,
    meaning_of,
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
from feederlab.formats.tables.grid import Leftover, heading_at, rows_by_cell
from feederlab.formats.tables.headers import columns_named, option_for, words_of
from feederlab.formats.tables.numbers import Notation, decimal_mark_in, is_a_dash, is_blank
from feederlab.formats.unread.account import Unread
from feederlab.formats.unread.judging import (
    NO,
    OF_UNITS,
    YES,
    classify_leftover,
    has_words,
    leftover_columns,
)
from feederlab.support.arrays import Floats
from feederlab.support.words import comma_list
from feederlab.tours.files.listing import Cargo, TourListing
from feederlab.tours.files.options import FileOptions
from feederlab.tours.model.instance import PER_PORT
from feederlab.tours.model.ports import Remark

Topic = Literal["cargo", "stay"]

# The columns that are added up for each of deliver, collect and stay.
Chosen = Mapping[str, Sequence[int]]

_ROLES: dict[Topic, tuple[str, ...]] = {"cargo": ("deliver", "collect"), "stay": ("stay",)}
_IN_WORDS = {"deliver": "cargo to deliver", "collect": "cargo to collect", "stay": "stay"}

_HOW_TO_TELL = (
    "Say which it is with --stay-unit seconds, minutes, hours or days, or convert the cells."
)

_HUB = {"hub", "depot"}
_BESIDE_THE_HUB = {"is", "a", "the", "port", "main", "flag", "y", "n"}


def read_other_columns(listing: Listing, table: OtherColumns, options: FileOptions) -> TourListing:
    found = TourListing(**vars(listing), cargo=Cargo(rows=[row.number for row in table.rows]))
    leftovers = leftover_columns(table.rows, table.headings, table.taken)
    chosen = {} if options.ignore_cargo else _read_cargo(found.cargo, table, options)
    for column in {column for columns in chosen.values() for column in columns}:
        leftovers.pop(column, None)
    for column in [column for column in leftovers if column < len(table.headings)]:
        if hubs := _marked_as_hubs(table, column, listing.names):
            found.depots = hubs
            found.read_as = [*found.read_as, f"the hub by {_column_label(table, column)}"]
            del leftovers[column]
            break
    found.account = found.account.with_more(*_unread(leftovers, table, chosen, options))
    return found


def checked_cargo(cargo: Cargo, names: Sequence[str], hub: int) -> Cargo:
    """Check the cargo: only the hub may have an empty cell, and nothing may be negative."""
    per_port = dict[str, Floats]()
    remarks = list(cargo.remarks)
    for topic, roles in _ROLES.items():
        amounts = {role: cargo.per_port[role].copy() for role in roles if role in cargo.per_port}
        faults = []
        for role, values in amounts.items():
            values[hub] = np.nan_to_num(values[hub])
            for wrong, fault in ((np.isnan(values), "missing"), (values < 0, "negative")):
                rows = [f"row {cargo.rows[p]} ({names[p]})" for p in np.flatnonzero(wrong).tolist()]
                hint = " Write 0 where there is none." if fault == "missing" else ""
                if rows:
                    faults.append(f"the {_IN_WORDS[role]} is {fault} in {comma_list(rows)}.{hint}")
        if faults:
            remarks = [remark for remark in remarks if remark.about != topic]
            remarks.append(Remark(topic, "fault", " Also, ".join(faults)))
        else:
            per_port |= amounts
    return replace(cargo, per_port=per_port, remarks=remarks)


def _choose_columns(
    topic: Topic, headings: Sequence[str], free: Sequence[int], told: Chosen
) -> Chosen:
    """The columns that the user has named, and for other roles those of `free` that are certain."""
    meanings = {column: meaning_of(headings[column]) for column in free}

    def headed(role: str) -> list[int]:
        return [c for c, found in meanings.items() if found and found[:2] == (role, True)]

    def are_one(columns: Sequence[int]) -> bool:
        return are_parts_of_a_whole([headings[column] for column in columns])

    def listed(columns: Sequence[int]) -> str:
        return ", ".join(repr(headings[column]) for column in columns)

    chosen = {}
    for role in _ROLES[topic]:
        found = told.get(role) or headed(role)
        if role not in told and not are_one(found):
            each = " or ".join(_options({role: [column]}, headings) for column in found)
            raise InputError(
                f"several columns may hold the {_IN_WORDS[role]} ({listed(found)}). Choose with "
                f"{each}, or add them with {_options({role: found}, headings)}."
            )
        if found:
            chosen[role] = found
    # Beside both directions, a column of plain TEU is their sum.
    plain = headed("cargo") if topic == "cargo" and len(chosen) < 2 else []
    if not plain or told.keys() & _ROLES[topic]:
        return chosen
    if chosen or not are_one(plain):
        raise InputError(
            f"{listed(plain)} may be cargo to deliver or to collect. Choose with --deliver-column "
            "and --collect-column."
        )
    return {"deliver": plain}


def _advice_on(column: int, headings: Sequence[str], chosen: Chosen) -> str:
    """How to have a further column read, without losing any that is read now."""
    meaning = meaning_of(headings[column]) if column < len(headings) else None
    if meaning is None:
        return (
            "To read it, name it with --deliver-column, --collect-column or --stay-column, along "
            "with any column that is read for that now."
        )
    topic: Topic = "stay" if meaning.role == "stay" else "cargo"
    of_the_topic = {role: chosen[role] for role in _ROLES[topic] if role in chosen}
    ways = []
    for role in _ROLES[topic] if meaning.role == "cargo" else [meaning.role]:
        what = f"more of the {_IN_WORDS[role]}" if role in chosen else f"the {_IN_WORDS[role]}"
        options = _options(of_the_topic | {role: [*chosen.get(role, ()), column]}, headings)
        ways.append(f"If it is {what}, add {options}.")
    return " ".join(ways)


def _options(chosen: Chosen, headings: Sequence[str]) -> str:
    return " ".join(
        option_for(f"--{role}-column", found, headings) for role, found in chosen.items()
    )


class _Column(NamedTuple):
    """A column's amounts, with NaN for an empty cell, in `unit` if the file names one."""

    heading: str
    values: Floats
    unit: Unit | None

    @property
    def in_the_base_unit(self) -> Floats:
        return self.values * float(self.unit.size) if self.unit else self.values


def _cargo_columns(
    table: OtherColumns, chosen: Chosen, options: FileOptions
) -> dict[str, list[_Column]]:
    """The columns of cargo by their role. All of them have one base unit, or none."""
    cells = (row.cell(c) for row in table.rows for columns in chosen.values() for c in columns)
    notation = table.notation._replace(may_be_thousands=True)
    if not notation.thousands and (mark := decimal_mark_in(cells)):  # One column tells of all.
        notation = notation._replace(thousands="comma" if mark == "." else "point")
    found: dict[str, list[_Column]] = {role: [] for role in chosen}
    in_remarks = cargo_unit_in(table.comments)
    for role, columns in chosen.items():
        for column in columns:
            unit = cargo_unit(heading_at(table.headings, column))
            if unit is None or (in_remarks and not CARGO.knows(in_remarks)):
                unit = in_remarks
            if unit and not (_is_known_cargo(unit) or getattr(options, f"{role}_column")):
                option = option_for(f"--{role}-column", columns, table.headings)
                raise InputError(
                    f"the unit {unit.name!r} of {_column_label(table, column)} is not known. If "
                    f"the capacity is in it too, add {option}."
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


def _stay_columns(
    table: OtherColumns, columns: Sequence[int], options: FileOptions
) -> list[_Column]:
    """A column whose unit nothing names is in hours."""
    found = []
    for column in columns:
        unit = TIME.units[options.stay_unit] if options.stay_unit else _stay_unit(table, column)
        clock = next((row for row in table.rows if has_two_places(row.cell(column))), None)
        if clock and unit not in (None, HOURS, *([MINUTES] if options.stay_unit else [])):
            raise InputError(
                f"in {_column_label(table, column)}, row {clock.number}: {clock.cell(column)} is "
                f"read only as hours and minutes, or as minutes and seconds. {_HOW_TO_TELL}"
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
            f"the unit {unit.name!r} of {_column_label(table, column)} is not known. {_HOW_TO_TELL}"
        )
    if unit is None and (elsewhere := next(_units_elsewhere(table), None)):
        raise InputError(
            f"{_column_label(table, column)} has no unit, but {elsewhere} names one. {_HOW_TO_TELL}"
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
) -> _Column:
    rows_of = rows_by_cell(table.rows, column)
    try:
        values, unit = read_quantities(rows_of, dimension, unit, notation)
    except InputError as error:
        can_be_told = isinstance(error, MissingUnitError) and dimension is TIME
        advice = f" {_HOW_TO_TELL}" if can_be_told else ""
        raise InputError(f"in {_column_label(table, column)}, {error}{advice}") from None
    values |= dict.fromkeys(filter(is_a_dash, values), 0.0)
    by_row = np.array([values[row.cell(column)] for row in table.rows]) + 0.0  # -0.0 is 0.0
    return _Column(_column_label(table, column), by_row, unit)


def _column_label(table: OtherColumns, column: int) -> str:
    heading = heading_at(table.headings, column)
    return f"column {heading!r}" if heading else f"column {column + 1}"


def _unread(
    leftovers: Mapping[int, Leftover], table: OtherColumns, chosen: Chosen, options: FileOptions
) -> Iterator[Unread]:
    for column, leftover in leftovers.items():
        entry = classify_leftover(leftover)
        meaning = meaning_of(leftover.name)
        if options.ignore_cargo:  # Then the user knows that cargo and stays are not read.
            entry = entry._replace(is_suspect=entry.is_suspect and not meaning)
        elif entry.is_suspect and not entry.rule:
            entry = entry._replace(advice=_advice_on(column, table.headings, chosen))
        yield entry


def _read_cargo(cargo: Cargo, table: OtherColumns, options: FileOptions) -> Chosen:
    """Fill `cargo`, and return the columns that were taken for it."""
    told = {
        role: columns_named(given, table.headings, f"--{role}-column")
        for role in PER_PORT
        if (given := getattr(options, f"{role}_column"))
    }
    taken = table.taken.union(*told.values())
    free = [column for column in range(len(table.headings)) if column not in taken]
    chosen: dict[str, Sequence[int]] = {}
    for topic, roles in _ROLES.items():
        try:
            of_the_topic = _choose_columns(topic, table.headings, free, told)
            chosen |= of_the_topic
            cargo.columns[topic] = _names(table, of_the_topic)
            _add(cargo, topic, _columns(topic, table, of_the_topic, options))
        except InputError as error:
            if told.keys() & roles:
                raise
            cargo.remarks.append(Remark(topic, "fault", str(error)))
    return chosen


def _names(table: OtherColumns, chosen: Chosen) -> tuple[str, ...]:
    headings = dict(enumerate(table.headings))
    return tuple(headings.get(c) or f"column {c + 1}" for found in chosen.values() for c in found)


def _columns(
    topic: Topic, table: OtherColumns, chosen: Chosen, options: FileOptions
) -> dict[str, list[_Column]]:
    if topic == "cargo":
        return _cargo_columns(table, chosen, options)
    return {role: _stay_columns(table, columns, options) for role, columns in chosen.items()}


def _add(cargo: Cargo, topic: Topic, by_role: Mapping[str, Sequence[_Column]]) -> None:
    for role, columns in by_role.items():
        parts = np.array([column.in_the_base_unit for column in columns])
        # A negative part must not hide in the sum.
        cargo.per_port[role] = np.where((parts < 0).any(axis=0), -1.0, parts.sum(axis=0))
        if topic == "cargo":
            units = (column.unit.base for column in columns if column.unit)
            cargo.cargo_unit = next(units, cargo.cargo_unit)
    if by_role:
        read = " and ".join(
            f"the {_IN_WORDS[role]} from " + " + ".join(_described(c, topic) for c in columns)
            for role, columns in by_role.items()
        )
        cargo.remarks.append(Remark(topic, "note", f"Read {read}."))


def _described(column: _Column, topic: Topic) -> str:
    unit = column.unit
    if unit is None and topic == "stay":
        return f"{column.heading}, which names no unit, in hours (--stay-unit gives another)"
    if unit and unit.base == HOURS.base:
        return f"{column.heading} in {unit.name}"
    if unit and unit.name != unit.base:
        return f"{column.heading} at {unit.size:g} {unit.base} a box"
    return column.heading


def _marked_as_hubs(table: OtherColumns, column: int, names: Sequence[str]) -> list[int]:
    """The ports that a column marks: by yes or a name under `depot`, or by the word "hub"."""
    cells = [row.cell(column).casefold() for row in table.rows]
    words = set(words_of(table.headings[column])) - _BESIDE_THE_HUB
    marked = _marked(cells, names) if words and words <= _HUB else []
    marked = marked or [place for place, cell in enumerate(cells) if _says_hub(cell)]
    return marked if len(marked) < len(cells) else []


def _says_hub(cell: str) -> bool:
    return set(cell.split()) - {"main", "home", "port"} in ({"hub"}, {"depot"})


def _marked(cells: Sequence[str], names: Sequence[str]) -> list[int]:
    said = {cell for cell in cells if not is_blank(cell)} - NO
    if said <= YES:
        return [place for place, cell in enumerate(cells) if cell in said]
    named = set(map(folded, said))
    if named <= set(map(folded, names)):
        return [place for place, name in enumerate(names) if folded(name) in named]
    return []
