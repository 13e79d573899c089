"""Reading a port list's other columns, and accounting for each of them.

A list may have columns of cargo and hours for other ends. So what is wrong with them is a remark,
which refuses the list only once a capacity or a speed needs them.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from feederlab.errors import InputError
from feederlab.formats.listing import Listing, OtherColumns
from feederlab.formats.quantities.headings import meaning_of
from feederlab.formats.quantities.units import HOURS
from feederlab.formats.tables.grid import Leftover
from feederlab.formats.tables.named_columns import columns_named
from feederlab.formats.unread.account import Unread
from feederlab.formats.unread.judging import judged, leftover_columns
from feederlab.support.arrays import Floats
from feederlab.support.words import comma_list
from feederlab.tours.files.listing import Cargo, TourListing
from feederlab.tours.files.lists.amounts import Column, called, cargo_columns, stay_columns
from feederlab.tours.files.lists.choosing import (
    IN_WORDS,
    ROLES,
    Chosen,
    Topic,
    advice_on,
    choose_columns,
)
from feederlab.tours.files.lists.hub_marks import hub_marks
from feederlab.tours.files.options import FileOptions
from feederlab.tours.model.instance import PER_PORT
from feederlab.tours.model.ports import Remark


def read_other_columns(listing: Listing, table: OtherColumns, options: FileOptions) -> TourListing:
    found = TourListing(**vars(listing), cargo=Cargo(rows=[row.number for row in table.rows]))
    leftovers = leftover_columns(table.rows, table.headings, table.taken)
    chosen = {} if options.ignore_cargo else _read_cargo(found.cargo, table, options)
    for column in {column for columns in chosen.values() for column in columns}:
        leftovers.pop(column, None)
    headed = [column for column in leftovers if column < len(table.headings)]
    if marks := hub_marks(table, listing.names, headed):
        found.depots = marks.ports
        found.read_as = [*found.read_as, f"the hub by {called(table, marks.column)}"]
        del leftovers[marks.column]
    found.account = found.account.with_more(*_unread(leftovers, table, chosen, options))
    return found


def _unread(
    leftovers: Mapping[int, Leftover], table: OtherColumns, chosen: Chosen, options: FileOptions
) -> Iterator[Unread]:
    for column, leftover in leftovers.items():
        entry = judged(leftover)
        meaning = meaning_of(leftover.name)
        if options.ignore_cargo:  # Then the user knows that cargo and stays are not read.
            entry = entry._replace(is_suspect=entry.is_suspect and not meaning)
        elif entry.is_suspect and not entry.rule:
            entry = entry._replace(advice=advice_on(column, table.headings, chosen))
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
    for topic, roles in ROLES.items():
        try:
            of_the_topic = choose_columns(topic, table.headings, free, told)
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
) -> dict[str, list[Column]]:
    if topic == "cargo":
        return cargo_columns(table, chosen, options)
    return {role: stay_columns(table, columns, options) for role, columns in chosen.items()}


def _add(cargo: Cargo, topic: Topic, by_role: Mapping[str, Sequence[Column]]) -> None:
    for role, columns in by_role.items():
        parts = np.array([column.in_the_base_unit for column in columns])
        # A negative part must not hide in the sum.
        cargo.per_port[role] = np.where((parts < 0).any(axis=0), -1.0, parts.sum(axis=0))
        if topic == "cargo":
            units = (column.unit.base for column in columns if column.unit)
            cargo.cargo_unit = next(units, cargo.cargo_unit)
    if by_role:
        read = " and ".join(
            f"the {IN_WORDS[role]} from " + " + ".join(_described(c, topic) for c in columns)
            for role, columns in by_role.items()
        )
        cargo.remarks.append(Remark(topic, "note", f"Read {read}."))


def _described(column: Column, topic: Topic) -> str:
    unit = column.unit
    if unit is None and topic == "stay":
        return f"{column.heading}, which names no unit, in hours (--stay-unit gives another)"
    if unit and unit.base == HOURS.base:
        return f"{column.heading} in {unit.name}"
    if unit and unit.name != unit.base:
        return f"{column.heading} at {unit.size:g} {unit.base} a box"
    return column.heading


def checked_cargo(cargo: Cargo, names: Sequence[str], hub: int) -> Cargo:
    """Only the hub may have an empty cell, and nothing may be negative."""
    per_port = dict[str, Floats]()
    remarks = list(cargo.remarks)
    for topic, roles in ROLES.items():
        amounts = {role: cargo.per_port[role].copy() for role in roles if role in cargo.per_port}
        faults = []
        for role, values in amounts.items():
            values[hub] = np.nan_to_num(values[hub])
            for wrong, fault in ((np.isnan(values), "missing"), (values < 0, "negative")):
                rows = [f"row {cargo.rows[p]} ({names[p]})" for p in np.flatnonzero(wrong).tolist()]
                hint = " Write 0 where there is none." if fault == "missing" else ""
                if rows:
                    faults.append(f"the {IN_WORDS[role]} is {fault} in {comma_list(rows)}.{hint}")
        if faults:
            remarks = [remark for remark in remarks if remark.about != topic]
            remarks.append(Remark(topic, "fault", " Also, ".join(faults)))
        else:
            per_port |= amounts
    return replace(cargo, per_port=per_port, remarks=remarks)
