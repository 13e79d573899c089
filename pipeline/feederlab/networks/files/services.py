"""The services of a case, from their rows. A bad row is a fault."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import TypeVar, cast

from feederlab.errors import InputError
from feederlab.formats.escaping import not_a_formula
from feederlab.networks.files.records import DataRow, Faults
from feederlab.networks.files.times import counted_on, hour_of_the_week, hours_of_a_date
from feederlab.networks.model.canals import via_named, ways_between
from feederlab.networks.model.case import A_MOMENT, HOURS_A_WEEK, MOST_CALLS, Case, Network, Service
from feederlab.networks.model.names import Names, names_of_classes, names_of_ports
from feederlab.networks.model.services import checked_service

T = TypeVar("T")

_EVENTS = "arrival", "departure"


@dataclass
class _Call:
    """`arrival` and `departure` are the rows that give them. `via` may be for a whole rotation."""

    port: int
    arrival: DataRow | None = None
    departure: DataRow | None = None
    via: str = ""
    is_one_of_several: bool = False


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
                    loop = Service(
                        ship_class, cast(int, number), tuple(c.port for c in calls), name
                    )
                    service = _with_ways(case, checked_service(case, loop), calls)
                    keep = any(record.says_yes("keep") for record in of_it)
                    network.append(_with_times(case, service, calls)._replace(keep=keep))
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


def _calls(records: Sequence[DataRow], ports: Names, faults: Faults) -> Iterator[_Call]:
    """A row is a call, a whole rotation, or a leg, whose arrival is that at its end."""
    leg: DataRow | None = None
    for record, following in zip_longest(records, records[1:]):
        with faults.at(record.place):
            cells = record.texts.get("port") or record.texts["origin"]
            own = [port for cell in cells for port in ports.in_a_row(cell)]
            via = via_named(record.text("via").strip("-–—"))
            if own[1:] and record.figures.keys() & set(_EVENTS):
                raise InputError("it has times, so each of its calls needs a row of its own.")
            arrival, leg = (leg, record) if record.text("destination") else (record, None)
            yield from (_Call(port, arrival, record, via, len(own) > 1) for port in own)
            if not leg:
                continue
            end = ports.find(record.text("destination"))
            start = following and (following.text("port") or following.text("origin"))
            if not start:
                yield _Call(end, arrival=leg)
            elif end != ports.find(start):
                raise InputError(
                    f"its leg ends at another port than {start}, where the next begins."
                )


def _with_ways(case: Case, service: Service, calls: Sequence[_Call]) -> Service:
    """The `via` of a whole rotation is for the legs that have such a way, if any has."""
    given = [call.via for call in calls[: len(service.calls)]]
    fitting = [
        call.via
        * (
            not call.is_one_of_several
            or any(way.via == call.via for way in ways_between(case, service.ship_class, *leg))
        )
        for call, leg in zip(calls, service.legs, strict=False)
    ]
    return service._replace(via=tuple(fitting if any(fitting) else given) * any(given))


def _with_times(case: Case, service: Service, calls: Sequence[_Call]) -> Service:
    """A last call that closes the loop may have the first one's arrival, or repeat it."""
    cells = [
        (row.text(event), sum(row.figures[event].values()))
        if row and event in row.figures
        else None
        for call in calls
        for event, row in zip(_EVENTS, (call.arrival, call.departure), strict=True)
    ]
    given = list(filter(None, cells))
    if not given:
        return service
    forms = {(hour_of_the_week(text) is None, hours_of_a_date(text) is None) for text, _ in given}
    if len(forms) > 1:
        raise InputError(f"service {service.name} has its times in several forms. Keep to one.")
    by_weekday = hour_of_the_week(given[0][0]) is not None
    count, trip = 2 * len(service.calls), 0 if by_weekday else HOURS_A_WEEK * service.ships
    hours = [cell[1] if cell else math.nan for cell in cells]
    back = hours[count] - trip if hours[count:] else math.nan
    hours[0] = back if math.isnan(hours[0]) else hours[0]
    for event, hour in enumerate(hours[:count]):
        if math.isnan(hour):
            raise InputError(
                f"service {service.name} has no {_EVENTS[event % 2]} at "
                f"{case.ports[service.calls[event // 2]].name}. Give all of its times, or none."
            )
    if abs(back - hours[0]) > A_MOMENT:
        raise InputError(
            f"service {service.name} is not back at its first port at the time that it began with, "
            f"{service.ships} times 168 hours later."
        )
    hours = counted_on(case, service, hours[:count]) if by_weekday else hours[:count]
    times = tuple(zip(hours[::2], hours[1::2], strict=True))
    return checked_service(case, service._replace(times=times))
