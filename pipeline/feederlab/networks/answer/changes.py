"""A new network beside today's: the names of its services, and what changes."""

import itertools
import string
from collections.abc import Iterator
from typing import TypeVar

from feederlab.networks.model.case import Case, Network, Service
from feederlab.support.words import counted, listed

Call = TypeVar("Call", int, str)


def loop_of(calls: tuple[Call, ...]) -> tuple[Call, ...]:
    """The calls in one canonical rotation, so that equal loops compare equal."""
    return min(calls[first:] + calls[:first] for first in range(len(calls)))


def as_presented(case: Case, network: Network, today: Network) -> Network:
    """Name and rotate a network's services for a reader.

    Each loop of today's keeps its name and its start. A new one begins at its busiest port.
    """
    traffic = [0.0] * len(case.ports)
    for demand in case.demands:
        traffic[demand.origin] += demand.volume
        traffic[demand.destination] += demand.volume
    earlier = list(today)
    kept, new = [], []
    for service in sorted(network, key=lambda s: (-s.ships, s.ship_class, loop_of(s.calls))):
        alike = [old for old in earlier if loop_of(old.calls) == loop_of(service.calls)]
        if alike:
            old = min(alike, key=lambda old: old.ship_class != service.ship_class)
            earlier.remove(old)
            kept.append(service._replace(name=old.name, calls=old.calls))
        else:
            calls = loop_of(service.calls)
            first = max(range(len(calls)), key=lambda index: traffic[calls[index]])
            new.append(service._replace(calls=calls[first:] + calls[:first]))
    taken = {service.name for service in today}
    names = (name for name in _letters() if name not in taken)
    return [
        *kept,
        *(service._replace(name=name) for service, name in zip(new, names, strict=False)),
    ]


def _letters() -> Iterator[str]:
    for size in itertools.count(1):
        yield from map("".join, itertools.product(string.ascii_uppercase, repeat=size))


def changes(case: Case, network: Network, today: Network) -> Iterator[str]:
    """A sentence for each change. `network` has its names from `as_presented`."""
    now, before = ({service.name: service for service in each} for each in (network, today))

    def ships(service: Service) -> str:
        return f"{counted(service.ships, 'ship')} of {case.fleet[service.ship_class].name}"

    def described(service: Service) -> str:
        return f"{ships(service)}, {' - '.join(case.ports[call].name for call in service.calls)}"

    for name, old in before.items():
        if name not in now:
            yield f"Close {name}: {described(old)}."
        elif now[name] != old:
            yield f"Sail {name} with {ships(now[name])}, in place of {ships(old)}."
    yield from (
        f"Open {name}: {described(new)}." for name, new in now.items() if name not in before
    )
    served, served_before = ({call for s in each for call in s.calls} for each in (network, today))
    for words, ports in (("Newly", served - served_before), ("No longer", served_before - served)):
        if names := [case.ports[port].name for port in sorted(ports)]:
            yield f"{words} called at: {listed(names, most=len(names))}."
