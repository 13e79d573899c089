"""The ports, the demands and the fleet of a case, from their records. A bad row is a fault."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from feederlab.errors import InputError
from feederlab.formats.listing import Listing, folded
from feederlab.formats.lists.columns import Columns
from feederlab.formats.lists.port_list import ports_in
from feederlab.formats.options import ListOptions
from feederlab.formats.quantities.units import Unit
from feederlab.formats.tables.grid import Row
from feederlab.networks.files.description import PLACES, Part
from feederlab.networks.files.records import Faults, Record
from feederlab.networks.files.vocabulary import tables
from feederlab.networks.model.case import (
    MOST_CLASSES,
    MOST_PORTS,
    MOST_SHIPS,
    Demand,
    Port,
    ShipClass,
)
from feederlab.networks.model.fleet import check_class, fitted
from feederlab.networks.model.names import Names


def listing_of(part: Part, records: Sequence[Record], options: ListOptions) -> Listing:
    """The names and the positions."""
    place = {column.role: column.place for column in reversed(part.having(*PLACES))}
    axes = [("latitude", "longitude"), ("x", "y"), ("position", "position")]
    pair = next((pair for pair in axes if place.keys() >= set(pair)), None)
    if not (pair or "code" in place or options.distances):
        raise InputError(
            "it has no positions. Add the columns latitude and longitude, or a column of "
            "UN/LOCODEs, or give the case a table of distances."
        )
    places = {column.place for column in part.having(*PLACES)}
    headings = [cell if at in places else "" for at, cell in enumerate(part.frame.headings)]
    columns = Columns(
        start=0,
        header=Row(0, headings),
        pair=pair and (place[pair[0]], place[pair[1]]),
        geographic=pair != ("x", "y"),
        name=place.get("port"),
        code=tuple(column.place for column in part.having("code")),
    )
    if not 2 <= len(records) <= MOST_PORTS + 10_000 * options.skip_missing:
        raise InputError(f"it has {len(records):,} ports, and a case has 2 to {MOST_PORTS}.")
    numbers, seen = {record.number for record in records}, set()
    for record in records:
        name = record.text("port") or "".join(record.texts.get("code", ()))
        if name in seen or not (name or pair):
            fault = f"{name} has another row too" if name else "it names no port"
            raise InputError(f"{part.frame.line} {record.number}: {fault}.")
        seen |= {name} - {""}
    rows = [row for row in part.frame.rows if row.number in numbers]
    listing = ports_in(rows, columns, options, part.frame.sheet.separator, falls_back=True)
    if not 2 <= len(listing.names) <= MOST_PORTS:
        raise InputError(f"it has {len(listing.names):,} ports, and a case has 2 to {MOST_PORTS}.")
    return listing


def joined(record: Record, other: Record) -> Record:
    if twice := record.figures.keys() & other.figures.keys():
        raise InputError(f"its {min(twice)} is given already, in {record.place}.")
    return record._replace(figures=record.figures | other.figures)


def ports_of(listing: Listing, records: Sequence[Record], faults: Faults) -> Iterator[Port]:
    fields = [field for field in tables()["ports"].fields.values() if field.unit]
    for name, code, record in zip(listing.names, listing.codes, records, strict=True):
        with faults.at(record.place):
            figures = {field.name: record.figure(field) for field in fields}
            stay = figures.pop("stay")
            yield Port(name, code, stay=None if math.isnan(stay) else stay, **figures)


def lane_of(record: Record, ports: Names) -> tuple[int, int]:
    origin, destination = (ports.find(record.text(end)) for end in ("origin", "destination"))
    if origin == destination:
        raise InputError(f"its origin and its destination are both {record.text('origin')}.")
    return origin, destination


def demands_of(
    volumes: Sequence[Record], rates: Sequence[Record] | None, ports: Names, faults: Faults
) -> Iterator[Demand]:
    """`rates` are on sheets of their own. Each length of box is a demand, at its own rate."""
    by_lane: dict[tuple[int, int], dict[str, dict[Unit | None, float]]] = defaultdict(dict)
    for record in rates or ():
        with faults.at(record.place):
            for name, parts in record.figures.items():
                known = by_lane[lane_of(record, ports)].setdefault(name, {})
                if any(known.setdefault(box, rate) != rate for box, rate in parts.items()):
                    raise InputError("its lane has another rate in an earlier row.")
    for record in volumes:
        with faults.at(record.place):
            lane = lane_of(record, ports)
            figures = {**by_lane.get(lane, {}), **record.figures}
            if "volume" not in figures:
                raise InputError("its volume is empty. Write 0 where there is none.")
            boxes = {box: volume for box, volume in figures["volume"].items() if volume}
            if boxes and rates is not None and not figures.keys() & {"revenue", "turnover"}:
                raise InputError("its lane has no rate. Write 0 where it earns nothing.")
            shared = sum(figures.get("turnover", {}).values()) / (sum(boxes.values()) or math.inf)
            for box, volume in (boxes or {None: 0.0}).items():
                yield Demand(*lane, volume, _rate(figures.get("revenue", {}), box, volume) + shared)


def _rate(parts: Mapping[Unit | None, float], box: Unit | None, volume: float) -> float:
    """Of rates for boxes of some length, only that for its own box counts."""
    lengths = {unit for unit in parts if unit and unit.name.endswith("ft")}
    is_by_length = len(lengths) > 1 or (lengths and box and box.name.endswith("ft"))
    if is_by_length and box not in lengths and volume:
        raise InputError(f"it has no rate for its volume in {box.name if box else 'units'}.")
    return math.fsum(
        r for u, r in parts.items() if not is_by_length or u == box or u not in lengths
    )


def classes_of(sheets: Sequence[Sequence[Record]], faults: Faults) -> list[Record]:
    """One record for each class. Without a count, each row is a ship, and a class's are alike."""
    classes: dict[str, Record] = {}
    has_counts = any("count" in record.figures for records in sheets for record in records)
    for place, records in enumerate(sheets):
        own: dict[str, Record] = {}
        for record in records:
            with faults.at(record.place):
                if not (name := record.text("class") or record.text("ship")):
                    raise InputError("its class has no name.")
                first = own.setdefault(folded(name), record._replace(texts={"class": [name]}))
                is_a_ship = record.text("ship") and not has_counts
                if first.number != record.number and not is_a_ship:
                    raise InputError(f"the class {name} has a row already.")
                if is_a_ship and not place:
                    counted = first.figures.get("count", {}).get(None, 0) + 1
                    if first.figures | {"count": {}} != record.figures | {"count": {}}:
                        raise InputError(f"its figures are not those of the other ships of {name}.")
                    first.figures["count"] = {None: counted}
        for name, record in own.items():
            with faults.at(record.place):
                classes[name] = joined(classes[name], record) if name in classes else record
    return list(classes.values())


def fleet_of(
    classes: Sequence[Record], curves: Sequence[Record], faults: Faults
) -> tuple[list[ShipClass], list[str]]:
    """The classes, and a sentence on each curve of fuel. A canal's fee that is not given is NaN."""
    if not 0 < len(classes) <= MOST_CLASSES:
        raise InputError(f"it has {len(classes):,} classes, and a case has 1 to {MOST_CLASSES}.")
    names = Names("class", [record.text("class") for record in classes])
    points: dict[int, dict[float, float]] = defaultdict(dict)
    for record in curves:
        with faults.at(record.place):
            if "fuel_per_day" in record.figures:
                of_fuel = tables()["fuel"].fields
                speed, fuel = (record.figure(of_fuel[name]) for name in ("speed", "fuel_per_day"))
                if points[names.find(record.text("class"))].setdefault(speed, fuel) != fuel:
                    raise InputError("its class has another figure for that speed.")
    fleet, sentences = [], []
    for place, record in enumerate(classes):
        own = record.figures.get("fuel_per_day", {})
        curve = points.get(place) or {float(at.size): fuel for at, fuel in own.items() if at}
        if curve:  # It gives the fuel, and any speed will do to state that at.
            design = record.figures.get("design_speed") or record.figures.get("max_speed", {})
            record.figures.update(fuel_per_day={None: 0.0}, design_speed=design)
        with faults.at(record.place):
            figures = {n: record.figure(f) for n, f in tables()["fleet"].fields.items() if f.unit}
            count = figures.pop("count")
            ship = ShipClass(record.text("class"), int(count), **figures)
            if curve:
                ship, sentence = fitted(ship, curve)
                sentences.append(sentence)
            fleet.append(ship)
            check_class(ship, count)
    if sum(ship.ships for ship in fleet) > MOST_SHIPS:
        raise InputError(f"it has more than {MOST_SHIPS} ships, which is the most allowed.")
    return fleet, sentences
