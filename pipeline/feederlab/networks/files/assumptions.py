"""Sentences on what a reading has taken for granted, and the account of what it has not read."""

import re
from collections.abc import Iterator, Sequence

from feederlab.formats.quantities.units import WEEKS_A_YEAR
from feederlab.formats.tables.grid import Leftover
from feederlab.formats.unread.account import Unread
from feederlab.formats.unread.judging import judged, judged_remarks
from feederlab.networks.files.columns import is_by_length
from feederlab.networks.files.description import UNREAD, Description, Part
from feederlab.networks.files.layouts import is_a_figure
from feederlab.networks.files.records import DataRow
from feederlab.networks.files.vocabulary import is_a_price_of_fuel, tables, vocabulary
from feederlab.networks.model.case import Case
from feederlab.networks.model.terms import USUAL_STAY
from feederlab.support.words import comma_list, listed

_MOST_TIMES_THE_FLEET = 4
# What an empty cell means, where that is not a cost of nothing.
_IF_EMPTY = {
    ("ports", "stay"): f"a call takes {USUAL_STAY:g} hours, unless --stay is given",
    ("ports", "transshipment"): "no cargo changes ship there",
    ("ports", "draught"): "any ship can call there",
    ("fleet", "draught"): "that class can call anywhere",
}


def on_units(description: Description) -> Iterator[str]:
    columns = [column for part in description.parts for column in part.figures]
    if not description.currency:
        yield "It names no currency, so its money is in dollars."
    for code, rate in description.exchange.items():
        yield f"One {code} is {rate:g} {description.currency}."
    periods = {column.units["period"].name for column in columns if "period" in column.units}
    if any(re.search("month|quarter|year", period) for period in periods):
        yield f"A year is {WEEKS_A_YEAR} weeks, and a month is a twelfth of that."
    if any(
        c.role == "volume" and "period" in c.assumed and "volume" not in c.heading for c in columns
    ):
        yield "Its volumes name no period, so they are for a week."
    if description.cargo and (bare := [c.role for c in columns if "cargo" in c.assumed]):
        yield f"No box is named for {listed(bare)}, so that is by the {description.cargo.name}."
    if any(
        sum(c.role == role and is_by_length(c) for c in columns) > 1
        for role in ("handling", "transshipment")
    ):
        yield "Its tariffs for each length of box are weighted by the mix in the demand."
    for part in (part for part in description.parts if part.positions):
        placed = [f"{name} at {answer}" for name, answer in part.positions.items()]
        yield f"Ports without a position are placed by name: {comma_list(placed)}."
    remarks = (remark for part in description.parts for remark in part.frame.remarks)
    if price := next(filter(is_a_price_of_fuel, remarks), None):
        yield f"It says {price[:100]!r}, but only --bunker-price sets the price of fuel."
    if any("distance" in column.assumed for column in columns):
        yield "Its distances name no unit, and are taken to be in nm."


def on_gaps(description: Description, **records: Sequence[DataRow]) -> Iterator[str]:
    nothing = []
    for table, of_it in records.items():
        roles = {column.role for part in description.of(table) for column in part.figures}
        for name, field in tables()[table].fields.items():
            rows = [record for record in of_it if name not in record.figures]
            is_given = name in roles and len(rows) < len(of_it)
            where = f" for {comma_list(list(map(_called, rows)), most=5)}" if is_given else ""
            if rows and (table, name) in _IF_EMPTY and (where or name == "stay"):
                yield f"There is no {name}{where}, so {_IF_EMPTY[table, name]}."
            elif rows and field.default == 0 and name != "draught" and "turnover" not in roles:
                nothing.append(name + where)
    if nothing:
        yield f"Not given, and so counted as nothing: {listed(nothing, most=len(nothing))}."


def _called(record: DataRow) -> str:
    lane = " to ".join(filter(None, map(record.text, ("origin", "destination"))))
    return record.text("port") or record.text("class") or lane or f"row {record.number}"


def on_the_volume(case: Case) -> Iterator[str]:
    room = sum(ship.ships * ship.capacity for ship in case.fleet)
    if room and case.volume > _MOST_TIMES_THE_FLEET * room:
        yield f"A week's demand is {case.volume / room:,.0f} times what the whole fleet holds."


def unread_in(part: Part) -> Iterator[Unread]:
    frame = part.frame
    if part.table == UNREAD:
        cells = [cell for row in frame.sheet.rows[:200] for cell in row.cells if cell]
        has_figures = any(map(is_a_figure, cells)) or _states_a_rule(cells)
        yield Unread(frame.sheet.called, is_suspect=has_figures and not part.is_given)
        return
    yield from map(judged, frame.sheet.beside)
    for column in part.having(UNREAD):
        cells = frame.cells(column.place)
        entry = judged(Leftover(column.heading, cells, bool(frame.heading(column.place))))
        rule = f"the rule in {column.heading!r}" if _states_a_rule(cells) else ""
        yield entry._replace(
            rule=entry.rule or rule, is_suspect=entry.is_suspect and not column.is_given
        )
    for remark in frame.remarks[1:]:
        if _states_a_rule([remark], r"must|\d ?%|surcharge|discount|rebate") or any(
            judged_remarks([remark])
        ):
            yield Unread(f"the comment {remark[:100]!r}", is_suspect=True)


def _states_a_rule(cells: Sequence[str], words: str = "") -> bool:
    return any(re.search(words or vocabulary()["rules"], cell.casefold()) for cell in cells)
