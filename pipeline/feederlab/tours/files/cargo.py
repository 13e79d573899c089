"""The columns of a port list that hold cargo and hours in port.

A list may have such columns for other ends. So what is wrong with them is a remark, which
refuses the list only once a capacity or a speed needs them.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from feederlab.errors import InputError
from feederlab.formats.columns import column_named
from feederlab.formats.listing import OtherColumns
from feederlab.formats.quantities.headings import cargo_unit, hours_in_a_unit, meaning_of
from feederlab.formats.tables.grid import Row
from feederlab.formats.tables.numbers import is_number, read_numbers
from feederlab.support.arrays import Floats
from feederlab.support.words import some
from feederlab.tours.files.listing import Cargo
from feederlab.tours.files.options import FileOptions
from feederlab.tours.model.instance import PER_PORT
from feederlab.tours.model.ports import Remark

Topic = Literal["cargo", "stay"]

_TOPICS: dict[Topic, tuple[str, ...]] = {"cargo": ("deliver", "collect"), "stay": ("stay",)}
_IN_WORDS = {"deliver": "cargo to deliver", "collect": "cargo to collect", "stay": "stay"}
_HOW_TO_NAME = "Choose with --deliver-column and --collect-column."


def read_cargo(columns: OtherColumns, options: FileOptions) -> Cargo:
    rows, headings = columns.rows, columns.headings
    cargo = Cargo(rows=[row.number for row in rows])
    told = {
        role: column_named(given, headings, f"--{role}-column")
        for role in PER_PORT
        if (given := getattr(options, f"{role}_column"))
    }
    taken = {*columns.taken, *told.values()}
    free = {column: heading for column, heading in enumerate(headings) if column not in taken}
    for topic, roles in _TOPICS.items():
        try:
            chosen = _chosen(roles, free, told)
            named = {role: _heading(headings, column) for role, column in chosen.items()}
            values = _values(rows, chosen, columns.separator)
            if topic == "cargo":
                cargo.cargo_unit = _unit(named)
            elif values:
                values["stay"] *= hours_in_a_unit(named["stay"])
        except InputError as error:
            if told.keys() & roles:
                raise
            cargo.remarks.append(Remark(topic, "fault", str(error)))
            continue
        cargo.per_port |= values
        if named:
            read = " and ".join(f"the {_IN_WORDS[role]} from {h}" for role, h in named.items())
            cargo.remarks.append(Remark(topic, "note", f"Read {read}."))
        left = {c: heading for c, heading in free.items() if c not in chosen.values()}
        cargo.remarks += _passed_over(topic, rows, left, chosen)
    return cargo


def _heading(headings: Sequence[str], column: int) -> str:
    return f"column {repr(headings[column]) if headings[column:] else column + 1}"


def _chosen(
    roles: Sequence[str], free: Mapping[int, str], told: Mapping[str, int]
) -> dict[str, int]:
    def headed(role: str) -> list[int]:
        return [column for column, heading in free.items() if meaning_of(heading) == (role, True)]

    def listed(found: Sequence[int]) -> str:
        return ", ".join(repr(free[column]) for column in found)

    chosen: dict[str, int] = {}
    for role in roles:
        found = [told[role]] if role in told else headed(role)
        if len(found) > 1:
            raise InputError(
                f"several columns may hold the {_IN_WORDS[role]} ({listed(found)}). "
                f"Choose with --{role}-column."
            )
        if found:
            chosen[role] = found[0]
    # Beside both directions, a column of plain TEU is their sum.
    plain = headed("cargo") if len(chosen) < 2 and "deliver" in roles else []
    if plain and not told.keys() & roles:
        if chosen or len(plain) > 1:
            raise InputError(
                f"{listed(plain)} may be cargo to deliver or to collect. {_HOW_TO_NAME}"
            )
        return {"deliver": plain[0]}
    return chosen


def _unit(named: Mapping[str, str]) -> str:
    units = set(filter(None, map(cargo_unit, named.values())))
    if len(units) > 1:
        raise InputError(f"{' and '.join(named.values())} have different units. Convert one.")
    return next(iter(units), "")


def _values(rows: Sequence[Row], chosen: Mapping[str, int], separator: str) -> dict[str, Floats]:
    rows_of: dict[str, int] = {}
    for row in rows:
        for column in chosen.values():
            rows_of.setdefault(row.cell(column), row.number)
    try:
        numbers = read_numbers(rows_of, separator)
    except InputError as error:
        what = "the stays" if "stay" in chosen else "the cargo"
        raise InputError(f"in {what}, {error}") from None
    return {
        role: np.array([numbers[row.cell(column)] for row in rows]) + 0.0
        for role, column in chosen.items()
    }


def _passed_over(
    topic: Topic, rows: Sequence[Row], left: Mapping[int, str], chosen: Mapping[str, int]
) -> Iterator[Remark]:
    """Columns of numbers that might be what the list seems to lack."""
    lacking = [role for role in _TOPICS[topic] if role not in chosen]
    if lacking:
        for column, heading in left.items():
            meaning = meaning_of(heading)
            fits = meaning and meaning.role in (*_TOPICS[topic], topic)
            if meaning and fits and any(is_number(row.cell(column)) for row in rows):
                role = meaning.role if meaning.role in lacking else lacking[0]
                text = f"Column {heading!r} is not read. If it is the {_IN_WORDS[role]}, name it"
                yield Remark(topic, "warning", f"{text} with --{role}-column.")


def checked_cargo(cargo: Cargo, names: Sequence[str], hub: int) -> Cargo:
    """Only the hub may have an empty cell, and nothing may be negative."""
    per_port = dict[str, Floats]()
    remarks = list(cargo.remarks)
    for topic, roles in _TOPICS.items():
        amounts = {role: cargo.per_port[role].copy() for role in roles if role in cargo.per_port}
        faults = []
        for role, values in amounts.items():
            values[hub] = np.nan_to_num(values[hub])
            for wrong, fault in ((np.isnan(values), "missing"), (values < 0, "negative")):
                rows = [f"row {cargo.rows[p]} ({names[p]})" for p in np.flatnonzero(wrong).tolist()]
                hint = " Write 0 where there is none." if fault == "missing" else ""
                if rows:
                    faults.append(f"the {_IN_WORDS[role]} is {fault} in {some(rows)}.{hint}")
        if faults:
            remarks = [remark for remark in remarks if remark.about != topic]
            remarks.append(Remark(topic, "fault", " Also, ".join(faults)))
        else:
            per_port |= amounts
    return replace(cargo, per_port=per_port, remarks=remarks)
