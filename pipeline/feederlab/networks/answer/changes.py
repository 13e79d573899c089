"""A new network beside today's: the names of its services, and what changes."""

import itertools
import string
from collections.abc import Iterator

from feederlab.networks.model.case import Case, Network, Service
from feederlab.networks.model.services import canonical, turned, unchanged, with_its_ways
from feederlab.support.words import counted, listed

_LEAST_LIKENESS = 1 / 3  # of all the ports of two services, the share that both call at


def as_presented(case: Case, network: Network, today: Network) -> Network:
    """Name and turn a network's services for a reader.

    One that is like one of today's keeps its name and its start. A new one begins at its busiest
    port.
    """
    traffic = [0.0] * len(case.ports)
    for demand in case.demands:
        traffic[demand.origin] += demand.volume
        traffic[demand.destination] += demand.volume
    network = sorted(map(_in_its_canonical_turn, network), key=lambda s: (-s.ships, *s[:3], *s[4:]))
    successors = _successors(case, today, network)
    kept = [_as_successor(today[old], network[successors[old]]) for old in sorted(successors)]
    taken = {service.name for service in today}
    names = (name for name in _letters() if name not in taken)
    new = (
        turned(s, max(range(len(s.calls)), key=lambda n: traffic[s.calls[n]]))._replace(
            name=next(names)
        )
        for place, s in enumerate(network)
        if place not in successors.values()
    )
    return [*kept, *new]


def _in_its_canonical_turn(service: Service) -> Service:
    calls, times, via = canonical(service.ships, (service.calls, service.times, service.via))
    return service._replace(calls=calls, times=times, via=via)


def _successors(case: Case, today: Network, network: Network) -> dict[int, int]:
    """For each of today's services, the one that is the same, or else most like it."""
    found = unchanged(case, today, network)
    pairs = itertools.product(range(len(today)), range(len(network)))
    for old, new in sorted(
        pairs, key=lambda p: _likeness(today[p[0]], network[p[1]]), reverse=True
    ):
        is_free = old not in found and new not in found.values()
        if is_free and _likeness(today[old], network[new])[0] >= _LEAST_LIKENESS:
            found[old] = new
    return found


def _likeness(old: Service, new: Service) -> tuple[float, int, bool]:
    shared = set(old.calls) & set(new.calls)
    share = len(shared) / len({*old.calls, *new.calls}) if len(shared) > 1 else 0.0
    return share, len(set(old.legs) & set(new.legs)), old.ship_class == new.ship_class


def _as_successor(old: Service, new: Service) -> Service:
    def order(turn: Service) -> tuple[bool, bool, int]:
        start = old.calls.index(turn.calls[0]) if turn.calls[0] in old.calls else len(old.calls)
        return turn.calls != old.calls, turn.times != old.times, start

    turns = (turned(new, first) for first in range(len(new.calls)))
    return min(turns, key=order)._replace(name=old.name, keep=old.keep)


def _letters() -> Iterator[str]:
    for size in itertools.count(1):
        yield from map("".join, itertools.product(string.ascii_uppercase, repeat=size))


def changes(case: Case, network: Network, today: Network) -> Iterator[str]:
    """A sentence for each change. `network` has its names from `as_presented`."""
    now, before = ({service.name: service for service in each} for each in (network, today))
    for name, old in before.items():
        if name not in now:
            yield f"Close {name}: {_ships(case, old)}, {_rotation(case, old)}."
        elif alterations := list(_alterations(case, old, now[name])):
            yield f"Alter {name}: {'; '.join(alterations)}."
    for name, new in now.items():
        if name not in before:
            yield f"Open {name}: {_ships(case, new)}, {_rotation(case, new)}."
    served, served_before = ({call for s in each for call in s.calls} for each in (network, today))
    for words, ports in (("Newly", served - served_before), ("No longer", served_before - served)):
        if names := [case.ports[port].name for port in sorted(ports)]:
            yield f"{words} called at: {listed(names, most=len(names))}."


def _alterations(case: Case, old: Service, new: Service) -> Iterator[str]:
    for verb, own, other in (("add", new, old), ("drop", old, new)):
        if names := [case.ports[p].name for p in dict.fromkeys(own.calls) if p not in other.calls]:
            yield f"{verb} {listed(names, most=len(names))}"
    if new.calls != old.calls:
        yield f"sail {_rotation(case, new)}, in place of {_rotation(case, old)}"
    if new[:2] != old[:2]:
        yield f"use {_ships(case, new)}, in place of {_ships(case, old)}"
    before = dict(zip(old.legs, with_its_ways(case, old).via, strict=True))
    for leg, via in zip(new.legs, with_its_ways(case, new).via, strict=True):
        if before.get(leg, via) != via:
            start, end = (case.ports[port].name for port in leg)
            yield f"sail from {start} to {end} via {via}, in place of {before[leg]}"
    if new[:3] == old[:3] and new.times != old.times:
        yield "change its times" if old.times else "give it a timetable"


def _ships(case: Case, service: Service) -> str:
    return f"{counted(service.ships, 'ship')} of {case.fleet[service.ship_class].name}"


def _rotation(case: Case, service: Service) -> str:
    return " - ".join(case.ports[call].name for call in service.calls)
