"""A network from a list in Python, what any service must be, and when two are the same."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any, TypeVar

from feederlab.errors import InputError
from feederlab.networks.model.canals import via_named, ways_sailed
from feederlab.networks.model.case import (
    HOURS_A_WEEK,
    MOST_CALLS,
    MOST_SHIPS,
    Case,
    Network,
    Service,
    Times,
)
from feederlab.networks.model.names import names_of_classes, names_of_ports
from feederlab.support.checked import is_number

Call = TypeVar("Call", int, str)
Loop = tuple[tuple[Call, ...], Times, tuple[str, ...]]  # the calls, their times, and `via`

_KEYS = ("class", "ships", "calls", "times", "via")
_DECIMALS = 9  # of an hour


def services_given(given: Iterable[Any], case: Case) -> Network:
    """From a `(class, ships, calls)` for each, by name, which `times` and then `via` may follow.

    A mapping with these keys will do too, as the trials and `--json` have it.
    """
    ports, classes = names_of_ports(case), names_of_classes(case.fleet)
    network = []
    for number, service in enumerate(given, 1):
        try:
            ship_class, ships, calls, times, via = _parts_of(service)
            typed = Service(
                ship_class=classes.find(str(ship_class)),
                ships=ships,
                calls=tuple(
                    ports.find(str(c)) for c in ([calls] if isinstance(calls, str) else calls)
                ),
                name=str(number),
                times=tuple((float(arrival), float(departure)) for arrival, departure in times),
                via=tuple(via_named(str(canals or "")) for canals in via),
            )
            network.append(checked_service(case, typed))
        except InputError as error:
            raise InputError(f"Service {number}: {error}") from None
        except (TypeError, ValueError, KeyError):
            raise InputError(
                f"Service {number} is not (class, ships, calls) or (class, ships, calls, times): "
                f"{service!r}."
            ) from None
    if sum(len(service.calls) for service in network) > MOST_CALLS:
        raise InputError(f"A network may have at most {MOST_CALLS} calls.")
    return network


def _parts_of(service: Any) -> list[Any]:
    if isinstance(service, Mapping):
        service = [*(service[key] for key in _KEYS[:3]), *map(service.get, _KEYS[3:])]
    ship_class, ships, calls, *more = service
    more += [None] * (2 - len(more))
    return [ship_class, ships, calls, *(() if part is None else part for part in more)]


def checked_service(case: Case, typed: Service) -> Service:
    """The service without a last call that only closes its loop."""
    _, ships, calls, name, times, via, _ = typed
    if not (is_number(ships) and 1 <= ships <= MOST_SHIPS and ships % 1 == 0):
        raise InputError(
            f"service {name} needs a whole number of ships from 1 to {MOST_SHIPS}, not {ships}."
        )
    size = len(calls) - (len(calls) > 2 and calls[-1] == calls[0])
    if len(set(calls)) < 2:
        raise InputError(f"service {name} must call at two ports or more.")
    for start, end in pairwise([*calls[:size], calls[0]]):
        if start == end:
            raise InputError(f"service {name} calls at {case.ports[start].name} twice in a row.")
    for what, given in (("times", times), ("ways", via)):
        if len(given) not in (0, size, len(calls)):
            raise InputError(f"service {name} has {size} calls, and {what} for {len(given)}.")
    _check_times(case, typed)
    if times[size:] and not math.isclose(times[size][0] - times[0][0], HOURS_A_WEEK * ships):
        raise InputError(
            f"service {name} is back after {times[size][0] - times[0][0]:g} hours, but with its "
            f"ships a round trip takes {HOURS_A_WEEK * ships:g}."
        )
    via = via[:size] if any(via[:size]) else ()
    return turned(
        typed._replace(ships=int(ships), calls=calls[:size], times=times[:size], via=via), 0
    )


def _check_times(case: Case, service: Service) -> None:
    hours = [hour for call in service.times for hour in call]
    if not all(map(math.isfinite, hours)):
        raise InputError(f"service {service.name} has a time that is no number.")
    for event, (earlier, later) in enumerate(pairwise(hours), 1):
        if later < earlier:
            raise InputError(
                f"the times of service {service.name} go back from {earlier:g} to {later:g} at "
                f"{case.ports[service.calls[event // 2]].name}. They count on from the Monday of "
                f"its first call, beyond {HOURS_A_WEEK} in a later week."
            )


def _from(first: int, ships: int, loop: Loop[Call]) -> Loop[Call]:
    calls, times, via = loop
    return (
        calls[first:] + calls[:first],
        _times_from(first, ships, times),
        via[first:] + via[:first],
    )


def _times_from(first: int, ships: int, times: Times) -> Times:
    if not times:
        return ()
    later = [(a + HOURS_A_WEEK * ships, d + HOURS_A_WEEK * ships) for a, d in times[:first]]
    monday = round(times[first][0], _DECIMALS) // HOURS_A_WEEK * HOURS_A_WEEK
    return tuple(
        (round(arrival - monday, _DECIMALS), round(departure - monday, _DECIMALS))
        for arrival, departure in (*times[first:], *later)
    )


def turned(service: Service, first: int) -> Service:
    """The same service, typed from another of its calls."""
    calls, times, via = _from(first, service.ships, (service.calls, service.times, service.via))
    return service._replace(calls=calls, times=times, via=via)


def canonical(ships: int, loop: Loop[Call]) -> Loop[Call]:
    """One of its turns, so that equal loops compare equal."""
    return min(_from(first, ships, loop) for first in range(len(loop[0])))


def with_its_ways(case: Case, service: Service) -> Service:
    return service._replace(via=tuple(way.via for way in ways_sailed(case, service)))


def is_unchanged(case: Case, old: Service, new: Service) -> bool:
    """Whether it has the same class, ships, loop and ways, and the same times if it had any."""
    if (old.ship_class, old.ships, sorted(old.calls)) != (
        new.ship_class,
        new.ships,
        sorted(new.calls),
    ):
        return False
    before, after = (
        canonical(
            each.ships, (each.calls, each.times if old.times else (), with_its_ways(case, each).via)
        )
        for each in (old, new)
    )
    return before == after


def unchanged(case: Case, today: Sequence[Service], network: Network) -> dict[int, int]:
    """For each of today's services that stays, by its place, its place in the network."""
    found: dict[int, int] = {}
    for place, old in sorted(
        enumerate(today), key=lambda each: (not each[1].keep, not each[1].times)
    ):
        same = [
            n
            for n, new in enumerate(network)
            if n not in found.values() and is_unchanged(case, old, new)
        ]
        if same:
            found[place] = min(same, key=lambda n: network[n].times != old.times)
    return found
