"""TSPLIB and VRPLIB files. The vrplib package lacks most weight types and TSPLIB's rounding."""

import logging
import re
from array import array
from collections.abc import Collection, Iterable

import numpy as np

from feederlab.errors import InputError
from feederlab.formats.distances.gaps import empty_a_filled_triangle, settled
from feederlab.formats.listing import check_count
from feederlab.support.arrays import Floats
from feederlab.tours.files.benchmarks import vrplib, weights
from feederlab.tours.files.listing import Cargo, TourListing
from feederlab.tours.files.options import FileOptions

log = logging.getLogger(__name__)

_SIGNS = re.compile(r"(?im)^\s*((DIMENSION|EDGE_WEIGHT_TYPE)\s*:|(NODE_COORD|EDGE_WEIGHT)_SECTION)")
_KEYWORD = re.compile(r"([A-Za-z][\w-]*)\s*:?\s*(.*)")
_READ = ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "EDGE_WEIGHT_SECTION", "DEPOT_SECTION")
_UNDERSTOOD = {
    "NAME",
    "COMMENT",
    "TYPE",
    "DIMENSION",
    "DISTANCE",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
    "NODE_COORD_TYPE",
    "DISPLAY_DATA_TYPE",
    *_READ,
}
# Time windows have a section of their own, which is named where it is ignored.
_PLAIN_TYPES = {
    "",
    "TSP",
    "ATSP",
    "MTSP",
    "VRP",
    "CVRP",
    "ACVRP",
    "DVRP",
    "DCVRP",
    "ADCVRP",
    "VRPSPD",
    "VRPMPD",
    "MVRPB",
    "TSPTW",
    "VRPTW",
    "CVRPTW",
    "VRPSPDTW",
}
_LARGEST_NUMBER = 1e100  # Sums of larger ones might overflow.
_MOST_DIGITS = 29


def is_tsplib(beginning: str) -> bool:
    return bool(_SIGNS.search(beginning))


def read_tsplib(lines: Iterable[str], options: FileOptions) -> TourListing:
    rounding, wanted = options.rounding, _READ if options.ignore_cargo else _READ + vrplib.SECTIONS
    header, sections = _parse(lines, wanted)
    if (problem := header.get("TYPE", "")).startswith(("TOUR", "HCP", "SOP")):
        raise InputError(f"TYPE {problem} is no routing instance. TSP, ATSP and the VRPs are.")
    kind = header.get("EDGE_WEIGHT_TYPE", "EXPLICIT" if "EDGE_WEIGHT_SECTION" in sections else "")
    if kind != "EXPLICIT" and kind not in weights.FUNCTIONS:
        known = ", ".join([*weights.FUNCTIONS, "EXPLICIT"])
        raise InputError(f"EDGE_WEIGHT_TYPE {kind or '(none)'} is unknown. Known are: {known}.")
    if "DIMENSION" not in header:
        raise InputError("it has no DIMENSION line.")
    size = _dimension(header["DIMENSION"])
    names, points = _nodes(sections, size)
    if kind == "EXPLICIT":
        given = sections.get("EDGE_WEIGHT_SECTION", np.empty(0))
        distance = weights.explicit(given, header.get("EDGE_WEIGHT_FORMAT", ""), size)
    elif points is None:
        raise InputError(f"it has no NODE_COORD_SECTION, which {kind} needs.")
    else:
        measure, rounded = weights.FUNCTIONS[kind]
        distance = rounded(measure(points)) if rounding else measure(points)
    np.fill_diagonal(distance, 0.0)
    if distance.min() < 0:
        raise InputError(f"it has a negative distance, {distance.min():g}.")
    if kind == "EXPLICIT":  # Published instances have zeros that are meant.
        empty_a_filled_triangle(distance)
        distance = settled(distance, names, options.zeros or "distance")
    depot = _depot(sections, names)
    cargo, used = (
        (Cargo(), set())
        if options.ignore_cargo
        else vrplib.cargo_in(header, sections, names, depot)
    )
    if ignored := [keyword for keyword in header if keyword not in _UNDERSTOOD | used]:
        log.warning("Ignored, so the route need not keep them: %s.", ", ".join(ignored))
    if (variant := problem.partition(" ")[0]) not in _PLAIN_TYPES:
        log.warning("Any rule of TYPE %s beyond cargo and a tour's length is ignored.", variant)
    if kind == "GEO" and points is not None:
        points = weights.geo_degrees(points)[:, ::-1]
    metric = kind if rounding or kind == "EXPLICIT" else f"{kind}, not rounded"
    return TourListing(
        names=names,
        coordinates=points,
        geographic=kind == "GEO",
        distance=distance,
        metric=metric,
        unit="km" if kind == "GEO" else "units",
        depot=depot,
        read_as=[f"TSPLIB's {metric}"],
        d_max=_limit(header.get("DISTANCE", "0")),
        cargo=cargo,
    )


def _parse(
    lines: Iterable[str], wanted: Collection[str]
) -> tuple[dict[str, str], dict[str, Floats]]:
    """Every keyword with its value, and the numbers of the `wanted` sections."""
    header: dict[str, str] = {}
    sections: dict[str, array[float]] = {}
    section = None
    for number, line in enumerate(lines, 1):
        line = line.strip(" \t\n\x1a\ufeff\xa0")
        if found := _KEYWORD.fullmatch(line):
            keyword = found[1].upper()
            line = found[2]
            if keyword == "EOF":
                break
            section = keyword if keyword.endswith("_SECTION") else None
            header[keyword] = line.upper()
            if keyword == "DIMENSION":
                _dimension(line)
        if section and section in wanted:
            try:
                values = [float(word.replace(",", ".")) for word in line.split()]
            except ValueError:
                values = [np.nan]
            if not (np.abs(values) < _LARGEST_NUMBER).all():
                raise InputError(f"line {number}, in {section}, is not all numbers: {line[:60]!r}.")
            sections.setdefault(section, array("d")).extend(values)
            if section == "NODE_COORD_SECTION":
                check_count(len(sections[section]) // 4)
    return header, {name: np.array(values) for name, values in sections.items()}


def _dimension(text: str) -> int:
    if not (text.isdecimal() and len(text) <= _MOST_DIGITS and int(text) > 0):
        raise InputError(f"DIMENSION {text!r} is not a number of nodes.")
    check_count(int(text))
    return int(text)


def _nodes(sections: dict[str, Floats], size: int) -> tuple[list[str], Floats | None]:
    for name in _READ[:2]:
        if name in sections:
            if len(sections[name]) != 3 * size:
                raise InputError(
                    f"{name} has {len(sections[name]):,} numbers, but DIMENSION {size} needs "
                    f"{3 * size:,}: a node's number, x and y on each line."
                )
            nodes = sections[name].reshape(size, 3)
            nodes = nodes[np.argsort(nodes[:, 0])]
            if len(np.unique(nodes[:, 0])) < size or (nodes[:, 0] % 1).any():
                raise InputError(f"the nodes of {name} need whole numbers, each a different one.")
            return [f"{node:.0f}" for node in nodes[:, 0]], nodes[:, 1:]
    return [str(node + 1) for node in range(size)], None


def _depot(sections: dict[str, Floats], names: list[str]) -> int:
    depots = [f"{node:g}" for node in sections.get("DEPOT_SECTION", ()) if node != -1]
    if depots and depots[0] not in names:
        raise InputError(f"the depot {depots[0]} is not one of its nodes.")
    if len(depots) > 1:
        log.warning("There is one hub, so the depots %s are plain ports.", ", ".join(depots[1:]))
    return names.index(depots[0]) if depots else 0


def _limit(text: str) -> float | None:
    """Some collections write 0 for no limit."""
    try:
        if (limit := float(text)) >= 0:
            return limit or None
    except ValueError:
        pass
    raise InputError(f"DISTANCE {text!r} is not a length.")
