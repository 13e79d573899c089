"""The classes of a case, from rows for classes or for ships, and from a table of fuel."""

import re
from collections import defaultdict
from collections.abc import Sequence

from feederlab.errors import InputError
from feederlab.formats.listing import folded
from feederlab.networks.files.layouts import roughly
from feederlab.networks.files.records import DataRow, Faults, joined
from feederlab.networks.files.vocabulary import tables
from feederlab.networks.model.case import MOST_CLASSES, MOST_SHIPS, ShipClass
from feederlab.networks.model.fleet import check_class, fitted
from feederlab.networks.model.names import Names

_IN_WORDS = "speed_range", "speed_and_fuel"
_RANGE = re.compile(r"(?i)([\d.,]+) ?(?:[-–/]|to) ?([\d.,]+)(?: ?k[nt]\w*)?")
_SPEED_AND_FUEL = re.compile(
    r"(?i)([\d.,]+) ?k[nt]\w* ?(?:[/@]|on|at) ?([\d.,]+) ?m?t(?:ons?)?(?:/d(?:ay)?)?"
)


def classes_of(sheets: Sequence[Sequence[DataRow]], faults: Faults) -> list[DataRow]:
    """One record for each class, which has the names of its ships if the sheets give them."""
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
                classes[key] = joined(classes[key], record) if key in classes else record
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
        count: dict = {"count": {None: len(names)}} if names[0] else {}
        classes.append(first._replace(texts=texts, figures=first.figures | count))
    return classes


def _points_of(record: DataRow) -> dict[float, float]:
    """The fuel by speed in a class's own row. A range of speeds there becomes its limits."""
    if text := record.text("speed_range"):
        if not (found := _RANGE.fullmatch(text)):
            raise InputError(f"its range of speeds, {text!r}, is not such as 10-16.")
        for name, speed in zip(("min_speed", "max_speed"), found.groups(), strict=True):
            record.figures.setdefault(name, {None: roughly(speed)})
    points = {float(at.size): t for at, t in record.figures.get("fuel_per_day", {}).items() if at}
    for text in record.texts.get("speed_and_fuel", ()):
        if not (found := _SPEED_AND_FUEL.fullmatch(text)):
            raise InputError(f"its speed and fuel, {text!r}, are not such as 14 kn / 20 t.")
        points[roughly(found[1])] = roughly(found[2])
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
