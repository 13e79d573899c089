"""UN/LOCODEs, looked up in the list of ports that searoute ships, and in our corrections to it."""

import csv
import json
import re
from functools import cache
from importlib import util
from pathlib import Path
from typing import NamedTuple

import numpy as np

from feederlab.formats.listing import folded
from feederlab.geography.coastal import nearest
from feederlab.geography.sphere import arc, unit_vectors
from feederlab.support.arrays import Floats

_LOCODE = re.compile(r"[A-Z]{2} ?[A-Z2-9]{3}")
_ONE_PORT_NM, _NEAR_NM = 25, 100


class Port(NamedTuple):
    name: str
    position: tuple[float, float]  # longitude, latitude
    country: str = ""


def is_locode(cell: str) -> bool:
    return bool(_LOCODE.fullmatch(cell.upper()))


@cache
def _listed() -> list[tuple[str, Port]]:
    package = util.find_spec("searoute")  # Finding it is quick; importing it is not.
    if not (package and package.origin):
        raise ModuleNotFoundError("searoute")
    ports = json.loads((Path(package.origin).parent / "data" / "ports.geojson").read_bytes())
    return [
        (
            fields["port"],
            Port(
                fields["name"],
                tuple(port["geometry"]["coordinates"]),
                fields["cty"].replace("_", " "),
            ),
        )
        for port in ports["features"]
        for fields in [port["properties"]]
    ]


@cache
def _known() -> dict[str, Port | None]:
    """A code that the list has in two places counts as unknown."""
    known: dict[str, Port | None] = {}
    for code, port in _listed():
        first = known.setdefault(code, port)
        if (
            first
            and first != port
            and arc(*np.array([first.position, port.position])) > _ONE_PORT_NM
        ):
            known[code] = None
    lines = Path(__file__).with_suffix(".csv").read_text(encoding="utf-8").splitlines()
    for code, name, latitude, longitude in csv.reader(line for line in lines if line[0] != "#"):
        known[code] = Port(name, (float(longitude), float(latitude))) if name else None
    return known


def look_up(code: str) -> Port | None:
    return _known().get(code.upper().replace(" ", ""))


def codes_named(name: str) -> dict[str, Port]:
    """The listed ports that have this name, or this code."""
    if name.isupper() and (port := look_up(name)):
        return {name: port}
    return _by_name().get(folded(name), {})


@cache
def _by_name() -> dict[str, dict[str, Port]]:
    found: dict[str, dict[str, Port]] = {}
    for code, port in _known().items():
        if port:
            found.setdefault(folded(port.name), {})[code] = port
    return found


def countries_near(points: Floats) -> list[str]:
    """The country of the nearest listed port, for each point that has one near."""
    countries, vectors = _countries_and_vectors()
    places, miles = nearest(points, vectors)
    return [countries[place] for place in places[miles < _NEAR_NM]]


@cache
def _countries_and_vectors() -> tuple[list[str], Floats]:
    ports = [port for code, port in _listed() if _known()[code] == port]
    vectors = unit_vectors(np.array([port.position for port in ports]))
    return [port.country for port in ports], vectors
