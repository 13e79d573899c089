"""Each column's unit: from its cells, its heading or the sheet's remarks, or else the usual one."""

import re
import statistics
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import chain, filterfalse
from typing import Any

from feederlab.errors import InputError
from feederlab.formats.quantities.cells import split_figure
from feederlab.formats.quantities.statements import (
    claim_of,
    clauses_of,
    is_a_year,
    stated_in,
    terms_of,
    times,
)
from feederlab.formats.quantities.units import BOXES, CARGO, CURRENCY, PERIOD, SCALE, Unit
from feederlab.formats.tables.numbers import is_number
from feederlab.networks.files.description import UNIT, Column, Description, Part, Question
from feederlab.networks.files.layouts import rough_value
from feederlab.networks.files.vocabulary import (
    Field,
    Match,
    match,
    period_of_a_date,
    with_synonyms,
    words_in,
)
from feederlab.support.words import listed

OF_A_ROW = [SCALE, CURRENCY, CARGO, PERIOD]  # what a column of units may give
TEU_IN = {"TEU": 1, "FFE": 2}

# As "Fuel, $/t 640" is. It states a figure of its own, and not the unit of a column.
_A_LABELLED_VALUE = re.compile(
    r"(?<!per)(?<!in)(?<!x) (?!(20\d\d|20|40|45|1?,?000)$)[\d.,]+( ?([$€£%]|[A-Z]{3})\S*)?$"
)
_USUAL_BOXES = CARGO.units["teu"], CARGO.units["40ft"], times(Fraction("1.6"), CARGO.units["teu"])
_OF_ANY_FIELD = {"speed", "kn", "knots", "fleet", "ship"}
_WITH_SMALL_SUMS = ("USD", "EUR", "GBP")
_OF_A_BOX = ("dc", "dv", "gp", "hc", "hq", "dry", "rf", "reefer", "st")
# A week's volume is doubted at so many times the fleet's capacity, if nothing names its period.
_BESIDE_A_DATE, _UNDER_ANOTHER_HEADING, _UNDER_OUR_HEADING = 1.5, 3.0, 20.0


def marks_in(part: Part, column: Column, field: Field) -> dict[str, Match]:
    """What stands around the numbers of a column, by cell. A 0 is the same in any unit."""
    split = {cell: split_figure(cell) for cell in part.cells(column)}
    figures = (c for c, (number, _) in split.items() if is_number(number) and number.strip("0.,"))
    return {cell: match(split[cell][1], field, is_a_mark=True) for cell in figures}


def shared_mark(marks: Mapping[str, Match]) -> Match | None:
    """The mark that all cells have, if any. It counts as a part of their heading."""
    first = next(iter(marks.values()), None)
    return first if first and all(other[2:] == first[2:] for other in marks.values()) else None


def own_units(part: Part, column: Column, field: Field) -> dict[str, Unit]:
    mark = shared_mark(marks_in(part, column, field))
    return {**match(part.heading(column), field).units, **(mark.units if mark else {})}


def are_units(cells: Sequence[str]) -> bool:
    every = [stated_in(terms_of(cell), OF_A_ROW) for cell in set(cells)]
    return bool(cells) and all(each.units and not each.left_over(_OF_A_BOX) for each in every)


def names_money(heading: str, cells: Sequence[str]) -> bool:
    stated = stated_in(terms_of(" ".join([heading, *cells[:1]])), [CURRENCY])
    return bool(stated.units or stated.doubtful or words_in(heading) & {"cost", "surcharge", "baf"})


def _units_of_rows(part: Part) -> list[dict[str, Unit]]:
    cells = {cell for column in part.having(UNIT) for cell in part.cells(column)}
    return [stated_in(terms_of(cell), OF_A_ROW).units for cell in cells]


def units_by_row(part: Part) -> set[str]:
    """The dimensions that its columns of units give."""
    return {dimension for units in _units_of_rows(part) for dimension in units}


def _in(column: Column, **units: Unit) -> Column:
    return replace(column, units={**column.units, **units}, question=None)


def give_way_to_rows(part: Part) -> None:
    """A column of units comes before what a description has, but not before a heading."""
    for column in part.figures if (by_row := units_by_row(part)) else ():
        own = own_units(part, column, column.field)
        column.units = {d: unit for d, unit in column.units.items() if d in own or d not in by_row}


def ask_of_cells(part: Part) -> None:
    for column in part.figures:
        marks = marks_in(part, column, column.field)
        heading = match(part.heading(column), column.field).units
        shared = shared_mark(marks)
        if shared and shared.left and not column.field.is_a_time:
            column.ask_of_its_unit(
                f"The unit of its cells, as in {next(iter(marks))!r}, is not known.", _in(column)
            )
        elif shared and heading.get("currency") not in (None, column.units.get("currency")):
            doubt = f"Its cells, such as {next(iter(marks))!r}, are in another currency."
            column.ask_of_its_unit(doubt, _in(column), _in(column, currency=heading["currency"]))
        elif not shared and not all(mark.units for mark in marks.values()):
            for cell, mark in marks.items():
                own = {d: u for d, u in mark.units.items() if d not in ("scale", "currency")}
                if (
                    own.keys() - column.units.keys()
                    and not own.items() <= column.field.usual_units.items()
                ):
                    doubt = f"Some cells name a unit, as {cell!r} does. What is that of the others?"
                    column.ask_of_its_unit(doubt, _in(column), _in(column, **own))


def read_remarks(part: Part, notes: Sequence[str], usual: Mapping[str, Unit]) -> None:
    """Apply the remarks to a sheet's columns, and to each field that a question offers for one."""
    for column in part.columns:
        if not column.question:
            continue
        choices: list[Column | str] = []
        for choice in column.question.choices:
            if isinstance(choice, Column):
                others = (replace(other) for other in part.columns if other is not column)
                _read_remarks(replace(part, columns=[*others, choice]), notes, usual)
            doubt = choice.question if isinstance(choice, Column) else None
            choices += doubt.choices if doubt else [choice]
        column.question = column.question._replace(choices=choices)
    _read_remarks(part, notes, usual)


def _read_remarks(part: Part, notes: Sequence[str], usual: Mapping[str, Unit]) -> None:
    """A clause gives a column the units that it lacks, if it is understood and sure to be meant.

    `notes` are from elsewhere in the case. They only raise questions, as a clause that is not
    understood does. The `usual` units need none.
    """
    remarks = (r for r in part.frame.remarks if r[1:] and not _A_LABELLED_VALUE.search(r))
    own = list(clauses_of([*remarks, *_periods_in_headings(part)]))
    fields = {column.field for column in part.figures if column.field.dimensions}
    fields = {field for field in fields if field.name not in ("arrival", "departure")}
    claims = {
        clause: {field: claim_of(clause, field.dimensions, _words_of(field)) for field in fields}
        for clause in (*own, *clauses_of(filterfalse(_A_LABELLED_VALUE.search, notes)))
    }
    for clause in sorted(claims, key=lambda c: not any(e.is_clear for e in claims[c].values())):
        words, of_it = words_in(clause), claims[clause]
        named = {f for f in fields if any(name <= words for name in f.names if _is_a_word(name))}
        meant = {f for f in named or fields if of_it[f].is_clear and of_it[f].units}
        for column in (c for c in part.figures if c.field in (meant or named or fields)):
            units, _, is_unknown = of_it[column.field]
            is_sure = bool(meant) and clause in own
            is_sure &= len(meant) == 1 or not units.keys() & {"scale", "period"}
            if clause in own or named or units.keys() & {"scale", "cargo"}:
                _apply_remark(
                    column,
                    clause,
                    {d: u for d, u in units.items() if is_sure or u != usual.get(d)},
                    is_sure,
                    is_only=len(meant) == 1,
                )
            is_on_it = named or (not meant and {"money", "cargo"} & set(column.field.unit))
            if is_unknown and clause in own and is_on_it:
                doubt = f"The remark {clause!r} may give its unit, and is not understood."
                column.ask_of_its_unit(doubt, _in(column))


def _words_of(field: Field) -> frozenset[str]:
    return with_synonyms(field.words.union(*field.names)) | _OF_ANY_FIELD


def _is_a_word(name: frozenset[str]) -> bool:
    """A unit such as TEU names a column in a heading, but not in a title."""
    return not name <= CARGO.units.keys() | {"units"}


def _periods_in_headings(part: Part) -> Iterator[str]:
    """A column of months or years suggests that each row has the volume of one."""
    for column in (column for column in part.columns if not column.field and column.role != UNIT):
        if words_in(column.heading) & {"month", "quarter", "year"} and part.having("volume"):
            yield f"a row for each {column.heading}"


def _apply_remark(
    column: Column, clause: str, units: Mapping[str, Unit], is_sure: bool, is_only: bool
) -> None:
    usual = column.field.usual_units
    new = {d: unit for d, unit in units.items() if column.units.get(d) in (None, BOXES)}
    other = {d: u for d, u in units.items() if d not in (*new, "currency") and column.units[d] != u}
    if is_sure:
        column.units = {**column.units, **new}
    elif doubted := {d: u for d, u in new.items() if d != "currency" and u != usual.get(d)}:
        column.ask_of_its_unit(
            f"The remark {clause!r} may give its unit.", _in(column, **doubted), _in(column)
        )
    if is_sure and is_only and other and not period_of_a_date(column.heading):
        column.ask_of_its_unit(
            f"The remark {clause!r} gives it another unit.", _in(column), _in(column, **other)
        )


def settle_currency(
    description: Description, remarks: Sequence[str], answers: Mapping[str, Any]
) -> None:
    """The one currency that the case names is that of all its money. Two need a rate."""
    money = description.figures_in("money")
    used = Counter(unit.name for p, c in money for unit in sorted(_units_of(p, c, "currency")))
    claims = [
        claim_of(clause, [CURRENCY, SCALE, CARGO], ["freight"]) for clause in clauses_of(remarks)
    ]
    stated = [(c.units["currency"].name, c.is_clear) for c in claims if "currency" in c.units]
    clear = [name for name, is_clear in stated if is_clear]
    unclear = list(dict.fromkeys(name for name, is_clear in stated if not is_clear))
    asked = (c.question.choices for p in description.parts for c in p.columns if c.question)
    offered = (c.units for choices in asked for c in choices if isinstance(c, Column))
    in_question = [units["currency"].name for units in offered if "currency" in units]
    named = list(dict.fromkeys([*clear, *(name for name, _ in used.most_common()), *in_question]))
    bare = [c for p, c in money if "currency" not in {*c.units, *units_by_row(p)}]
    told = answers.get("currency", "?").upper()
    if told != "?":
        description.currency = currency_named(told).name
    elif not named and set(unclear) - {"USD"}:
        doubt = f"No column names one, and a remark speaks of {listed(unclear)}."
        description.currency = Question(doubt, [*unclear, "USD"])
    else:
        description.currency = next((name for name in named if bare or name in used), "")
    currency = description.currency
    for column in bare if currency and isinstance(currency, str) else ():
        if len(named) > 1:
            choices = (_in(column, currency=currency_named(name)) for name in named)
            column.ask_of_its_unit(
                f"It names no currency, and the case has {listed(named)}.", *choices
            )
        column.units = {**column.units, "currency": currency_named(str(currency))}
    for name in (name for name in used if name != currency):
        doubt = f"Some figures are in {name}, and the case's currency is {currency}."
        description.exchange[name] = Question(doubt, [f"the {currency} that one {name} is worth"])
        with suppress(ValueError):
            rate = float(answers.get("exchange", {}).get(name, "?").replace(",", "."))
            description.exchange[name] = rate if 0 < rate < 1e9 else description.exchange[name]


def currency_named(code: str) -> Unit:
    if code.lower() not in CURRENCY.units:
        raise InputError(f"The currency {code} is not known. Write its code, such as USD or EUR.")
    return CURRENCY.units[code.lower()]


def _units_of(part: Part, column: Column, dimension: str) -> set[Unit]:
    """The units of one dimension that a column's figures are in."""
    marks = marks_in(part, column, column.field)
    every = [column.units, *(() if shared_mark(marks) else (m.units for m in marks.values()))]
    if dimension not in column.units:
        every += _units_of_rows(part)
    return {units[dimension] for units in every if dimension in units}


def settle_promises(description: Description) -> None:
    """What must be carried is in the units of the volumes, unless it names others."""
    parts = description.of("demand")
    volumes = [set(column.units.items()) for part in parts for column in part.having("volume")]
    for part in parts:
        for column in part.having("must_carry"):
            column.units = {**dict(set.intersection(*volumes or [set()])), **column.units}
            if not any(is_number(split_figure(cell)[0]) for cell in part.cells(column)):
                column.question, column.has_a_given_unit = None, True


def settle_cargo(description: Description) -> None:
    """The capacity's unit is the case's. Boxes of a known length are converted to it."""
    columns = description.figures_in("cargo")
    stated = [(c, unit) for p, c in columns for unit in _units_of(p, c, "cargo")]
    own = next((unit for c, unit in stated if c.role == "capacity"), None)
    kinds = list(dict.fromkeys(unit for _, unit in stated))
    if own is None and len(kinds) == 1 and not kinds[0].name.endswith("ft"):
        own = kinds[0]
    description.cargo = own
    volumes = {unit for c, unit in stated if c.role == "volume"}
    for part, column in columns:
        units = _units_of(part, column, "cargo")
        if own and any(u != own and not {u.base, own.base} <= TEU_IN.keys() for u in units):
            doubt = (
                f"It counts cargo in {min(units - {own}).name}, and the capacity is in {own.name}."
            )
            if units == {BOXES}:
                doubt += " For a mix of boxes, give their mean size, as 1.6 TEU."
            choices = _USUAL_BOXES if own.base in TEU_IN else [own]
            column.ask_of_its_unit(doubt, *(_in(column, cargo=unit) for unit in choices))
        if "cargo" in {*column.units, *units_by_row(part)}:
            continue
        is_ours = column.role in terms_of(part.heading(column)) or "_" in column.heading
        rivals = (
            volumes if column.role != "volume" else {u for c, u in stated if c.role == "revenue"}
        )
        if (not own and kinds and column.role == "capacity") or (
            own and rivals - {own} and not (is_ours and column.role != "volume")
        ):
            doubt = (
                f"It names no unit of cargo, and the case has {listed([u.name for u in kinds])}."
            )
            column.ask_of_its_unit(
                doubt, *(_in(column, cargo=unit) for unit in (own or _USUAL_BOXES[0], *kinds))
            )
        if own:
            column.units = {**column.units, "cargo": own}
            column.assumed = [*column.assumed, *(["cargo"] if len(kinds) > 1 else [])]


def settle_the_rest(description: Description) -> None:
    """Give the usual unit where nothing names one, and ask if the figures make that unlikely."""
    fleet = description.of("fleet")
    room = sum(
        _sum(p, p.having("capacity")[:1]) * _sum(p, p.having("count")) / max(len(p.frame.rows), 1)
        for p in fleet
    )
    for part in description.parts:
        for column in part.figures:
            usual = column.field.usual_units
            lacking = [d for d in usual if d not in {*column.units, *units_by_row(part)}]
            column.units = {**{d: usual[d] for d in lacking}, **column.units}
            column.assumed = [*column.assumed, *lacking]
            if column.role.endswith("volume") and lacking:
                _ask_of_a_period(part, column, room)
            if "depth" in lacking:
                _ask_of_large_figures(part, column, "draught in ft")
            elif column.role == "revenue" and "cargo" not in own_units(part, column, column.field):
                _ask_of_large_figures(part, column, "turnover in money/week")
        for column in (column for column in part.columns if column.question):
            assert column.question is not None
            choices = (_spelled_out(choice, description) for choice in column.question.choices)
            column.question = column.question._replace(choices=list(chain(*choices)))


def _ask_of_large_figures(part: Part, column: Column, other_reading: str) -> None:
    figures, currency = _rough_values(part, column), column.units.get("currency")
    is_large = figures and statistics.median(figures) > column.field.most
    if is_large and (not currency or currency.name in _WITH_SMALL_SUMS):
        doubt = f"Its figures, such as {max(figures):,g}, are large for {column}."
        column.ask_of_its_unit(doubt, other_reading, _in(column))


def _spelled_out(choice: Column | str, description: Description) -> Sequence[Column | str]:
    """A choice with a unit in each dimension, or the likely ones where the sheet gives none."""
    if isinstance(choice, str) or not choice.field:
        return [choice]
    usual = choice.field.usual_units | ({"cargo": description.cargo} if description.cargo else {})
    codes = [description.currency, *description.exchange] if "money" in choice.field.unit else []
    currencies = [{"currency": currency_named(c)} for c in codes if c and isinstance(c, str)]
    has_no_period = "week" in choice.field.unit and "period" not in choice.units
    periods = [{"period": PERIOD.units[name]} for name in ("week", "month", "year")]
    is_any_box = choice.units.get("cargo") == BOXES != description.cargo
    return [
        replace(choice, units={**usual, **currency, **choice.units, **box, **period})
        for currency in currencies or [{}]
        for box in ([{"cargo": box} for box in _USUAL_BOXES] if is_any_box else [{}])
        for period in (periods if has_no_period else [{}])
    ]


def _ask_of_a_period(part: Part, column: Column, room: float) -> None:
    def is_dated(text: str) -> bool:
        return any(map(is_a_year, terms_of(text))) or bool(period_of_a_date(text))

    heading, most = part.heading(column), _UNDER_ANOTHER_HEADING
    if any(map(is_dated, part.frame.remarks)):
        most = _BESIDE_A_DATE
    elif "volume" in terms_of(heading):
        most = _UNDER_OUR_HEADING
    share = _sum(part, [column]) / room if room else 0
    choices = [_in(column, period=PERIOD.units[name]) for name in ("year", "month", "week")]
    if is_dated(heading) and period_of_a_date(heading) != PERIOD.units["week"]:
        column.ask_of_its_unit(
            "It names a date, but not the period that its volumes are for.", *choices
        )
    elif share > most:
        doubt = f"It names no period, and is {share:,.1f} times what the whole fleet holds."
        column.ask_of_its_unit(doubt, *choices)


def _rough_values(part: Part, column: Column) -> list[float]:
    return list(map(rough_value, part.cells(column)))


def _sum(part: Part, columns: Sequence[Column]) -> float:
    return sum(sum(_rough_values(part, column)) for column in columns)
