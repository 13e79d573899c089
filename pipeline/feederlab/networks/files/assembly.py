"""A case from its description. It goes on as far as it can, so as to find all faults at once."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from feederlab.errors import InputError
from feederlab.formats.listing import Listing
from feederlab.formats.opening import error_context
from feederlab.formats.options import ListOptions
from feederlab.formats.reading import with_distances
from feederlab.formats.tables.workbook import warn_of_hidden_rows
from feederlab.geography.passages import named
from feederlab.networks.files import assumptions, building, linerlib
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
from feederlab.networks.files.fleet import classes_of, fleet_of
from feederlab.networks.files.records import DataRow, Faults, joined, records_of
from feederlab.networks.files.services import services_in
from feederlab.networks.model import canals
from feederlab.networks.model.case import MOST_DEMANDS, Case, Demand
from feederlab.networks.model.names import Names
from feederlab.support.words import comma_list, listed

_HOW_MEASURED = {
    "sea": "Distances are estimated by sea, since it has no table of them.",
    "table": "Distances are from its table, which tells of no canal.",
    "linerlib": "Distances are LINERLIB's own.",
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
        classes = classes_of([self._rows(part) for part in description.of("fleet")], faults)
        with error_context(self._place("fleet")):
            fleet, on_fuel = fleet_of(classes, self._rows(*description.of("fuel")), faults)
        if len(ports) < len(of_ports) or len(fleet) < len(classes):
            return None
        listing, measure = self._distances(listing)
        ways, shortcuts = canals.ways_of(fleet, measure)
        unread = (entry for part in description.parts for entry in assumptions.unread_in(part))
        name = description.source.resolve().stem
        case = Case(
            name=description.source.stem.removeprefix(linerlib.PREFIX)
            if self._is_linerlib
            else name,
            ports=ports,
            demands=demands,
            fleet=fleet,
            ways=ways,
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
            *([] if self._is_linerlib else assumptions.on_units(description)),
            *assumptions.on_the_volume(case),
            *on_fuel,
            *assumptions.on_gaps(description, ports=of_ports, demand=of_lanes, fleet=classes),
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
                f"{comma_list([part.sheet.called for part in parts]) or 'nothing'}."
            )
        for sheet in (part.sheet for part in self._description.read):
            warn_of_hidden_rows(sheet.hidden_rows, sheet.called)

    def _ports(self) -> tuple[Listing, Names, list[DataRow]] | None:
        """None while an open question may be about their names or their positions."""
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
                records[place] = joined(records[place], record)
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
        of_rates = [part for part in parts if not part.having("volume")]
        rates = self._rows(*of_rates) if of_rates else None
        before = len(self._faults)
        cargo = list(building.cargo_of(volumes, rates, ports, self._faults))
        demands = [each.demand for each in cargo]
        if any(part.having(ADDED, AVERAGED) or part.having("volume")[1:] for part in parts):
            demands = _added_up(demands)
        if len(demands) > MOST_DEMANDS or not (demands or len(self._faults) > before):
            self._faults.append(
                f"{self._place('demand')}: it has {len(demands):,} demands, and a case has 1 to "
                f"{MOST_DEMANDS:,}."
            )
        return cargo, demands, [] if of_rates else volumes

    def _distances(self, ports: Listing) -> tuple[Listing, canals.Measure]:
        if self._is_linerlib:
            measure = linerlib.linerlib_measure(self._description.source, ports.names, self._avoid)
            return replace(ports, metric="linerlib"), measure
        if tables := self._description.of("distances"):
            with error_context(self._place("distances")):
                if tables[1:]:
                    raise InputError(f"{tables[1].sheet.called} is a table of distances too.")
                ports = with_own_distances(ports, tables[0], self._options)
        else:
            place = Path(self._place("ports"))
            ports = in_miles(with_distances(ports, place, self._options, lambda *_: None, None))
        if ports.metric == "sea" and ports.coordinates is not None:
            return ports, canals.by_sea(ports.coordinates, self._avoid)
        miles = np.asarray(ports.distance)
        return ports, lambda *_: (miles, {})


def _added_up(demands: Sequence[Demand]) -> list[Demand]:
    """One for each lane and rate."""
    volumes = defaultdict[Demand, float](float)
    for demand in demands:
        volumes[demand._replace(volume=0.0)] += demand.volume
    return [lane._replace(volume=volume) for lane, volume in volumes.items()]
