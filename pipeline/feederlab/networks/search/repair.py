"""The present network's paths, carried over to a candidate's legs.

A leg that both have keeps its cargo. Cargo on legs that are gone takes a run of new legs between
the same ports, if there is one.
"""

from typing import NamedTuple

from feederlab.networks.search.data import Ints
from feederlab.networks.search.legs import NO_LEG, LegNumbers, Legs
from feederlab.support.arrays import Floats
from feederlab.support.jit import inline, not_inlined

_LONGEST_RUN = 16  # legs


class Match(NamedTuple):
    """By present leg, the candidate's that is the same, and the other way round.

    A leg `is_altered` if it is gone, follows another, or has other times.
    """

    successor: Ints
    predecessor: Ints
    is_altered: Ints


@not_inlined
def match_legs(old: Legs, new: Legs, match: Match, with_times: bool) -> None:
    """Pair legs of one class between the same ports, and first those with the same neighbours."""
    successor, predecessor, is_altered = match
    successor[: old.used[0]] = NO_LEG
    predecessor[: new.used[0]] = NO_LEG
    for least in (2, 0):
        for leg in range(new.used[0]):
            best, most = NO_LEG, least - 1
            other = old.last_to_port[new.end[leg]] if predecessor[leg] == NO_LEG else NO_LEG
            while other != NO_LEG:
                is_alike = old.start[other] == new.start[leg] and successor[other] == NO_LEG
                if is_alike and old.ship_class[other] == new.ship_class[leg]:
                    score = _likeness(old, other, new, leg)
                    score += 2 * (successor[old.before[other]] == new.before[leg])
                    if score > most:
                        best, most = other, score
                other = old.earlier_to_port[other]
            if best != NO_LEG:
                successor[best], predecessor[leg] = leg, best
    for leg in range(old.used[0]):
        same = successor[leg]
        is_altered[leg] = same == NO_LEG or successor[old.before[leg]] != new.before[same]
        if with_times and not is_altered[leg]:
            is_altered[leg] = (
                old.minutes[leg] != new.minutes[same]
                or old.stay[leg] != new.stay[same]
                or old.departure[leg] != new.departure[same]
            )


@inline
def _likeness(old: Legs, one: int, new: Legs, other: int) -> int:
    """For how many legs back, up to 6, the two ships have come the same way."""
    for count in range(6):
        one, other = old.before[one], new.before[other]
        if old.start[one] != new.start[other]:
            return count
    return 6


@not_inlined
def hand_on(old: Legs, new: Legs, match: Match, before: Floats, after: Floats) -> None:
    """The price of a leg that is gone goes to a new one with its end, or else with its start."""
    for leg in range(new.used[0]):
        after[leg] = 0.0 if match.predecessor[leg] == NO_LEG else before[match.predecessor[leg]]
    for gone in range(old.used[0]):
        best, most = NO_LEG, 1
        for leg in range(new.used[0] if match.successor[gone] == NO_LEG and before[gone] else 0):
            if match.predecessor[leg] == NO_LEG:
                score = 4 * (new.end[leg] == old.end[gone]) + 2 * (
                    new.start[leg] == old.start[gone]
                )
                score += 3 * (score > 0) * (new.ship_class[leg] == old.ship_class[gone])
                if score > most:
                    best, most = leg, score
        if best != NO_LEG:
            after[best] += before[gone]


@inline
def mended(old: Legs, new: Legs, match: Match, path: LegNumbers, target: LegNumbers) -> int:
    """Write the path on the candidate's legs into `target`, and return its length, or else 0."""
    length, end = 0, NO_LEG
    for leg in path:
        if length + _LONGEST_RUN > len(target):
            return 0
        if match.successor[leg] != NO_LEG:
            if end != NO_LEG:
                return 0
            target[length] = match.successor[leg]
            length += 1
        else:
            end = old.end[leg] if end == NO_LEG else end
            found = _run(new, match.predecessor, old.start[leg], end, target[length:])
            length, end = length + found, NO_LEG if found else end
    return length if end == NO_LEG else 0


@inline
def _run(new: Legs, predecessor: Ints, start: int, end: int, target: LegNumbers) -> int:
    best, shortest, last = NO_LEG, _LONGEST_RUN, new.last_to_port[end]
    while last != NO_LEG:
        leg = last
        for length in range(1, shortest):
            if predecessor[leg] != NO_LEG:
                break
            if new.start[leg] == start:
                best, shortest = last, length
                break
            leg = new.before[leg]
        last = new.earlier_to_port[last]
    if best == NO_LEG:
        return 0
    for step in range(shortest):
        target[step] = best
        best = new.before[best]
    return shortest
