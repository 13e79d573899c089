"""A network as a table with a row for each call, or as a list in Python."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any, TypeVar

from feederlab.errors import InputError
from feederlab.formats.escaping import not_a_formula
from feederlab.networks.files.tables import Table
from feederlab.networks.model.case import MOST_CALLS, MOST_SHIPS, Case, Network, Service
from feederlab.networks.model.names import names_of_classes, names_of_ports
from feederlab.support.checked import is_number

T = TypeVar("T")

_KEYS = ("class", "ships", "calls")


def services_in(table: Table, case: Case) -> Network:
    """A service's name, class and ships may be left empty after its first row."""
    ports, classes = names_of_ports(case.ports), names_of_classes(case.fleet)
    names, of_classes, calls = (table.texts(field) for field in ("service", "class", "port"))
    ships = table.figures("ships").values
    places: dict[str, list[int]] = {}
    name = ""
    for place, row in enumerate(table.rows):
        if not (name := _as_written(names[place]) or name):
            raise InputError(f"row {row.number}: it names no service.")
        places.setdefault(name, []).append(place)
    network = []
    for name, of_it in places.items():
        rows = [table.rows[place].number for place in of_it]
        by_row = dict(zip(rows, of_it, strict=True))
        named = {
            row: classes.in_row(of_classes[p], row) for row, p in by_row.items() if of_classes[p]
        }
        counted = {row: ships[p] for row, p in by_row.items() if not math.isnan(ships[p])}
        service = (
            _the_one(named, rows[0], f"class of service {name}"),
            _the_one(counted, rows[0], f"number of ships of service {name}"),
            [ports.in_row(calls[place], row) for row, place in by_row.items()],
        )
        try:
            network.append(_service(case, name, *service))
        except InputError as error:
            raise InputError(f"row {rows[0]}: {error}") from None
    return network


def _as_written(name: str) -> str:
    """Without the apostrophe that `services_csv` has given it."""
    return name[1:] if name[:1] == "'" and not_a_formula(name[1:]) == name else name


def _the_one(by_row: dict[int, T], first_row: int, what: str) -> T:
    if not by_row:
        raise InputError(f"row {first_row}: the {what} is not given.")
    first = next(iter(by_row.values()))
    if other := next((row for row, value in by_row.items() if value != first), None):
        raise InputError(f"row {other}: the {what} is not that of its earlier rows.")
    return first


def services_given(given: Iterable[Any], case: Case) -> Network:
    """From a `(class, ships, calls)` for each, with the class and the ports by name.

    A mapping with these three keys will do too, as the trials and `--json` have it.
    """
    ports, classes = names_of_ports(case.ports), names_of_classes(case.fleet)
    network = []
    for number, service in enumerate(given, 1):
        try:
            is_by_key = isinstance(service, Mapping)
            ship_class, ships, calls = [service[key] for key in _KEYS] if is_by_key else service
            places = [
                ports.find(str(call)) for call in ([calls] if isinstance(calls, str) else calls)
            ]
            network.append(
                _service(case, str(number), classes.find(str(ship_class)), ships, places)
            )
        except InputError as error:
            raise InputError(f"Service {number}: {error}") from None
        except (TypeError, ValueError, KeyError):
            raise InputError(
                f"Service {number} is not (class, ships, calls): {service!r}."
            ) from None
    if sum(len(service.calls) for service in network) > MOST_CALLS:
        raise InputError(f"A network may have at most {MOST_CALLS} calls.")
    return network


def _service(case: Case, name: str, ship_class: int, ships: Any, calls: Sequence[int]) -> Service:
    if not (is_number(ships) and 1 <= ships <= MOST_SHIPS and ships % 1 == 0):
        raise InputError(
            f"service {name} needs a whole number of ships from 1 to {MOST_SHIPS}, not {ships}."
        )
    if len(calls) > 2 and calls[-1] == calls[0]:  # The loop closes by itself.
        calls = calls[:-1]
    if len(set(calls)) < 2:
        raise InputError(f"service {name} must call at two ports or more.")
    for start, end in pairwise([*calls, calls[0]]):
        if start == end:
            raise InputError(f"service {name} calls at {case.ports[start].name} twice in a row.")
    return Service(ship_class, int(ships), tuple(calls), name)


def services_csv(case: Case, network: Network) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["service", "class", "ships", "port"])
    for service in network:
        for call in service.calls:
            cells = (
                service.name,
                case.fleet[service.ship_class].name,
                service.ships,
                case.ports[call].name,
            )
            writer.writerow(map(not_a_formula, cells))
    return text.getvalue()
