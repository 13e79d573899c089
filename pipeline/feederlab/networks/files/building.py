"""The ports and the demands of a case, from their records. A bad row is a fault."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from feederlab.errors import InputError
from feederlab.formats.listing import Listing
from feederlab.formats.lists.columns import Columns
from feederlab.formats.lists.port_list import ports_in
from feederlab.formats.options import ListOptions
from feederlab.formats.positions.locodes import look_up
from feederlab.formats.quantities.units import Unit
from feederlab.formats.tables.grid import Row
from feederlab.networks.files.description import PLACES, Part
from feederlab.networks.files.positions import point_at
from feederlab.networks.files.records import DataRow, Faults, Figures, lengths_in
from feederlab.networks.files.vocabulary import tables
from feederlab.networks.model.case import (
    MOST_PORTS,
    Demand,
    Port,
)
from feederlab.networks.model.names import Names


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
    elsewhere |= {name: point_at(str(answer)) for name, answer in part.positions.items()}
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
    """`rates` are on sheets of their own. Each length of box is a demand, at its own rate."""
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
    """Of rates for boxes of some length, only that for its own box counts."""
    lengths = lengths_in(parts)
    is_by_length = len(lengths) > 1 or (lengths and lengths_in([box]))
    if is_by_length and box not in lengths and volume:
        raise InputError(f"it has no rate for its volume in {box.name if box else 'units'}.")
    return math.fsum(
        r for u, r in parts.items() if not is_by_length or u == box or u not in lengths
    )
