"""Drafting a description: the user's answers, and a guess or a question for the rest."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from feederlab.errors import InputError, suggestion
from feederlab.formats.listing import folded
from feederlab.formats.opening import error_context
from feederlab.formats.options import ListOptions
from feederlab.formats.positions.locodes import codes_named, look_up
from feederlab.formats.tables.grid import Row
from feederlab.geography.sphere import arc
from feederlab.networks.files import column_units, columns, distances
from feederlab.networks.files.description import (
    FOR_ALL_ROWS,
    NEEDED,
    OPEN,
    PLACES,
    POSITIONS,
    UNIT,
    UNREAD,
    Column,
    Description,
    Part,
    Question,
    parse_answer,
)
from feederlab.networks.files.layouts import (
    LAYOUTS,
    MATRIX,
    Frame,
    Known,
    Shape,
    field_of_a_matrix,
    known_in,
    likely_shape,
    parts_of,
    shape_of,
    to_frame,
)
from feederlab.networks.files.sources import MOST_ROWS, Sheet
from feederlab.networks.files.vocabulary import Field, tables
from feederlab.support.words import comma_list, listed

_IN_THE_PLACE_OF = {
    "ship": ("class", "count"),
    "speed_range": ("min_speed", "max_speed"),
    "lane": ("origin", "destination"),
    "turnover": ("revenue",),
}

Answers = Mapping[str, Any]  # as `answers_in` gives them

_MOST_APART_NM = 1500  # from the nearest other port


def describe(
    source: Path, sheets: Sequence[Sheet], options: ListOptions, given: Answers, has_services: bool
) -> Description:
    """Draft a case's description. If it `has_services` from elsewhere, its own are passed over."""
    entries = given.get("sheets", {})

    def told(sheet: Sheet) -> str:
        table = entries.get(sheet.name, {}).get("table", sheet.table)
        return table if table in tables() else ""

    known = known_in(sheets, options, told)
    sheets = [part for sheet in sheets for part in parts_of(sheet, known)]
    if strange := [name for name in entries if name not in (sheet.name for sheet in sheets)]:
        names = [sheet.name for sheet in sheets]
        raise InputError(f"{source} has no sheet {strange[0]!r}.{suggestion(strange[0], names)}")
    description = Description(source, [])
    shapes = [shape_of(sheet, known, told(sheet), options) for sheet in sheets]
    found = {shape.table or "demand" for shape in shapes if shape}
    for sheet, shape in zip(sheets, shapes, strict=True):
        likely = (
            None
            if shape
            else likely_shape(sheet, [t for t in (*NEEDED, "services") if t not in found])
        )
        with error_context(sheet.place):
            part = _part(sheet, shape or likely, known, entries.get(sheet.name, {}))
        if likely and part.table != UNREAD:
            part.question = Question("Too few of its columns are understood.", [part.table, UNREAD])
        is_empty = part.table not in (*NEEDED, UNREAD) and len(sheet.rows) < 2
        if (
            not (is_empty or (has_services and part.table == "services"))
            or sheet.is_beside_the_case
        ):
            description.parts.append(part)
    how = replace(
        options, distances="its table" if description.of("distances") else options.distances
    )
    for part in description.read:
        with error_context(part.sheet.place):
            _add_columns(part, how, known, entries.get(part.sheet.name, {}))
    _choose_among_sheets(description)
    _ask_of_fields(description)
    if description.of("ports") and not (how.distances or options.skip_missing):
        part = min(description.of("ports"), key=lambda part: not part.having(*POSITIONS))
        _draft_positions(part, entries.get(part.sheet.name, {}).get("positions", {}))
    _settle_units(description, given)
    if entries:
        _ask_of_omissions(description, entries)
    return description


def _part(sheet: Sheet, shape: Shape | None, known: Known, entry: Answers) -> Part:
    for key, allowed in (("table", [*tables(), UNREAD]), ("layout", LAYOUTS)):
        if entry.get(key, allowed[0]) not in allowed:
            raise InputError(
                f"its {key} is given as {entry[key]!r}. It may be {comma_list(allowed)}."
            )
    if sheet.table in NEEDED and not sheet.rows:
        raise InputError("it is empty.")
    notes = Frame(sheet, (), (), [row.text for row in sheet.rows[:200]])
    is_given = "table" in entry
    if (
        not shape
        or entry.get("table") == UNREAD
        or (sheet.is_hidden and not (sheet.table or is_given))
    ):
        return Part(notes if not shape else notes._replace(remarks=()), is_given=is_given)
    if len(sheet.rows) > MOST_ROWS and sheet.table != "distances":
        raise InputError(f"it has more than {MOST_ROWS:,} rows, which is the most allowed.")
    if "header" in entry:
        shape = shape._replace(header=tuple(map(int, re.findall(r"\d{1,9}", entry["header"])))[:2])
    shape = shape._replace(layout=entry.get("layout", shape.layout))
    if shape.layout == MATRIX and shape.table not in ("", "demand", "fuel", "distances"):
        raise InputError(
            f"the table {shape.table} cannot be a matrix. Delete its layout and columns."
        )
    frame = to_frame(sheet, shape, () if shape.table in ("ports", "fleet") else known.ports)
    table = shape.table or ("distances" if field_of_a_matrix(frame) == "distance" else "demand")
    part = Part(frame, table, shape.layout, shape.header, is_given=is_given)
    if not (shape.table or field_of_a_matrix(frame)):
        part.question = Question(
            "Nothing says what this matrix holds.", ["demand", "distances", UNREAD]
        )
    return part


def _add_columns(part: Part, options: ListOptions, known: Known, entry: Answers) -> None:
    if part.table == "distances":
        part.columns = [distances.drafted_column(part, options)]
    else:
        part.columns = columns.columns_of(part, options, known.ports)
    answers = {**part.sheet.answers}
    answers |= {key: value for key, value in entry.get("columns", {}).items() if value != OPEN}
    for name, value in entry.get(FOR_ALL_ROWS, {}).items():
        if value != OPEN and name not in (answer.partition(" ")[0] for answer in answers.values()):
            part.for_all_rows[name] = value
            part.columns.append(_constant(part, name, value))
            answers[part.columns[-1].heading] = name
    headings = [column.heading for column in part.columns]
    for heading, answer in answers.items():
        if heading not in headings:
            raise InputError(
                f"it has no column {heading!r}, which its description has."
                f"{suggestion(heading, headings)} Correct that line. After a change of its "
                "header or layout, delete its columns."
            )
        column = part.columns[at := headings.index(heading)]
        role, field, units = parse_answer(column, answer, part.table)
        own = columns.as_field(part, column, role).units if field else {}
        part.columns[at] = Column(
            heading,
            column.place,
            role,
            field,
            {**own, **units},
            is_given=True,
            has_a_given_unit=bool(units),
        )


def _constant(part: Part, name: str, value: str) -> Column:
    """A further column, with one value in all rows."""
    place = max([len(part.frame.headings), *(len(row.cells) for row in part.frame.rows)])
    rows = [Row(row.number, [*map(row.cell, range(place)), value]) for row in part.frame.rows]
    part.frame = part.frame._replace(rows=rows)
    return Column(f"{name} {FOR_ALL_ROWS}", place)


def _choose_among_sheets(description: Description) -> None:
    """Sheets with different fields of a table are joined. Others are rivals."""
    for table in tables():
        for pair in combinations(description.of(table), 2):
            first, second = sorted(pair, key=lambda part: not part.sheet.table)
            fields = [{column.role for column in part.figures} for part in pair]
            if UNREAD in (first.table, second.table) or (
                table in NEEDED and not fields[0] & fields[1]
            ):
                continue
            are_apart = table == "demand" and not _lanes(first) & _lanes(second)
            if first.sheet.place == second.sheet.place and (are_apart or table == "services"):
                continue
            if first.sheet.table and not (second.sheet.table or second.is_given or are_apart):
                second.table, second.columns, second.question = UNREAD, [], None
            elif first.sheet.table or not are_apart:
                for part, other in ((first, second), (second, first)):
                    if not (part.is_given or (part.sheet.table and not other.sheet.table)):
                        doubt = f"It may be the table {table}, and so may {other.sheet.label}."
                        more = " The volumes of several are added." if table == "demand" else ""
                        part.question = Question(doubt + more, [table, UNREAD])
    has_its_own = any(part.having("fuel_per_day") for part in description.of("fleet"))
    for part in (part for part in description.of("fuel") if has_its_own and not part.is_given):
        doubt = "A curve through it would replace the fuel that the fleet gives at one speed."
        part.question = Question(doubt, ["fuel", UNREAD])
    if lacking := [table for table in NEEDED if not description.of(table)]:
        unknown = [p for p in description.of(UNREAD) if any(r.filled > 1 for r in p.sheet.rows)]
        for part in (part for part in unknown if not part.is_given):
            doubt = f"Its columns are not understood, and no sheet is the table {listed(lacking)}."
            part.question = Question(doubt, [*lacking, *tables(), UNREAD])


def _lanes(part: Part) -> set[tuple[str, ...]]:
    ends = [*part.having("origin"), *part.having("destination", "lane")]
    return {tuple(folded(row.cell(end.place)) for end in ends) for row in part.frame.rows}


def _ask_of_fields(description: Description) -> None:
    parts = [part for part in description.read if part.table != "distances"]
    has_lengths = any(
        part.having(UNIT) or any(columns.is_by_length(each) for each in part.having("volume"))
        for part in description.of("demand")
    )
    for part in parts:
        columns.ask_of_rivals(part, has_lengths)
    for part in parts:
        lacking = list(_lacking(description, part))
        columns.ask_of_leftovers(part, lacking)
        asked = (c.question for p in description.of(part.table) for c in p.columns if c.question)
        offered = {str(choice).partition(" ")[0] for each in asked for choice in each.choices}
        for field in (field for field in lacking if field.is_needed and field.name not in offered):
            if not field.unit or part.table == "services" or part is description.of(part.table)[-1]:
                doubt = f"No column has it. {field.help}"
                part.for_all_rows[field.name] = Question(doubt, ["one value for all rows"])


def _lacking(description: Description, part: Part) -> Iterator[Field]:
    """The fields that a sheet lacks. Its figures, unlike its names, may be on another sheet."""
    has = {column.role for column in part.columns}
    others = description.of(part.table) if part.table != "services" else ()
    has |= {column.role for other in others for column in other.figures}
    has_points = "speed_and_fuel" in has or sum("at" in column.units for column in part.figures) > 1
    if part.table == "fleet" and (has_points or description.of("fuel")):
        has |= {"fuel_per_day", "design_speed", "min_speed", "max_speed"}
    if any("at" in column.units for column in part.figures):
        has.add("design_speed")
    if part.table == "ports" and has & set(PLACES):
        has.add("port")
    if (
        part.table == "services"
        and "class" in has
        and any(each.having("ship") for each in description.of("fleet"))
    ):
        has.add("ships")  # It may name them.
    has |= {other for name in has for other in _IN_THE_PLACE_OF.get(name, ())}
    for name, field in tables()[part.table].fields.items():
        if name == "port" and part.table == "services" and not has & {"port", "origin"}:
            yield field._replace(is_needed=True)
        elif name not in has:
            yield field


def _settle_units(description: Description, given: Answers) -> None:
    capacities = (column for part in description.of("fleet") for column in part.having("capacity"))
    usual = next((column.units for column in capacities), {})
    notes = [remark for part in description.of(UNREAD) for remark in part.frame.remarks]
    for part in (part for part in description.read if part.table != "distances"):
        column_units.give_way_to_rows(part)
        column_units.ask_of_cells(part)
        above = (p for p in description.parts if p is not part and p.table == part.table)
        titles = [r for p in above if p.sheet.place == part.sheet.place for r in p.frame.remarks]
        column_units.read_remarks(part, [*titles, *notes], usual)
    remarks = [remark for part in description.parts for remark in part.frame.remarks]
    column_units.settle_currency(description, remarks, given)
    column_units.settle_promises(description)
    column_units.settle_cargo(description)
    column_units.settle_the_rest(description)


def _ask_of_omissions(description: Description, entries: Answers) -> None:
    """What the user's description leaves out is not read without a word."""
    doubt = "The description does not have it."
    for part in description.read:
        entry = entries.get(part.sheet.name)
        if entry is None and not part.sheet.is_beside_the_case:
            part.question = part.question or Question(doubt, [part.table, UNREAD])
        described = (entry or {}).get("columns")
        for column in part.columns:
            if described and column.role != UNREAD and column.heading not in described:
                column.ask(doubt, replace(column), UNREAD)


def _draft_positions(part: Part, given: Mapping[str, str]) -> None:
    """Place ports that have no position by their name in UN/LOCODE, where that is certain."""
    names, axes = part.having("port"), part.having(*POSITIONS[1:])
    candidates, known = {}, []
    for row in part.frame.rows[:200] if names else ():
        name = row.cell(names[0].place)
        listed = look_up("".join(row.cell(column.place) for column in part.having("code")))
        known += [listed.position] if listed else []
        if given.get(name, OPEN) != OPEN:
            part.positions[name] = given[name]
        elif name and not (listed or any(row.cell(column.place) for column in axes)):
            codes = codes_named(name) or codes_named(re.sub(r"\s*\(.*", "", name))
            cells = set(map(folded, row.cells))
            at_home = {
                code: port
                for code, port in codes.items()
                if {folded(port.country), folded(code[:2])} & cells
            }
            candidates[name] = at_home or codes
    known += [
        port.position for codes in candidates.values() if len(codes) == 1 for port in codes.values()
    ]
    for name, codes in candidates.items():
        miles = [
            np.sort(arc(np.array(port.position), np.array(known)))[1:2]
            for port in codes.values()
            if known
        ]
        if len(codes) == 1 and miles[0].size and miles[0][0] < _MOST_APART_NM:
            part.positions[name] = min(codes)
        else:
            choices = [*codes, "its UN/LOCODE, or its latitude and longitude"]
            found = ", ".join(f"{code} in {port.country}" for code, port in codes.items())
            doubt = f"The port has no position{f', and may be {found}' if found else ''}."
            part.positions[name] = Question(doubt, choices)
