"""The ports, demands, fleet and services of a case, from their rows. A bad row is a fault."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import NamedTuple, TypeVar

from feederlab.errors import InputError
from feederlab.formats.escaping import not_a_formula
from feederlab.formats.listing import Listing, folded
from feederlab.formats.lists.columns import Columns
from feederlab.formats.lists.port_list import ports_in
from feederlab.formats.options import ListOptions
from feederlab.formats.positions.degrees import position, split_position
from feederlab.formats.positions.locodes import look_up
from feederlab.formats.quantities.units import Unit
from feederlab.formats.tables.grid import Row
from feederlab.networks.files.description import PLACES, Part
from feederlab.networks.files.layouts import rough_value
from feederlab.networks.files.records import DataRow, Faults, Figures, lengths_in, merge_rows
from feederlab.networks.files.vocabulary import tables
from feederlab.networks.model.case import (
    MOST_CALLS,
    MOST_CLASSES,
    MOST_PORTS,
    MOST_SHIPS,
    Case,
    Demand,
    Network,
    Port,
    ShipClass,
)
from feederlab.networks.model.fleet import check_class, fitted
from feederlab.networks.model.names import Names, names_of_classes, names_of_ports
from feederlab.networks.model.services import service_of

_IN_WORDS = "speed_range", "speed_and_fuel"
_RANGE = re.compile(r"(?i)([\d.,]+) ?(?:[-–/]|to) ?([\d.,]+)(?: ?k[nt]\w*)?")
_SPEED_AND_FUEL = re.compile(
    r"(?i)([\d.,]+) ?k[nt]\w* ?(?:[/@]|on|at) ?([\d.,]+) ?m?t(?:ons?)?(?:/d(?:ay)?)?"
)

T = TypeVar("T")


class Cargo(NamedTuple):
    """A demand, and the box that its volume was given in."""

    demand: Demand
    box: Unit | None


def listing_of(part: Part, records: Sequence[DataRow], options: ListOptions) -> Listing:
    """The names and the positions."""
    place = {column.role: column.place for column in reversed(part.having(*PLACES))}
    axes = [("latitude", "longitude"), ("x", "y"), ("position", "position")]
    pair = next((pair for pair in axes if place.keys() >= set(pair)), None)
    if not (pair or "code" in place or options.distances or part.positions):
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
    listed = {record.text("port"): look_up(record.text("code")) for record in records}
    elsewhere = {name: port.position for name, port in listed.items() if port}
    elsewhere |= {name: _point_at(str(answer)) for name, answer in part.positions.items()}
    rows = [row for row in part.frame.rows if row.number in numbers]
    listing = ports_in(rows, columns, options, part.sheet.separator, elsewhere)
    if not 2 <= len(listing.names) <= MOST_PORTS:
        raise InputError(f"it has {len(listing.names):,} ports, and a case has 2 to {MOST_PORTS}.")
    return listing


def ports_of(
    listing: Listing, records: Sequence[DataRow], cargo: Sequence[Cargo], faults: Faults
) -> Iterator[Port]:
    """The mix of boxes at a port weights its tariffs. That of all cargo does for transshipment."""
    fields = [field for field in tables()["ports"].fields.values() if field.unit]
    mixes: dict[int | None, dict[Unit | None, float]] = defaultdict(lambda: defaultdict(float))
    for demand, box in cargo:
        for place in (None, demand.origin, demand.destination):
            mixes[place][box] += demand.volume
    has_prices = any("transshipment" in record.figures for record in records)
    for place, record in enumerate(records):
        with faults.at(record.place):
            own = mixes[place] if lengths_in(mixes[place]) else mixes[None]
            figures = {
                f.name: record.figure(f, own if f.name == "handling" else mixes[None])
                for f in fields
            }
            if has_prices and "transshipment" not in record.figures:
                figures["transshipment"] = math.inf
            stay = figures.pop("stay")
            name, code = listing.names[place], listing.codes[place]
            yield Port(name, code, stay=None if math.isnan(stay) else stay, **figures)


def lane_of(record: DataRow, ports: Names) -> tuple[int, int]:
    if lane := record.text("lane"):
        ends = list(ports.in_a_row(lane))
    else:
        ends = [ports.find(record.text(end)) for end in ("origin", "destination")]
    if len(ends) != 2:
        raise InputError(f"its lane, {lane!r}, must have two ports.")
    if ends[0] == ends[1]:
        raise InputError(
            f"its origin and its destination are both {lane or record.text('origin')}."
        )
    return ends[0], ends[1]


def _each_way(record: DataRow, ports: Names) -> Iterator[tuple[tuple[int, int], Figures]]:
    """A row may have the figures of the way back too."""
    lane = lane_of(record, ports)
    back = {
        n.removeprefix("return_"): f for n, f in record.figures.items() if n.startswith("return_")
    }
    there = {n: f for n, f in record.figures.items() if not n.startswith("return_")}
    if there or not back:
        yield lane, there
    if back:
        yield (lane[1], lane[0]), back


def cargo_of(
    volumes: Sequence[DataRow], rates: Sequence[DataRow] | None, ports: Names, faults: Faults
) -> Iterator[Cargo]:
    """A demand for each lane and length of box. `rates` are rows from sheets of their own."""
    by_lane: dict[tuple[int, int], Figures] = defaultdict(dict)
    for record in rates or ():
        with faults.at(record.place):
            for lane, figures in _each_way(record, ports):
                for name, parts in figures.items():
                    known = by_lane[lane].setdefault(name, {})
                    if any(known.setdefault(box, rate) != rate for box, rate in parts.items()):
                        raise InputError("its lane has another rate in an earlier row.")
    for record in volumes:
        with faults.at(record.place):
            for lane, own in _each_way(record, ports):
                is_back = "return_volume" in record.figures and lane != lane_of(record, ports)
                needs_a_rate = rates is not None or (is_back and "revenue" in record.figures)
                yield from _by_box(lane, by_lane.get(lane, {}) | own, needs_a_rate)


def _by_box(lane: tuple[int, int], figures: Figures, needs_a_rate: bool) -> Iterator[Cargo]:
    if "volume" not in figures:
        raise InputError("its volume is empty. Write 0 where there is none.")
    boxes = {box: volume for box, volume in figures["volume"].items() if volume}
    if boxes and needs_a_rate and not figures.keys() & {"revenue", "turnover"}:
        raise InputError("its lane has no rate. Write 0 where it earns nothing.")
    shared = sum(figures.get("turnover", {}).values()) / (sum(boxes.values()) or math.inf)
    for box, volume in (boxes or {None: 0.0}).items():
        rate = _rate(figures.get("revenue", {}), box, volume)
        yield Cargo(Demand(*lane, volume, rate + shared), box)


def _rate(parts: Mapping[Unit | None, float], box: Unit | None, volume: float) -> float:
    """The rate for one box. Of rates for boxes of some length, only its own counts."""
    lengths = lengths_in(parts)
    is_by_length = len(lengths) > 1 or (lengths and lengths_in([box]))
    if is_by_length and box not in lengths and volume:
        raise InputError(f"it has no rate for its volume in {box.name if box else 'units'}.")
    return math.fsum(
        r for u, r in parts.items() if not is_by_length or u == box or u not in lengths
    )


def _point_at(answer: str) -> tuple[float, float]:
    """The longitude and the latitude of a UN/LOCODE, or of a text such as "53.5, 8.6"."""
    try:
        return port.position if (port := look_up(answer)) else position(*split_position(answer))
    except ValueError:
        raise InputError(
            f"the position {answer!r} is no UN/LOCODE of the offline list, and no latitude and "
            "longitude such as 53.54, 8.58."
        ) from None


def classes_of(sheets: Sequence[Sequence[DataRow]], faults: Faults) -> list[DataRow]:
    """A row for each class, which has the names of its ships if the sheets give them."""
    classes: dict[str, DataRow] = {}
    has_counts = any("count" in record.figures for records in sheets for record in records)
    for place, records in enumerate(sheets):
        if not (has_counts or place):
            records = _counted(records, faults)
        seen = set()
        for record in records:
            with faults.at(record.place):
                if not (name := record.text("class") or record.text("ship")):
                    raise InputError("its class has no name.")
                if (key := folded(name)) in seen:
                    raise InputError(f"the class {name} has a row already.")
                seen.add(key)
                record.texts["class"] = [name]
                classes[key] = merge_rows(classes[key], record) if key in classes else record
    return list(classes.values())


def _counted(ships: Sequence[DataRow], faults: Faults) -> list[DataRow]:
    """Ships with no class are of one if all their figures agree."""
    sisters: dict[str, list[DataRow]] = defaultdict(list)
    for ship in ships:
        key = folded(ship.text("class")) or repr((ship.figures, *map(ship.texts.get, _IN_WORDS)))
        sisters[key if ship.text("ship") else ship.place].append(ship)
    classes = []
    for first, *others in sisters.values():
        names = [ship.text("ship") for ship in (first, *others)]
        for other in (other for other in others if other.figures != first.figures):
            faults.append(f"{other.place}: its figures are not those of {names[0]}, of its class.")
        texts = first.texts | {"class": [first.text("class") or " / ".join(names)], "ship": names}
        count: Figures = {"count": {None: len(names)}} if names[0] else {}
        classes.append(first._replace(texts=texts, figures=first.figures | count))
    return classes


def _points_of(record: DataRow) -> dict[float, float]:
    """The fuel by speed in a class's own row. A range of speeds there becomes its limits."""
    if text := record.text("speed_range"):
        if not (found := _RANGE.fullmatch(text)):
            raise InputError(f"its range of speeds, {text!r}, is not such as 10-16.")
        for name, speed in zip(("min_speed", "max_speed"), found.groups(), strict=True):
            record.figures.setdefault(name, {None: rough_value(speed)})
    points = {float(at.size): t for at, t in record.figures.get("fuel_per_day", {}).items() if at}
    for text in record.texts.get("speed_and_fuel", ()):
        if not (found := _SPEED_AND_FUEL.fullmatch(text)):
            raise InputError(f"its speed and fuel, {text!r}, are not such as 14 kn / 20 t.")
        points[rough_value(found[1])] = rough_value(found[2])
    return points


def fleet_of(
    classes: Sequence[DataRow], curves: Sequence[DataRow], faults: Faults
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
        with faults.at(record.place):
            own = _points_of(record)
            if curve := points.get(place) or own:
                # It gives the fuel, and any speed will do to state that at.
                record.figures["fuel_per_day"] = {None: 0.0}
                record.figures.setdefault("min_speed", {None: min(curve)})
                record.figures.setdefault("max_speed", {None: max(curve)})
                record.figures.setdefault("design_speed", record.figures["max_speed"])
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


def services_in(
    records: Sequence[DataRow], case: Case, ships: Mapping[str, int], faults: Faults
) -> Network:
    """A service's name, class and ships may be left empty after its first row.

    In the place of its class it may list its `ships`, which are given here with their classes.
    """
    ports, classes = names_of_ports(case), names_of_classes(case.fleet)
    fleet = Names("ship", list(ships))
    rows: dict[str, list[DataRow]] = {}
    name = ""
    for record in records:
        if not (name := _as_written(record.text("service")) or name):
            faults.append(f"{record.place}: it names no service.")
        rows.setdefault(name, []).append(record)
    network = []
    for name, of_it in rows.items():
        before, named, counted = len(faults), {}, {}
        for record in of_it:
            with faults.at(record.place):
                text, count = record.text("class"), record.figures.get("ships")
                if text and ships and (not classes.has(text) or fleet.has(text.split(" / ")[0])):
                    listed = [list(ships.values())[place] for place in fleet.in_a_row(text)]
                    if len(set(listed)) > 1:
                        raise InputError("its ships are not alike, as those of a service must be.")
                    named[record.place], counted[record.place] = listed[0], float(len(listed))
                elif text:
                    named[record.place] = classes.find(text)
                if count:
                    counted[record.place] = sum(count.values())
        calls = list(_calls(_in_order(of_it, faults), ports, faults))
        if len(faults) == before:
            ship_class = _the_one(named, of_it[0], f"class of service {name}", faults)
            number = _the_one(counted, of_it[0], f"number of ships of service {name}", faults)
            if ship_class is not None and number is not None:
                with faults.at(of_it[0].place):
                    network.append(service_of(case, name, ship_class, number, calls))
    if sum(len(service.calls) for service in network) > MOST_CALLS:
        faults.append(f"A network may have at most {MOST_CALLS} calls.")
    return network


def _as_written(name: str) -> str:
    """A name without the apostrophe that keeps it from being a formula in a table of ours."""
    return name[1:] if name[:1] == "'" and not_a_formula(name[1:]) == name else name


def _the_one(by_place: dict[str, T], first: DataRow, what: str, faults: Faults) -> T | None:
    value = next(iter(by_place.values()), None)
    if value is None:
        faults.append(f"{first.place}: the {what} is not given.")
    elif other := next((place for place, own in by_place.items() if own != value), None):
        faults.append(f"{other}: the {what} is not that of its earlier rows.")
    return value


def _in_order(records: Sequence[DataRow], faults: Faults) -> list[DataRow]:
    """A service's calls by their numbers, if they have some. One for all is the service's."""
    calls = [record for record in records if record.text("port") or record.text("origin")]
    numbers = [sum(record.figures.get("order", {None: math.nan}).values()) for record in calls]
    given = {number for number in numbers if not math.isnan(number)}
    if len(given) < 2:
        return calls
    if len(given) < len(calls):
        faults.append(f"{records[0].place}: each call of its service needs a number of its own.")
    return [record for _, record in sorted(zip(numbers, calls, strict=True), key=lambda p: p[0])]


def _calls(records: Sequence[DataRow], ports: Names, faults: Faults) -> Iterator[int]:
    for record, following in zip_longest(records, records[1:]):
        with faults.at(record.place):
            for cell in record.texts.get("port") or record.texts["origin"]:
                yield from ports.in_a_row(cell)
            if not record.text("destination"):
                continue
            end = ports.find(record.text("destination"))
            start = following and (following.text("port") or following.text("origin"))
            if not start:
                yield end
            elif end != ports.find(start):
                raise InputError(
                    f"its leg ends at another port than {start}, where the next begins."
                )
