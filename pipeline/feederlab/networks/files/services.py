"""Today's network: a row for each call or leg, a column for each call, or a rotation in a cell."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import TypeVar

from feederlab.errors import InputError
from feederlab.formats.escaping import not_a_formula
from feederlab.networks.files.records import DataRow, Faults
from feederlab.networks.model.case import MOST_CALLS, Case, Network
from feederlab.networks.model.names import Names, names_of_classes, names_of_ports
from feederlab.networks.model.services import service_of

T = TypeVar("T")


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
    """Without the apostrophe that keeps it from being a formula in a table that we wrote."""
    return name[1:] if name[:1] == "'" and not_a_formula(name[1:]) == name else name


def _the_one(by_place: dict[str, T], first: DataRow, what: str, faults: Faults) -> T | None:
    value = next(iter(by_place.values()), None)
    if value is None:
        faults.append(f"{first.place}: the {what} is not given.")
    elif other := next((place for place, own in by_place.items() if own != value), None):
        faults.append(f"{other}: the {what} is not that of its earlier rows.")
    return value


def _in_order(records: Sequence[DataRow], faults: Faults) -> list[DataRow]:
    """By their numbers, if they have some. One number for all is that of the service."""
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
