"""A network from a list in Python, and what any service must be."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

from feederlab.errors import InputError
from feederlab.networks.model.case import MOST_CALLS, MOST_SHIPS, Case, Network, Service
from feederlab.networks.model.names import names_of_classes, names_of_ports
from feederlab.support.checked import is_number

_KEYS = ("class", "ships", "calls")


def services_given(given: Iterable[Any], case: Case) -> Network:
    """From a `(class, ships, calls)` for each, with the class and the ports by name.

    A mapping with these three keys will do too, as the trials and `--json` have it.
    """
    ports, classes = names_of_ports(case), names_of_classes(case.fleet)
    network = []
    for number, service in enumerate(given, 1):
        try:
            is_by_key = isinstance(service, Mapping)
            ship_class, ships, calls = [service[key] for key in _KEYS] if is_by_key else service
            places = [
                ports.find(str(call)) for call in ([calls] if isinstance(calls, str) else calls)
            ]
            network.append(
                service_of(case, str(number), classes.find(str(ship_class)), ships, places)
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


def service_of(case: Case, name: str, ship_class: int, ships: Any, calls: Sequence[int]) -> Service:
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
