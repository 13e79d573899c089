"""The ways of each class of ships. A canal is closed to a class that has no fee for it."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from feederlab.geography.passages import PASSAGES, named
from feederlab.geography.sea import sea_table
from feederlab.networks.model.case import Case, Network, ShipClass, Shortcut, Ways
from feederlab.support.arrays import Floats
from feederlab.support.words import counted, listed

CANALS = ("panama", "suez", "kiel")

# Gives a class's miles with some canals closed, and for each canal the legs that pass it.
Measure = Callable[[ShipClass, Sequence[str]], tuple[Floats, Mapping[str, NDArray[np.bool_]]]]


def by_sea(points: Floats, avoid: Sequence[str]) -> Measure:
    def measure(_: ShipClass, closed: Sequence[str]) -> tuple[Floats, dict[str, NDArray[np.bool_]]]:
        table = sea_table(points, named("+".join([*avoid, *closed])))
        bits = {canal: list(PASSAGES).index(canal) for canal in CANALS}
        return table.miles, {canal: table.passages >> bit & 1 > 0 for canal, bit in bits.items()}

    return measure


def ways_of(fleet: Sequence[ShipClass], measure: Measure) -> tuple[Ways, list[Shortcut]]:
    all_miles, all_fees, shortcuts = [], [], []
    for place, ship in enumerate(fleet):
        fees = {canal: getattr(ship, f"{canal}_fee") for canal in CANALS}
        closed: list[str] = []
        miles, passing = measure(ship, closed)
        # The way around one canal may lead through another.
        while unpaid := [c for c, legs in passing.items() if math.isnan(fees[c]) and legs.any()]:
            closed += unpaid
            miles, passing = measure(ship, closed)
        for canal in closed:
            opened, _ = measure(ship, [other for other in closed if other != canal])
            shortcuts.append(Shortcut(canal, place, opened))
        paid = (np.nan_to_num(fees[canal]) * legs for canal, legs in passing.items())
        all_miles.append(miles)
        all_fees.append(sum(paid, np.zeros(miles.shape)))
    return Ways(np.array(all_miles), np.array(all_fees)), shortcuts


def closed_to(case: Case, ship_class: int) -> tuple[str, ...]:
    """All canals and straits that its ways avoid."""
    unpaid = [each.canal for each in case.shortcuts if each.ship_class == ship_class]
    return named("+".join([*case.avoid, *unpaid]))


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
