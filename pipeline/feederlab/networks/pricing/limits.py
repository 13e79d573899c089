"""Each limit that keeps a network from being sailed, and what would mend it."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from feederlab.geography.passages import PASSAGES
from feederlab.networks.model.canals import NO_CANAL, ways_between
from feederlab.networks.model.case import A_MOMENT, Case
from feederlab.networks.model.terms import Terms
from feederlab.networks.pricing.sailing import Sailing
from feederlab.support.words import counted, listed

_ORDINALS = {2: "second", 3: "third", 4: "fourth", 5: "fifth", 6: "sixth"}


def broken_limits(case: Case, terms: Terms, sailings: Sequence[Sailing]) -> list[str]:
    """A sentence for each."""
    of_services = [
        f"Service {sailing.service.name} {fault}."
        for sailing in sailings
        for fault in (
            *_of_its_ports(case, sailing),
            *(_for_want_of_a_canal(case, sailing) or _of_its_ways(case, sailing)),
            *_repeats(terms, sailing),
        )
    ]
    return [*of_services, *_of_the_fleet(case, sailings)]


def _of_its_ports(case: Case, sailing: Sailing) -> Iterator[str]:
    ship = sailing.ship
    for port in (case.ports[call] for call in dict.fromkeys(sailing.service.calls)):
        if port.draught < ship.draught:
            fitting = [other.name for other in case.fleet if other.draught <= port.draught]
            mend = f", or sail it with {' or '.join(fitting)}" if fitting else ""
            yield (
                f"calls at {port.name}, which takes a draught of {port.draught:g} m, and "
                f"{ship.name} draws {ship.draught:g} m. Leave that call out{mend}"
            )


def _for_want_of_a_canal(case: Case, sailing: Sailing) -> list[str]:
    if sailing.distance < math.inf and not sailing.is_too_slow:
        return []
    for canal, ship_class, miles in case.shortcuts:
        legs = zip(sailing.ways, sailing.service.legs, strict=True)
        opened = replace(sailing, ways=tuple(way._replace(miles=miles[leg]) for way, leg in legs))
        is_mended = opened.distance < math.inf and not opened.is_too_slow
        if ship_class == sailing.service.ship_class and is_mended:
            return [
                f"cannot be sailed without {PASSAGES[canal].title}, which is closed to "
                f"{sailing.ship.name} since the fleet gives it no {canal}_fee. Give it that fee, "
                "which may be 0"
            ]
    return []


def _of_its_ways(case: Case, sailing: Sailing) -> Iterator[str]:
    service = sailing.service
    if sailing.distance < math.inf:
        yield from _of_its_times(case, sailing) if service.times else _of_its_speed(sailing)
    for leg, way in zip(service.legs, sailing.ways, strict=True):
        if way.miles < math.inf:
            continue
        lacking = f"has no way for {sailing.ship.name} {_from_to(case, leg)}"
        others = {w.via for w in ways_between(case, service.ship_class, *leg) if w.miles < math.inf}
        if others:
            that = "without a canal" if way.via == NO_CANAL else f"via {way.via}"
            yield f"{lacking} {that}. Its via may be {' or '.join(sorted(others))}"
        else:
            yield f"{lacking}. Change the order of its calls, or its class"


def _from_to(case: Case, leg: tuple[int, int]) -> str:
    return f"from {case.ports[leg[0]].name} to {case.ports[leg[1]].name}"


def _of_its_times(case: Case, sailing: Sailing) -> Iterator[str]:
    service, ship = sailing.service, sailing.ship
    for call, (arrival, departure), stay in zip(
        service.calls, service.times, sailing.stays, strict=True
    ):
        if departure - arrival < stay - A_MOMENT:
            yield (
                f"stays {departure - arrival:g} hours at {case.ports[call].name}, where a call "
                f"takes {stay:g}. Change its times, or the stay"
            )
    for leg, way, hours in zip(service.legs, sailing.ways, sailing.leg_hours, strict=True):
        least = way.hours + way.miles / ship.max_speed
        if hours < least - A_MOMENT:
            at_sea = hours - way.hours
            pace = f", which needs {_rounded_up(way.miles / at_sea)} knots" if at_sea > 0 else ""
            yield (
                f"has {round(hours, 2):g} hours {_from_to(case, leg)}{pace}. {ship.name} makes "
                f"{ship.max_speed:g} knots, and takes {_rounded_up(least)} hours"
            )


def _rounded_up(value: float) -> str:
    return f"{math.ceil(round(10 * value, 9)) / 10:.1f}"


def _of_its_speed(sailing: Sailing) -> Iterator[str]:
    if not sailing.is_too_slow:
        return
    ships, needed = sailing.service.ships, sailing.ships_needed
    more = f"{needed} ships"
    if needed == ships + 1 and needed in _ORDINALS:
        more = f"a {_ORDINALS[needed]} ship"
    if sailing.speed_needed == math.inf:
        in_port = f"stays {sailing.fixed_hours:g} hours in port, and has {sailing.hours:g} in all"
        yield f"{in_port}. It needs {more}"
    else:
        highest = f"{sailing.ship.name} makes {sailing.ship.max_speed:g}"
        yield f"needs {_rounded_up(sailing.speed_needed)} knots, or {more}: {highest}"


def _repeats(terms: Terms, sailing: Sailing) -> Iterator[str]:
    calls = sailing.service.calls
    if (repeats := len(calls) - len(set(calls))) > terms.max_repeats:
        yield (
            f"repeats {counted(repeats, 'call')}, and {terms.max_repeats} may be. Split it, or add "
            f"--max-repeats {repeats}"
        )


def _of_the_fleet(case: Case, sailings: Sequence[Sailing]) -> Iterator[str]:
    used = Counter[int]()
    for sailing in sailings:
        used[sailing.service.ship_class] += sailing.service.ships
    for place, ships in used.items():
        if ships > (ship := case.fleet[place]).ships:
            names = listed([s.service.name for s in sailings if s.service.ship_class == place])
            yield (
                f"The fleet has {counted(ship.ships, 'ship')} of {ship.name}, and {ships} are "
                f"in use, on {names}. It needs {ships - ship.ships} more."
            )
