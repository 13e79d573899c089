"""The ways of each class of ships, through the canals or around them.

A canal is closed to a class that has no fee for it, or that draws too much.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.errors import InputError
from feederlab.geography.passages import PASSAGES, named
from feederlab.geography.sea import sea_table
from feederlab.networks.model.case import Case, Network, Service, ShipClass, Shortcut, Ways
from feederlab.support.arrays import Floats
from feederlab.support.words import counted, listed


class Canal(NamedTuple):
    """The usual hours of a transit, and the deepest ship that it takes."""

    hours: float
    draught: float


# docs/guides/networks.md names the sources. Their order is that of the bits of `Ways.canals`.
CANALS = {"panama": Canal(9, 15.2), "suez": Canal(14, 20.1), "kiel": Canal(8, 9.5)}
NO_CANAL = "none"

Passing = Mapping[str, NDArray[np.bool_]]
# Gives a class's miles with some canals closed, and for each canal the legs that pass it.
Measure = Callable[[ShipClass, Sequence[str]], tuple[Floats, Passing]]


class Way(NamedTuple):
    """That of one leg. `via` is `NO_CANAL`, or the canals that it takes, joined by +."""

    miles: float
    fees: float
    hours: float
    via: str


def by_sea(points: Floats, avoid: Sequence[str]) -> Measure:
    def measure(ship: ShipClass, closed: Sequence[str]) -> tuple[Floats, Passing]:
        table = sea_table(points, named("+".join([*avoid, *closed])))
        bits = {canal: list(PASSAGES).index(canal) for canal in CANALS}
        passing = {canal: table.passages >> bit & 1 > 0 for canal, bit in bits.items()}
        shallow = [c for c in too_shallow_for(ship) if c not in closed and passing[c].any()]
        return measure(ship, [*closed, *shallow]) if shallow else (table.miles, passing)

    return measure


def too_shallow_for(ship: ShipClass) -> list[str]:
    return [name for name, canal in CANALS.items() if canal.draught < ship.draught]


def ways_of(
    fleet: Sequence[ShipClass], measure: Measure, takes_hours: bool
) -> tuple[list[Ways], list[Shortcut]]:
    """The shortest open ways and then those around canals, and what a fee would open."""
    by_class, shortcuts = [], []
    for place, ship in enumerate(fleet):
        closed: list[str] = []
        # The way around one canal may lead through another.
        while unpaid := [c for c in _passed(measure(ship, closed)) if math.isnan(_fee(ship, c))]:
            closed += unpaid
        for canal in closed:
            opened, _ = measure(ship, [other for other in closed if other != canal])
            shortcuts.append(Shortcut(canal, place, opened))
        by_class.append(
            [_priced(ship, *each, takes_hours) for each in _choices(ship, measure, closed)]
        )
    padded = ([*own, *own[:1] * (max(map(len, by_class)) - len(own))] for own in by_class)
    stacked = (zip(*of_classes, strict=True) for of_classes in zip(*padded, strict=True))
    return [Ways(*map(np.array, tables)) for tables in stacked], shortcuts


def _fee(ship: ShipClass, canal: str) -> float:
    return getattr(ship, f"{canal}_fee")


def _passed(measured: tuple[Floats, Passing]) -> list[str]:
    return [canal for canal, legs in measured[1].items() if legs.any()]


def _choices(
    ship: ShipClass, measure: Measure, closed: Sequence[str]
) -> Iterator[tuple[Floats, Passing]]:
    """The shortest ways, and then again without each canal that those take, and so on."""
    sets = [frozenset(closed)]
    for avoided in sets:
        measured = measure(ship, sorted(avoided))
        if not any(math.isnan(_fee(ship, canal)) for canal in _passed(measured)):
            yield measured
        sets += [more for canal in _passed(measured) if (more := avoided | {canal}) not in sets]


def _priced(ship: ShipClass, miles: Floats, passing: Passing, takes_hours: bool) -> Ways:
    ways = Ways.without_canals(miles)
    for bit, (name, canal) in enumerate(CANALS.items()):
        if name in passing:
            ways.fees[passing[name]] += _fee(ship, name)
            ways.hours[passing[name]] += canal.hours * takes_hours
            ways.canals[passing[name]] |= 1 << bit
    return ways


def via_of(bits: int) -> str:
    return "+".join(name for bit, name in enumerate(CANALS) if bits >> bit & 1) or NO_CANAL


def via_named(text: str) -> str:
    """`Way.via` for what a user typed, such as "Suez Canal". It is empty where that is."""
    if text.casefold() in ("", NO_CANAL):
        return text.casefold()
    try:
        names = named(text.replace("&", "+").replace(" and ", "+").replace(";", "+"))
    except InputError:
        names = ()
    if not names or set(names) - CANALS.keys():
        raise InputError(
            f"its via is {text!r}, and must be {NO_CANAL}, or of {listed(list(CANALS))}."
        )
    return "+".join(name for name in CANALS if name in names)


def ways_between(case: Case, ship_class: int, start: int, end: int) -> Iterator[Way]:
    """The shortest first. Some may be the same."""
    for miles, fees, hours, canals in (case.ways, *case.ways_around):
        at = ship_class, start, end
        yield Way(float(miles[at]), float(fees[at]), float(hours[at]), via_of(canals[at]))


def ways_sailed(case: Case, service: Service) -> tuple[Way, ...]:
    """By leg, the way that its `via` names, or else the shortest. Its miles may be infinite."""
    return tuple(
        next(
            (way for way in ways_between(case, service.ship_class, *leg) if via in ("", way.via)),
            Way(math.inf, 0.0, 0.0, via),
        )
        for leg, via in zip(service.legs, service.via or [""] * len(service.calls), strict=True)
    )


def avoided_on(case: Case, ship_class: int, leg: tuple[int, int], via: str) -> tuple[str, ...]:
    """The canals and straits to close, so that the shortest way by sea is this one."""
    ship = case.fleet[ship_class]
    unpaid = [each.canal for each in case.shortcuts if each.ship_class == ship_class]
    others = "+".join(way.via for way in ways_between(case, ship_class, *leg)).split("+")
    closed = {*unpaid, *too_shallow_for(ship), *others} - {*via.split("+"), NO_CANAL}
    return named("+".join([*case.avoid, *closed]))


def on_closed_canals(case: Case) -> Iterator[str]:
    """For each, the classes that it is closed to, and what opening it would shorten."""
    for canal in CANALS:
        shortcuts = [each for each in case.shortcuts if each.canal == canal]
        if shortcuts and (saved := _saved(case, shortcuts[0])).any():
            classes = listed([case.fleet[each.ship_class].name for each in shortcuts])
            start, end = divmod(int(saved.argmax()), len(saved))
            pairs = counted(int(np.triu(saved + saved.T > 0).sum()), "pair")
            yield (
                f"There is no {canal}_fee for {classes}, so {PASSAGES[canal].title} is closed to "
                f"{'it' if len(shortcuts) == 1 else 'them'}. It would shorten the way between "
                f"{pairs} of ports, and most of all {_leg(case, saved, start, end)}. A fee of 0 "
                "opens it for nothing."
            )


def on_shallow_canals(fleet: Sequence[ShipClass]) -> Iterator[str]:
    """For each class that has a fee for a canal and cannot take it."""
    for ship in fleet:
        for canal in (c for c in too_shallow_for(ship) if not math.isnan(_fee(ship, c))):
            yield (
                f"{ship.name} draws {ship.draught:g} m, and {PASSAGES[canal].title} takes "
                f"{CANALS[canal].draught:g} m, so it is closed to that class."
            )


def on_detours(case: Case, network: Network) -> Iterator[str]:
    """For each closed canal, the legs of a network that it would shorten."""
    for canal in CANALS:
        saved = {s.ship_class: _saved(case, s) for s in case.shortcuts if s.canal == canal}
        legs = [
            _leg(case, saved[service.ship_class], *leg)
            for service in network
            for leg in service.legs
            if service.ship_class in saved and saved[service.ship_class][leg]
        ]
        if legs:
            yield f"In this network, {PASSAGES[canal].title} would shorten {listed(legs)}."


def _saved(case: Case, shortcut: Shortcut) -> Floats:
    miles = case.ways.miles[shortcut.ship_class]
    is_shorter = shortcut.miles < miles - 0.5
    return np.subtract(miles, shortcut.miles, out=np.zeros(miles.shape), where=is_shorter)


def _leg(case: Case, saved: Floats, start: int, end: int) -> str:
    by = f"by {saved[start, end]:,.0f} nm" if saved[start, end] < np.inf else "(no way without it)"
    return f"{case.ports[start].name} to {case.ports[end].name} {by}"
