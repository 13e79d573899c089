"""The ports, the demands and the fleet of a case, from their rows. A bad row is a fault."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from feederlab.errors import InputError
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
    MOST_CLASSES,
    MOST_PORTS,
    MOST_SHIPS,
    Demand,
    Port,
    ShipClass,
)
from feederlab.networks.model.fleet import check_class, fitted
from feederlab.networks.model.names import Names

_IN_WORDS = "speed_range", "speed_and_fuel"
_RANGE = re.compile(r"(?i)([\d.,]+) ?(?:[-–/]|to) ?([\d.,]+)(?: ?k[nt]\w*)?")
_SPEED_AND_FUEL = re.compile(
    r"(?i)([\d.,]+) ?k[nt]\w* ?(?:[/@]|on|at) ?([\d.,]+) ?m?t(?:ons?)?(?:/d(?:ay)?)?"
)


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
            is_unpriced = has_prices and "transshipment" not in record.figures
            if record.says_yes("no_transshipment") or is_unpriced:
                figures["transshipment"] = math.inf
            stay, connection = (
                None if math.isnan(hours := figures.pop(name)) else hours
                for name in ("stay", "connection")
            )
            name, code = listing.names[place], listing.codes[place]
            must_call = record.says_yes("must_call")
            yield Port(name, code, stay=stay, connection=connection, must_call=must_call, **figures)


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
        yield (lane[1], lane[0]), back | {n: f for n, f in there.items() if n == "max_days"}


def cargo_of(
    volumes: Sequence[DataRow],
    others: Sequence[DataRow],
    has_rates: bool,
    ports: Names,
    faults: Faults,
) -> list[Cargo]:
    """A demand for each lane and length of box.

    `others` are from sheets without volumes, which may have the rates, or the promises.
    """
    by_lane: dict[tuple[int, int], Figures] = defaultdict(dict)
    for record in others:
        with faults.at(record.place):
            for lane, figures in _each_way(record, ports):
                for name, parts in figures.items():
                    known = by_lane[lane].setdefault(name, {})
                    if any(known.setdefault(box, rate) != rate for box, rate in parts.items()):
                        what = name if name in ("max_days", "must_carry") else "rate"
                        raise InputError(f"its lane has another {what} in an earlier row.")
    cargo: list[Cargo] = []
    for record in volumes:
        with faults.at(record.place):
            for lane, own in _each_way(record, ports):
                is_back = "return_volume" in record.figures and lane != lane_of(record, ports)
                needs_a_rate = has_rates or (is_back and "revenue" in record.figures)
                boxes = list(_by_box(lane, by_lane.get(lane, {}) | own, needs_a_rate))
                cargo += _promised(boxes, own)
    for record in (record for record in others if "must_carry" in record.figures):
        with faults.at(record.place):
            lane = lane_of(record, ports)
            places = [n for n, each in enumerate(cargo) if each.demand[:2] == lane]
            promised = _promised([cargo[n] for n in places], record.figures)
            for place, each in zip(places, promised, strict=True):
                cargo[place] = each
    return cargo


def _promised(cargo: Sequence[Cargo], figures: Figures) -> list[Cargo]:
    """What must be carried is shared among a lane's demands by their volumes."""
    promised = math.fsum(figures.get("must_carry", {}).values())
    volume = math.fsum(each.demand.volume for each in cargo)
    if promised and not cargo:
        raise InputError("its lane must be carried, and has no volume.")
    if volume * (1 + 1e-9) < promised < math.inf:
        raise InputError(f"{promised:,g} a week must be carried, and its volume is {volume:,g}.")
    if not promised:
        return list(cargo)
    share = 1.0 if promised >= volume else promised / volume
    return [
        Cargo(d._replace(must_carry=round(share * d.volume, 9) if share < 1 else d.volume), box)
        for d, box in cargo
    ]


def _by_box(lane: tuple[int, int], figures: Figures, needs_a_rate: bool) -> Iterator[Cargo]:
    if "volume" not in figures:
        raise InputError("its volume is empty. Write 0 where there is none.")
    boxes = {box: volume for box, volume in figures["volume"].items() if volume}
    if boxes and needs_a_rate and not figures.keys() & {"revenue", "turnover"}:
        raise InputError("its lane has no rate. Write 0 where it earns nothing.")
    shared = sum(figures.get("turnover", {}).values()) / (sum(boxes.values()) or math.inf)
    if (days := min(figures.get("max_days", {None: math.inf}).values())) <= 0:
        raise InputError(f"its max_days is {days:g}. Leave it empty where there is no limit.")
    for box, volume in (boxes or {None: 0.0}).items():
        rate = _rate(figures.get("revenue", {}), box, volume)
        yield Cargo(Demand(*lane, volume, rate + shared, days), box)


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
    committed = {}
    for ship in ships:
        if ship.text("ship"):
            committed[ship.place] = min(sum(ship.figures.pop("committed", {}).values()), 1)
        key = folded(ship.text("class")) or repr((ship.figures, *map(ship.texts.get, _IN_WORDS)))
        sisters[key if ship.text("ship") else ship.place].append(ship)
    classes = []
    for first, *others in sisters.values():
        names = [ship.text("ship") for ship in (first, *others)]
        for other in (other for other in others if other.figures != first.figures):
            faults.append(f"{other.place}: its figures are not those of {names[0]}, of its class.")
        texts = first.texts | {"class": [first.text("class") or " / ".join(names)], "ship": names}
        count: Figures = {"count": {None: len(names)}} if names[0] else {}
        if paid := sum(committed.get(ship.place, 0) for ship in (first, *others)):
            count["committed"] = {None: paid}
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


def _or_0(figure: float) -> float:
    return 0.0 if math.isnan(figure) else figure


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
            count, committed = figures.pop("count"), _or_0(figures.pop("committed"))
            figures["sublet_per_day"] = _or_0(figures["sublet_per_day"])
            committed = count if committed == math.inf else committed
            if committed % 1 or committed > count:
                raise InputError(f"it has {count:g} ships, and {committed:g} cannot be committed.")
            ship = ShipClass(record.text("class"), int(count), committed=int(committed), **figures)
            if curve:
                ship, sentence = fitted(ship, curve)
                sentences.append(sentence)
            fleet.append(ship)
            check_class(ship, count)
    if sum(ship.ships for ship in fleet) > MOST_SHIPS:
        raise InputError(f"it has more than {MOST_SHIPS} ships, which is the most allowed.")
    return fleet, sentences
