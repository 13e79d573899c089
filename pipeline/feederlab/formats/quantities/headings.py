"""Telling from a heading whether a column holds cargo or hours in port, and in which unit.

No list of words is complete. So a heading is certain only if each of its words is known, and what
stands where a unit would, and is not known, is an unknown unit.
"""

import re
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from feederlab.formats.listing import L
from feederlab.formats.quantities.statements import claim_of, clauses_of, stated_in, terms_of
from feederlab.formats.quantities.units import (
    BOXES_BY_LENGTH,
    CARGO,
    DISTANCE,
    MINUTES,
    PERIOD,
    SCALE,
    TIME,
    Dimension,
    Unit,
    unknown,
)
from feederlab.formats.tables.headers import tokens_of

_BESIDE_A_UNIT = "x y distance distances dist length port ports from to by canal one way"


def _words(text: str) -> set[str]:
    return set(text.split())


_DIRECTIONS = {
    "deliver": "deliver delivery deliveries delivered import imports imp discharge discharged "
    "discharges discharging disch unload unloaded unloading offload drop dropoff demand demands "
    "inbound linehaul loschen loeschen einfuhr lossen descarga importacion importaciones "
    "importations importacao dechargement",
    "collect": "collect collected collection collections export exports exp load loads loaded "
    "loading pick pickup pickups outbound backhaul ausfuhr exportacion exportaciones "
    "exportations exportacao chargement",
}
_ROLES = {word: role for role, words in _DIRECTIONS.items() for word in words.split()}
_PERHAPS_COLLECTED = _words("return returns returned backload supply")
_HUB = _words("hub depot")
_BESIDE_THE_HUB = {"to": "collect", "for": "collect", "from": "deliver", "ex": "deliver"}

# The ways in which cargo is divided, and the part that each word stands for.
_PARTS = {
    **dict.fromkeys(("laden", "full", "fulls"), ("state", "laden")),
    **dict.fromkeys(("empty", "empties", "mty"), ("state", "empty")),
    **dict.fromkeys(("dry", "dc", "dv", "gp"), ("type", "dry")),
    **dict.fromkeys(("reefer", "reefers", "rf"), ("type", "reefer")),
    **dict.fromkeys(("hc", "hq"), ("type", "high cube")),
}
_FEET = _words("ft foot feet fuss")
_WEEK = _words("week weekly wk kw cw datedweek")

_CARGO = _words("cargo volume quantity qty laden carga teu teus ffe ffes feu feus boxes containers")
_PERHAPS_CARGO = _words("weight mass tonnage freight container") | _PARTS.keys()
_FILLERS = _words("per a an the in of at call total")
_BESIDE_CARGO = _words("to from for ex up off units amount container s") | _WEEK | _FEET | _HUB

_STAY = _words("stay stays portstay dwell turnaround liegezeit laytime laydays liegetage")
_IN_PORT = _words("port berth service alongside call handling")
_A_TIME = _words("time duration hours hrs h days minutes")
_BESIDE_A_STAY = _words("min minimum avg average mean planned")

_OF_CARGO = {*_ROLES, *_PARTS, *_CARGO, *_BESIDE_CARGO, *_FILLERS, *CARGO.units}
_OF_CARGO -= {"move", "lift"}
_OF_A_STAY = _STAY | _IN_PORT | _A_TIME | _BESIDE_A_STAY | _FILLERS | TIME.units.keys()
_SHORTEST_ENDING = 4  # letters
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_LAST_AFTER_IN = re.compile(r"(?i)[\s_](?:in|en)[\s_](\w+)\W*$")


class Heading(NamedTuple):
    """What a heading speaks of.

    Attributes:
        role: It is deliver, collect, stay, or cargo if no one direction is named.
        is_certain: False if it has other words too, as "Load line" has.
        parts: What part of the cargo it is, such as {"length": "40", "state": "empty"}.
    """

    role: str
    is_certain: bool
    parts: dict[str, str]


def meaning_of(heading: str) -> Heading | None:
    tokens = tokens_of(heading)
    words = {token for token in tokens if not token.isdecimal()}
    # What a bracket holds beyond known words is the unit, which is asked about by itself.
    outside = words.intersection(tokens_of(_BRACKETS.sub(" ", heading)))
    is_timed = words & _A_TIME or words & TIME.units.keys() - {"s", "d", "min"}
    if words & _STAY or (is_timed and words & _IN_PORT) or words == {"hours"}:
        return Heading("stay", outside <= _OF_A_STAY, {})
    parts = _parts_in(tokens)
    directions = {_ROLES[word] for word in words & _ROLES.keys()}
    if not (directions or words & _CARGO or ("length" in parts and words & _FEET)):
        if words & _PERHAPS_COLLECTED:
            return Heading("collect", False, parts)
        return Heading("cargo", False, parts) if words & _PERHAPS_CARGO else None
    is_certain = outside <= _OF_CARGO
    if words & _HUB:  # "Cargo to hub" is collected, and "load at hub" may be anything.
        directions.add(_direction_by_the_hub(tokens))
        is_certain &= len(directions) == 1 and "cargo" not in directions
    return Heading(directions.pop() if len(directions) == 1 else "cargo", is_certain, parts)


def _direction_by_the_hub(tokens: Sequence[str]) -> str:
    words = ["", *(token for token in tokens if token != "the")]
    place = next(place for place, word in enumerate(words) if word in _HUB)
    return _BESIDE_THE_HUB.get(words[place - 1], "cargo")


def _parts_in(tokens: Sequence[str]) -> dict[str, str]:
    parts = dict(_PARTS[token] for token in tokens if token in _PARTS)
    for before, token in zip(["", *tokens], tokens, strict=False):
        if token in BOXES_BY_LENGTH and before not in _WEEK:
            parts["length"] = token
    return parts


def only_qualifies(heading: str) -> bool:
    """Whether it names no more than a part or a unit, as one under a merged heading does."""
    known = {*_PARTS, *_FEET, *BOXES_BY_LENGTH, *CARGO.units, *TIME.units, "total"}
    return bool(heading) and set(tokens_of(heading)) <= known


def are_parts_of_a_whole(headings: Sequence[str]) -> bool:
    """Whether they divide one cargo in the same way, so that no box can be in two of them."""
    every = [_parts_in(tokens_of(heading)) for heading in headings]
    distinct = {frozenset(parts.items()) for parts in every}
    return len(distinct) == len(every) and all(p.keys() == every[0].keys() for p in every)


def cargo_unit(heading: str) -> Unit | None:
    return unit_in(heading, CARGO, _OF_CARGO)


def time_unit(heading: str) -> Unit | None:
    """A "min" may stand for the minimum, and does so beside another unit."""
    if re.search(r"(?i)\bhh?[.,]?mm\b", heading):
        return unknown("h.mm")
    unit = unit_in(re.sub(r"(?i)(?<![a-z])min(?![a-z])", "", heading), TIME, _OF_A_STAY)
    tokens = tokens_of(heading)
    if "min" in tokens and not unit:
        return unknown("min") if tokens[0] == "min" and tokens[1:] else MINUTES
    endings = (word for word in TIME.units if len(word) >= _SHORTEST_ENDING)
    in_compounds = (TIME.units[end] for end in endings if any(t.endswith(end) for t in tokens))
    return unit or next(in_compounds, None)  # as in "laydays"


def remark_on_stays(remarks: Iterable[str]) -> str | None:
    """A title or a comment that may give stays another unit than the hour."""
    for clause in clauses_of(remarks):
        claim = claim_of(clause, [TIME], _OF_A_STAY | {"times"})
        is_other = claim.has_an_unknown_unit or any(u.size != 1 for u in claim.units.values())
        if is_other and set(terms_of(clause)) & (_STAY | {"times"}):
            return clause
    return None


def cargo_unit_in(remarks: Iterable[str]) -> Unit | None:
    """The unit that titles and comments give cargo. With a scale or a long period it is unknown."""
    found = set()
    for clause in clauses_of(remarks):
        units, is_clear, is_unknown = claim_of(clause, [SCALE, CARGO, PERIOD], _OF_CARGO)
        is_on_cargo = "cargo" in units or set(terms_of(clause)) & {*_CARGO, *_ROLES, "volumes"}
        is_for_long = "period" in units and units["period"].size > 1
        if (is_clear and "scale" in units) or (
            is_on_cargo and (is_unknown or is_for_long or "scale" in units)
        ):
            return unknown(clause)
        if is_clear and "cargo" in units:
            found.add(units["cargo"])
    return found.pop() if len(found) == 1 else None


def is_a_unit_or_a_direction(cell: str) -> bool:
    """Whether it says how to take the figure in another cell of its row."""
    words = set(tokens_of(cell))
    known = {*_ROLES, *_PARTS, *CARGO.units, *TIME.units, *DISTANCE.units, "up"}
    is_a_code = len(cell) <= 2 and cell.isupper()  # MT is Malta, too.
    return bool(words) and words <= known and not is_a_code


def unit_in(heading: str, dimension: Dimension, known: Collection[str]) -> Unit | None:
    """The unit that a heading names, if any. One in brackets, or after "in", comes first."""
    marked = " ".join(_BRACKETS.findall(heading) or _LAST_AFTER_IN.findall(heading))
    inside, whole = (stated_in(terms_of(text), [dimension]) for text in (marked, heading))
    signs = [term for term in whole.others if not term.isalnum() and term not in "/+&#"]
    if inside.left_over({*known, *_FILLERS}) or signs:
        return unknown(marked or heading)
    if whole.doubtful and (dimension is CARGO or not inside.units):
        return unknown(" ".join(whole.doubtful))
    return (inside if inside.units and whole.doubtful else whole).units.get(dimension.name)


def distance_unit(heading: str) -> Unit | None:
    return unit_in(heading, DISTANCE, _BESIDE_A_UNIT.split())


def with_unit(listing: L, unit: Unit | None) -> L:
    if unit and DISTANCE.knows(unit):
        listing.unit, listing.unknown_unit = unit.name, ""
    elif unit:
        # "miles" is true of either mile.
        listing.unit = "miles" if unit.name.casefold() == "miles" else "units"
        listing.unknown_unit = unit.name
    return listing
