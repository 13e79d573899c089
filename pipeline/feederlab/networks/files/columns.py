"""Guessing which column is which field. What is left over and may count becomes a question."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from feederlab.errors import InputError
from feederlab.formats.listing import folded
from feederlab.formats.lists.columns import find_columns
from feederlab.formats.options import ListOptions
from feederlab.formats.positions.degrees import angle_columns
from feederlab.formats.quantities.cells import split_figure
from feederlab.formats.quantities.statements import times
from feederlab.formats.quantities.units import CARGO
from feederlab.formats.tables import headers
from feederlab.formats.tables.grid import Row, heading_at
from feederlab.formats.tables.numbers import is_an_index
from feederlab.formats.unread.judging import rule_named
from feederlab.networks.files import column_units
from feederlab.networks.files.description import (
    ADDED,
    AVERAGED,
    ONLY,
    PLACES,
    UNIT,
    UNREAD,
    Column,
    Part,
)
from feederlab.networks.files.layouts import (
    MATRIX,
    are_figures,
    field_of_a_matrix,
    is_a_port,
    rough_value,
)
from feederlab.networks.files.times import is_a_day_and_time
from feederlab.networks.files.vocabulary import (
    NO_FIELD,
    Field,
    matches,
    period_of_a_date,
    phrases,
    tables,
    vocabulary,
    words_in,
)
from feederlab.support.arrays import Floats
from feederlab.support.words import comma_list, listed

# Fields that a figure with an unknown heading is not taken for, since their absence is safe.
_SELDOM_GIVEN = (
    "turnover",
    "fuel_exponent",
    "order",
    "panama_fee",
    "suez_fee",
    "kiel_fee",
    "return_volume",
    "return_revenue",
    "connection",
    "max_days",
    "must_carry",
    "committed",
    "sublet_per_day",
    "arrival",
    "departure",
)


def columns_of(part: Part, options: ListOptions, ports: Collection[str]) -> list[Column]:
    """The columns with a heading or a cell, each with the field that it certainly names."""
    frame, seen, columns = part.frame, Counter[str](), []
    width = max([len(frame.headings), *(len(row.cells) for row in frame.rows)])
    for place in range(width):
        heading = heading_at(frame.headings, place)
        if heading or frame.cells(place):
            seen[name := heading or f"column {place + 1}"] += 1
            columns.append(Column(name if seen[name] == 1 else f"{name} ({seen[name]})", place))
    if part.layout == MATRIX:
        return _of_a_matrix(part, columns)
    columns = [_by_its_heading(part, column, ports) for column in columns]
    if part.table == "services":
        return _with_times(part, columns)
    return _with_places(part, columns, options) if part.table == "ports" else columns


def as_field(part: Part, column: Column, name: str) -> Column:
    field = tables()[part.table].fields[name]
    units = column_units.own_units(part, column, field) if field.unit else {}
    return Column(column.heading, column.place, name, field, units)


def _by_its_heading(part: Part, column: Column, ports: Collection[str]) -> Column:
    heading, cells = part.heading(column), part.cells(column)
    found = [each.field for each in matches(heading, part.table) if not each.left]
    found = [field for field in found if bool(field.unit) == are_figures(cells)] or found
    has_ports = any(is_a_port(cell, ports) for cell in cells)
    if part.table == "services" and has_ports and re.fullmatch(r"\d*(st|nd|rd|th|\.)?", heading):
        return as_field(part, column, "port")
    if has_ports and [field.name for field in found] in (["arrival"], ["departure"]):
        return as_field(part, column, "destination" if found[0].name == "arrival" else "origin")
    if len(found) == 1 and not (part.table == "ports" and found[0].name in PLACES):
        # Under "Containers", 20 and 40 are lengths. Under "TEU" or "Volume" they are amounts.
        is_an_amount = words_in(heading) & words_in("volume teu ffe feu tonnes 20 40 45")
        may_be_a_size = not (is_an_amount and all(map(str.isdecimal, cells)))
        is_a_size = found[0].name == "volume" and may_be_a_size and column_units.are_units(cells)
        return replace(column, role=UNIT) if is_a_size else as_field(part, column, found[0].name)
    is_of_units = words_in(heading) & {
        "currency",
        "curr",
        "ccy",
        "unit",
        "uom",
        "size",
        "equipment",
        "period",
    }
    return replace(column, role=UNIT) if is_of_units and column_units.are_units(cells) else column


def _with_times(part: Part, columns: list[Column]) -> list[Column]:
    """ETA and ETD are a timetable if both have a day and a time of day. ETB comes before ETA."""
    dated = {
        word: column
        for column in columns
        if part.cells(column) and all(map(is_a_day_and_time, part.cells(column)))
        for word in words_in(part.heading(column))
    }
    arrival, departure = dated.get("etb") or dated.get("eta"), dated.get("etd")
    if arrival and departure and not any(column.role == "arrival" for column in columns):
        roles = {arrival.place: "arrival", departure.place: "departure"}
        return [as_field(part, c, roles[c.place]) if c.place in roles else c for c in columns]
    return columns


def _of_a_matrix(part: Part, columns: list[Column]) -> list[Column]:
    down, across, cells = columns
    if part.table == "fuel":
        labels = ("speed", "class") if are_figures(part.frame.cells(0)) else ("class", "speed")
        return [
            as_field(part, *pair) for pair in zip(columns, (*labels, "fuel_per_day"), strict=True)
        ]
    down, across = as_field(part, down, "origin"), as_field(part, across, "destination")
    *titles, corner = part.frame.remarks
    ends = [m.field.name for word in re.split(r"\W+", corner) for m in matches(word, "demand")]
    is_told = any(words_in(title) & {"row", "rows", "column", "columns"} for title in titles)
    is_above = any(words_in(title) == {"origin"} for title in titles[1:])
    if ends[:1] == ["destination"] or is_told or is_above:
        for end in (down, across):
            end.ask("Its remarks may say that a row is a destination.", "origin", "destination")
    if (name := field_of_a_matrix(part.frame)) not in ("", "distance"):
        return [down, across, as_field(part, cells, name)]
    choices = (as_field(part, cells, name) for name in ("volume", "revenue"))
    cells.ask("Nothing says what this matrix holds.", *choices, UNREAD)
    return [down, across, cells]


def _with_places(part: Part, columns: list[Column], options: ListOptions) -> list[Column]:
    """The names and the positions are found as in any list of ports."""
    taken = {column.place for column in columns if column.field}

    def rest_of(cells: Sequence[str]) -> list[str]:
        return ["" if place in taken else cell for place, cell in enumerate(cells)]

    headings = rest_of(part.frame.headings)
    rows = [Row(row.number, rest_of(row.cells)) for row in part.frame.rows[:60]]
    roles: dict[int | None, str] = {headers.name_column(headings): "port"}
    with suppress(InputError, ValueError):  # The reading then says what is lacking.
        found = find_columns([row for row in (Row(0, headings), *rows) if row.filled], options)
        roles = {found.name: "port"} | dict.fromkeys(found.code, "code")
        axes = ("latitude", "longitude") if found.geographic else ("x", "y")
        for axis, place in zip(axes, found.pair or (), strict=False):
            roles[place] = "position" if place in roles else axis
            if axis in ("latitude", "longitude"):
                beside = angle_columns(axis[:3], place, headings, rows, [*found.taken])
                roles |= dict.fromkeys(beside.parts.values(), "position")
    return [as_field(part, c, roles[c.place]) if c.place in roles else c for c in columns]


def ask_of_rivals(part: Part, has_lengths: bool) -> None:
    """Several columns for one field are read if they are parts of a whole, or its sum.

    `has_lengths` says whether the case counts its boxes by their length.
    """
    for column in list(_sums_in(part)):
        column.role, column.field, column.is_given = UNREAD, NO_FIELD, True
    for name in dict.fromkeys(column.role for column in part.columns if column.field):
        rivals = part.having(name)
        if name == "volume":
            rivals = _as_periods(part, rivals)
        if (
            len(rivals) < 2
            or name in (*PLACES, "speed_and_fuel")
            or _are_parts(name, rivals, has_lengths)
        ):
            continue
        if not rivals[0].units and _are_alike(part, rivals):
            for column in (column for column in rivals[1:] if not column.is_given):
                column.role, column.field = UNREAD, NO_FIELD
            continue
        for column in rivals:
            others = listed([repr(other.heading) for other in rivals if other is not column])
            column.ask(
                f"It may be the {name}, and so may {others}.",
                replace(column),
                *_the_way_back(part, column, [name]),
                UNREAD,
            )


def _as_periods(part: Part, columns: list[Column]) -> list[Column]:
    """Columns for months or weeks add up to the volume of them all. Return the others."""
    periods = [period_of_a_date(part.heading(column)) for column in columns]
    dated = [column for column, period in zip(columns, periods, strict=True) if period]
    is_a_series = len(set(periods) - {None}) == 1 and len(dated) > 1
    if not is_a_series or any(c.units.get("period") not in (None, *periods) for c in dated):
        return columns
    boxes = Counter(column.units.get("cargo") for column in dated)
    for column in (column for column in dated if not column.is_given):
        period = times(boxes[column.units.get("cargo")], next(filter(None, periods)))
        column.units = {**column.units, "period": period}
    others = [column for column in columns if column not in dated]
    for column in (c for c in others if headers.mentions_a_total(c.heading) and not c.is_given):
        column.role, column.field, column.is_given = UNREAD, NO_FIELD, True
    return [*(column for column in others if column.field), dated[0]]


def is_by_length(column: Column) -> bool:
    return "cargo" in column.units and column.units["cargo"].name.endswith("ft")


def _are_parts(name: str, columns: Sequence[Column], has_lengths: bool) -> bool:
    """Boxes of different lengths, or the fuel at different speeds."""
    units = {column.units.get("at" if name == "fuel_per_day" else "cargo") for column in columns}
    are_lengths = has_lengths and all(map(is_by_length, columns)) and name != "capacity"
    return (are_lengths or name == "fuel_per_day") and len(units - {None}) == len(columns)


def _sums_in(part: Part) -> Iterator[Column]:
    """The columns that are worked out from others: the TEU of all boxes, or volume times rate."""

    def values(column: Column, weight: float = 1) -> Floats:
        return weight * np.array([rough_value(row.cell(column.place)) for row in part.frame.rows])

    volumes, rates = part.having("volume"), part.having("revenue")
    boxes = list(filter(is_by_length, volumes))
    teu = sum(values(column, float(column.units["cargo"].size)) for column in boxes)
    for column in (c for c in part.having("volume", "revenue", "turnover") if not c.is_given):
        others = [rate for rate in rates if rate is not column]
        pairs = zip(boxes if others[1:] else volumes[:1], others, strict=False)
        whole = teu if column.role == "volume" else sum(values(a) * values(b) for a, b in pairs)
        if not is_by_length(column) and np.any(whole) and np.allclose(values(column), whole, 0.01):
            yield column


def _the_way_back(part: Part, column: Column, names: Sequence[str]) -> Iterator[Column]:
    if words_in(column.heading) & words_in(vocabulary()["directions"]):
        for name in (name for name in names if name in ("volume", "revenue")):
            yield as_field(part, column, f"return_{name}")


def _are_alike(part: Part, columns: Sequence[Column]) -> bool:
    """Whether they are different names for the same things, as a port's name and code are."""
    together = {tuple(row.cell(column.place) for column in columns) for row in part.frame.rows}
    are_names = not any(column.field.unit for column in columns)
    return are_names and all(
        len(set(cells)) == len(together) for cells in zip(*together, strict=True)
    )


def ask_of_leftovers(part: Part, lacking: Sequence[Field]) -> None:
    """Ask about unread columns that may count. `lacking` are the fields that no column has."""
    for column in part.having(UNREAD):
        heading, cells = part.heading(column), part.cells(column)
        likely = [each for each in matches(heading, part.table) if each.field.unit]
        if not cells or _is_harmless(heading, cells, likely and not likely[0].left):
            continue
        if are_figures(cells):
            _ask_of_figures(part, column, [field for field in lacking if field.unit])
        elif names := _of_words(part, heading, lacking):
            column.ask(
                f"It is not understood, and no column has the {listed(names)}.", *names, UNREAD
            )
        elif (
            part.table != "services" and column_units.are_units(cells) and max(map(len, cells)) > 2
        ):
            column.ask("Its cells may give the unit of their row's figures.", UNIT, UNREAD)
        _ask_of_a_rule(part, column)
    for column, kinds in _telling_rows_apart(part):
        column.ask(
            f"Rows for one lane differ in it ({comma_list(kinds, 4)}). They may be parts of its "
            "volume, or periods to be averaged, or only one may count.",
            *(ADDED, AVERAGED, f"{ONLY} {kinds[0]}"),
        )


def _of_words(part: Part, heading: str, lacking: Sequence[Field]) -> list[str]:
    """The fields of words that a column may be: those that are needed, or else like its heading."""
    alike = {each.field.name for each in matches(heading, part.table)} & {
        "speed_range",
        "lane",
        "speed_and_fuel",
    }
    names = [f.name for f in lacking if not f.unit and (f.is_needed or f.name in alike)]
    return [*names, "ship"] if part.table == "fleet" and "class" in names else names


def _is_harmless(heading: str, cells: Sequence[str], names_a_field: object) -> bool:
    words = words_in(heading)
    is_listed = any(phrase <= words for phrase in phrases(vocabulary()["harmless"]))
    is_a_rule = rule_named(heading) not in ("", "draught limits")
    is_a_sum = words <= {"total", "grand", "sum"} and bool(words)
    has_money = column_units.names_money(heading, cells)
    return bool(is_listed or is_a_rule or is_a_sum) and not (names_a_field or has_money)


def _ask_of_figures(part: Part, column: Column, lacking: Sequence[Field]) -> None:
    """Ask about figures that may be a field, are money, or stand beside a field that is lacking."""
    heading, cells = part.heading(column), part.cells(column)
    if _is_asked_of(part, column) or (len(cells) > 1 and is_an_index(cells)):
        return
    fields = tables()[part.table].fields.values()
    likely = [each for each in matches(heading, part.table) if each.field.unit]
    names = [field.name for field in lacking if field.name not in _SELDOM_GIVEN]
    if column_units.names_money(heading, cells) and part.table != "services":
        doubt = "It holds money that is not understood"
        offered = [field.name for field in fields if "money" in field.unit]
        names = [m.field.name for m in likely if m.field.name in offered] or offered
    elif likely:
        words = " ".join(likely[0].left)
        doubt = f"{words!r} is not understood" if words else "It may be one of several fields"
        names = [*(each.field.name for each in likely), *names]
    elif part.table == "services" and _may_be_an_order(part, column):
        doubt, names = "It may give the order of the calls", ["order"]
    elif names:
        doubt = f"Its figures are not understood, and no column has the {listed(names, 8)}"
        may_be_degrees = all(re.fullmatch(r"-?\d{1,3}[.,]\d\d+", cell) for cell in cells)
        names += ["latitude", "longitude"] * (part.table == "ports" and may_be_degrees)
    else:
        return
    are_added = any({"money", "week"} & set(field.unit) for field in fields if field.name in names)
    more = " Columns that are given as one field are added." * are_added
    choices = [as_field(part, column, name) for name in names]
    column.ask(f"{doubt}.{more}", *choices, *_the_way_back(part, column, names), UNREAD)


def _is_asked_of(part: Part, column: Column) -> bool:
    """Whether its heading is such as Frequency or Week, whose cells decide if it matters."""
    words = words_in(part.heading(column))
    is_a_quantity = words & CARGO.units.keys() or column_units.names_money(column.heading, ())
    return any(phrase <= words for phrase in tables()[part.table].asked) and not is_a_quantity


def _may_be_an_order(part: Part, column: Column) -> bool:
    numbers, name = defaultdict(list), ""
    for row in part.frame.rows:
        name = next((row.cell(each.place) for each in part.having("service")), "") or name
        numbers[name].append(split_figure(row.cell(column.place))[0])
    every = [[int(n) if n.isdecimal() else -1 for n in each] for each in numbers.values()]
    are_distinct = all(len(set(each) - {-1}) == len(each) for each in every)
    return are_distinct and any(each != sorted(each) for each in every) and not part.having("order")


def _ask_of_a_rule(part: Part, column: Column) -> None:
    words = words_in(part.heading(column))
    cells = list(dict.fromkeys(part.cells(column)))
    unusual = [cell for cell in cells if not re.fullmatch(vocabulary()["usual"], cell.casefold())]
    if not _is_asked_of(part, column):
        unusual = [cell for cell in unusual if re.search(vocabulary()["rules"], cell.casefold())]
    elif words & {"week", "wk", "month", "quarter", "year", "period", "scenario"}:
        if len(cells) > 1:
            doubt = f"It has several periods or scenarios ({comma_list(cells, 4)})."
            column.ask(doubt, AVERAGED, f"{ONLY} {cells[0]}", ADDED)
        return
    if unusual and part.table == "demand" and words & {"contract", "committed", "must"}:
        promised = as_field(part, column, "must_carry")
        column.ask("It may say which cargo must be carried.", promised, UNREAD)
    elif unusual:
        column.ask(
            f"It says {comma_list(list(map(repr, unusual)), 3)}, which is a rule that the model "
            "does not have. Without it, each row counts alike, and every service sails weekly.",
            *(UNREAD, *(f"{ONLY} {cell}" for cell in cells[:4] if len(cells) > 1)),
        )


def _telling_rows_apart(part: Part) -> Iterator[tuple[Column, list[str]]]:
    """The unread columns in which rows differ that would otherwise be added."""
    keys = part.having("origin", "destination", "lane", UNIT)
    lanes = defaultdict(list)
    for row in part.frame.rows if part.having("volume") else ():
        lanes[tuple(folded(row.cell(key.place)) for key in keys)].append(row)
    for column in part.having(UNREAD):
        kinds = ({row.cell(column.place): 0 for row in rows} for rows in lanes.values())
        differing = next((list(each) for each in kinds if len(each) > 1), None)
        is_dated = any(map(period_of_a_date, differing or ()))
        if differing and (
            is_dated or not are_figures(differing) or re.match(r"\d{4}-", differing[0])
        ):
            yield column, differing
