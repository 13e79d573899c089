"""Telling from a heading whether a column holds cargo or hours in port, and in which unit."""

import re
from typing import NamedTuple

from feederlab.formats.tables.headers import words_of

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
_UNITS = {
    **dict.fromkeys(("teu", "teus"), "TEU"),
    **dict.fromkeys(("ffe", "ffes", "feu", "feus"), "FFE"),
    **dict.fromkeys(("t", "mt", "tons", "tonnes"), "t"),
    **dict.fromkeys(("boxes", "containers"), "boxes"),
}
_CARGO = {"cargo", "volume", "quantity", "qty", "laden", "carga", *_UNITS} - {"t", "mt"}
_BESIDE_CARGO = {
    "per",
    "a",
    "week",
    "weekly",
    "wk",
    "call",
    "to",
    "from",
    "hub",
    "in",
    "of",
    "at",
    "up",
    "off",
    "total",
    "units",
    "amount",
    "container",
    "s",
    *_CARGO,
    *_UNITS,
}
_HOURS_IN = {
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "std"), 1.0),
    **dict.fromkeys(("d", "day", "days"), 24.0),
    **dict.fromkeys(("min", "mins", "minutes"), 1 / 60),
}
_STAY = {"stay", "stays", "portstay", "dwell", "turnaround", "liegezeit"}
_IN_PORT = {"port", "berth", "service", "alongside", "call", "handling"}
_BESIDE_A_STAY = {"time", "duration", "in", "at", "per", "of", *_STAY, *_IN_PORT, *_HOURS_IN}


class Heading(NamedTuple):
    """`role` is deliver, collect, stay, or cargo if no one direction is named.

    It is not `certain` if it has other words too, as "Load line" has.
    """

    role: str
    certain: bool


def meaning_of(heading: str) -> Heading | None:
    words = set(_words(heading))
    timed = words & {"time", "duration", "hours", "hrs", "h", "days", "minutes"}
    if words & _STAY or (timed and words & _IN_PORT) or words == {"hours"}:
        return Heading("stay", words <= _BESIDE_A_STAY)
    roles = {_ROLES[word] for word in words & _ROLES.keys()}
    if roles or words & _CARGO:
        role = roles.pop() if len(roles) == 1 else "cargo"
        return Heading(role, words <= _BESIDE_CARGO | _ROLES.keys())
    return None


def cargo_unit(heading: str) -> str:
    return next((_UNITS[word] for word in _words(heading) if word in _UNITS), "")


def hours_in_a_unit(heading: str) -> float:
    return next((_HOURS_IN[word] for word in _words(heading) if word in _HOURS_IN), 1.0)


def _words(heading: str) -> list[str]:
    """FFEPerWeek is three words, and TEUs one."""
    return words_of(re.sub(r"(?<=[A-Z]{3})(?=[A-Z][a-z]{2})", " ", heading))
