"""A case from its description. It goes on as far as it can, so as to find all faults at once."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from feederlab.errors import InputError
from feederlab.formats.listing import Listing
from feederlab.formats.opening import error_context
from feederlab.formats.options import ListOptions
from feederlab.formats.quantities.units import WEEKS_A_YEAR
from feederlab.formats.reading import with_distances
from feederlab.formats.tables.grid import Leftover
from feederlab.formats.tables.workbook import warn_of_hidden_rows
from feederlab.formats.unread.account import Unread
from feederlab.formats.unread.judging import classify_leftover, unread_comments
from feederlab.geography.passages import named
from feederlab.networks.files import building, linerlib
from feederlab.networks.files.columns import is_by_length
from feederlab.networks.files.description import (
    ADDED,
    AVERAGED,
    NEEDED,
    POSITIONS,
    UNREAD,
    Description,
    Part,
    Question,
)
from feederlab.networks.files.distances import in_miles, with_own_distances
from feederlab.networks.files.layouts import is_a_figure
from feederlab.networks.files.records import DataRow, Faults, merge_rows, records_of
from feederlab.networks.files.services import services_in
from feederlab.networks.files.vocabulary import is_a_price_of_fuel, tables, vocabulary
from feederlab.networks.model import canals
from feederlab.networks.model.case import MOST_DEMANDS, Case, Demand
from feederlab.networks.model.names import Names
from feederlab.networks.model.terms import USUAL_STAY
from feederlab.support.words import comma_list, listed

_HOW_MEASURED = {
    "sea": "Distances are estimated by sea, since it has no table of them.",
    "table": "Distances are from its table, which tells of no canal.",
    "linerlib": "Distances are LINERLIB's own.",
}

_MOST_TIMES_THE_FLEET = 4
# What an empty cell means, where that is not a cost of nothing.
_IF_EMPTY = {
    ("ports", "stay"): f"a call takes {USUAL_STAY:g} hours, unless --stay is given",
    ("ports", "transshipment"): "no cargo changes ship there",
    ("ports", "draught"): "any ship can call there",
    ("fleet", "draught"): "that class can call anywhere",
}


class Assembly:
    def __init__(self, description: Description, options: ListOptions, faults: Faults) -> None:
        self._description, self._options, self._faults = description, options, faults
        self._is_linerlib = linerlib.is_linerlib(description.source)
        self._avoid = named(options.avoid or "")
        self._records = {
            part.sheet.name: records_of(part, description, options.thousands, faults)
            for part in description.parts
            if part.table not in (UNREAD, "distances") and not part.question
        }

    def case(self) -> Case | None:
        description, faults = self._description, self._faults
        self._check_its_tables()
        if (found := self._ports()) is None:
            return None
        listing, names, of_ports = found
        if description.questions() or faults:
            self._check_names(names)
            return None
        cargo, demands, of_lanes = self._demands(names)
        ports = list(building.ports_of(listing, of_ports, cargo, faults))
        classes = building.classes_of(
            [self._rows(part) for part in description.of("fleet")], faults
        )
        with error_context(self._place("fleet")):
            fleet, on_fuel = building.fleet_of(classes, self._rows(*description.of("fuel")), faults)
        if len(ports) < len(of_ports) or len(fleet) < len(classes):
            return None
        listing, measure = self._distances(listing)
        (ways, *around), shortcuts = canals.ways_of(fleet, measure, listing.metric == "sea")
        unread = (entry for part in description.parts for entry in _unread_in(part))
        name = description.source.resolve().stem
        if self._is_linerlib:
            name = description.source.stem.removeprefix(linerlib.PREFIX)
        case = Case(
            name=name,
            ports=ports,
            demands=demands,
            fleet=fleet,
            ways=ways,
            ways_around=around,
            coordinates=listing.coordinates,
            geographic=listing.geographic or self._is_linerlib,
            unit=description.cargo.name if description.cargo else "",
            currency=str(description.currency or Case.currency),
            rejection_penalty=linerlib.PENALTY if self._is_linerlib else 0.0,
            avoid=self._avoid,
            shortcuts=shortcuts,
            account=listing.account.with_more(*unread),
        )
        read_as = [
            _HOW_MEASURED.get(listing.metric, f"Distances are {listing.metric}."),
            *description.on_encodings(),
            *listing.doubts,
            *canals.on_closed_canals(case),
            *(canals.on_shallow_canals(fleet) if listing.metric == "sea" else ()),
            *([] if self._is_linerlib else _on_units(description)),
            *_on_the_volume(case),
            *on_fuel,
            *_on_gaps(description, ports=of_ports, demand=of_lanes, fleet=classes),
        ]
        parts = description.of("services")
        ships = {
            name: at
            for at, each in enumerate(classes)
            for name in each.texts.get("ship", ())
            if name
        }
        today = services_in(self._rows(*parts), case, ships, faults) if parts else None
        return replace(case, read_as=read_as, today=today)

    def _rows(self, *parts: Part) -> list[DataRow]:
        return [record for part in parts for record in self._records.get(part.sheet.name, ())]

    def _place(self, table: str) -> str:
        return self._description.of(table)[0].sheet.place

    def _check_its_tables(self) -> None:
        parts = self._description.parts
        if lacking := [table for table in NEEDED if not self._description.of(table)]:
            raise InputError(
                f"{self._description.source}: it has no table {listed(lacking)}. A case has the "
                f"tables {listed(NEEDED)}. This one has: "
                f"{comma_list([part.sheet.label for part in parts]) or 'nothing'}."
            )
        for sheet in (part.sheet for part in self._description.read):
            warn_of_hidden_rows(sheet.hidden_rows, sheet.label)

    def _ports(self) -> tuple[Listing, Names, list[DataRow]] | None:
        """The ports, or None while an open question may be about their names or positions."""
        main, *others = sorted(
            self._description.of("ports"), key=lambda p: not p.having(*POSITIONS)
        )
        has_distances = self._is_linerlib or self._description.of("distances")
        is_placed = main.having(*POSITIONS) or (
            main.having("port") and (has_distances or main.positions)
        )
        is_in_doubt = any(isinstance(at, Question) for at in main.positions.values())
        if main.question or is_in_doubt or (self._description.questions() and not is_placed):
            return None
        with error_context(main.sheet.place):
            options = replace(self._options, distances="its table" if has_distances else None)
            listing = building.listing_of(main, self._rows(main), options)
        positions = listing.coordinates if listing.geographic else None
        names = Names("port", listing.names, listing.codes, positions)
        assert listing.other_columns is not None
        kept = {row.number for row in listing.other_columns.rows}
        records = [record for record in self._rows(main) if record.number in kept]
        for record in self._rows(*others):
            with self._faults.at(record.place):
                place = names.find(record.text("port") or record.text("code"))
                records[place] = merge_rows(records[place], record)
        return listing, names, records

    def _check_names(self, ports: Names) -> None:
        for record in self._rows(*self._description.of("demand")):
            with self._faults.at(record.place):
                for name in filter(None, map(record.text, ("origin", "destination"))):
                    ports.find(name)

    def _demands(self, ports: Names) -> tuple[list[building.Cargo], list[Demand], list[DataRow]]:
        """The cargo by its box, the demands, and the rows that may have left a revenue empty."""
        parts = self._description.of("demand")
        volumes = self._rows(*(part for part in parts if part.having("volume")))
        others = [part for part in parts if not part.having("volume")]
        has_rates = any(part.having("revenue", "return_revenue", "turnover") for part in others)
        before = len(self._faults)
        cargo = building.cargo_of(volumes, self._rows(*others), has_rates, ports, self._faults)
        demands = [each.demand for each in cargo]
        if any(part.having(ADDED, AVERAGED) or part.having("volume")[1:] for part in parts):
            demands = _added_up(demands)
        if len(demands) > MOST_DEMANDS or not (demands or len(self._faults) > before):
            self._faults.append(
                f"{self._place('demand')}: it has {len(demands):,} demands, and a case has 1 to "
                f"{MOST_DEMANDS:,}."
            )
        return cargo, demands, [] if has_rates else volumes

    def _distances(self, ports: Listing) -> tuple[Listing, canals.Measure]:
        if self._is_linerlib:
            measure = linerlib.linerlib_measure(self._description.source, ports.names, self._avoid)
            return replace(ports, metric="linerlib"), measure
        if tables := self._description.of("distances"):
            with error_context(self._place("distances")):
                if tables[1:]:
                    raise InputError(f"{tables[1].sheet.label} is a table of distances too.")
                ports = with_own_distances(ports, tables[0], self._options)
        else:
            place = Path(self._place("ports"))
            ports = in_miles(with_distances(ports, place, self._options, lambda *_: None, None))
        if ports.metric == "sea" and ports.coordinates is not None:
            return ports, canals.by_sea(ports.coordinates, self._avoid)
        miles = np.asarray(ports.distance)
        return ports, lambda *_: (miles, {})


def _added_up(demands: Sequence[Demand]) -> list[Demand]:
    """The demands summed for each lane, rate and limit."""
    sums: dict[Demand, Demand] = {}
    for demand in demands:
        lane = demand._replace(volume=0.0, must_carry=0.0)
        so_far = sums.get(lane, lane)
        sums[lane] = lane._replace(
            volume=so_far.volume + demand.volume, must_carry=so_far.must_carry + demand.must_carry
        )
    return list(sums.values())


def _on_units(description: Description) -> Iterator[str]:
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


def _on_gaps(description: Description, **records: Sequence[DataRow]) -> Iterator[str]:
    nothing = []
    for table, of_it in records.items():
        roles = {column.role for part in description.of(table) for column in part.figures}
        for name, field in tables()[table].fields.items():
            rows = [record for record in of_it if name not in record.figures]
            is_given = name in roles and len(rows) < len(of_it)
            where = f" for {comma_list(list(map(_row_label, rows)), most=5)}" if is_given else ""
            if rows and (table, name) in _IF_EMPTY and (where or name == "stay"):
                yield f"There is no {name}{where}, so {_IF_EMPTY[table, name]}."
            elif rows and field.default == 0 and name != "draught" and "turnover" not in roles:
                nothing.append(name + where)
    if nothing:
        yield f"Not given, and so counted as nothing: {listed(nothing, most=len(nothing))}."


def _row_label(record: DataRow) -> str:
    lane = " to ".join(filter(None, map(record.text, ("origin", "destination"))))
    return record.text("port") or record.text("class") or lane or f"row {record.number}"


def _on_the_volume(case: Case) -> Iterator[str]:
    room = sum(ship.ships * ship.capacity for ship in case.fleet)
    if room and case.volume > _MOST_TIMES_THE_FLEET * room:
        yield f"A week's demand is {case.volume / room:,.0f} times what the whole fleet holds."


def _unread_in(part: Part) -> Iterator[Unread]:
    frame = part.frame
    if part.table == UNREAD:
        cells = [cell for row in frame.sheet.rows[:200] for cell in row.cells if cell]
        has_figures = any(map(is_a_figure, cells)) or _states_a_rule(cells)
        yield Unread(frame.sheet.label, is_suspect=has_figures and not part.is_given)
        return
    yield from map(classify_leftover, frame.sheet.beside)
    for column in part.having(UNREAD):
        cells = frame.cells(column.place)
        entry = classify_leftover(
            Leftover(column.heading, cells, bool(frame.heading(column.place)))
        )
        rule = f"the rule in {column.heading!r}" if _states_a_rule(cells) else ""
        if entry.rule == "transit times" and part.table == "demand":
            entry = entry._replace(advice="If they are limits, call the column max_days.")
        yield entry._replace(
            rule=entry.rule or rule, is_suspect=entry.is_suspect and not column.is_given
        )
    for remark in frame.remarks[1:]:
        if _states_a_rule([remark], r"must|\d ?%|surcharge|discount|rebate") or any(
            unread_comments([remark])
        ):
            yield Unread(f"the comment {remark[:100]!r}", is_suspect=True)


def _states_a_rule(cells: Sequence[str], words: str = "") -> bool:
    return any(re.search(words or vocabulary()["rules"], cell.casefold()) for cell in cells)
