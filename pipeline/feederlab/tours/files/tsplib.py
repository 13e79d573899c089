"""Instances in TSPLIB's, VRPLIB's and Solomon's form.

A keyword that is not known to be harmless is taken to state a rule. The vrplib package lacks most
weight types and TSPLIB's rounding.
"""

import math
import re
from array import array
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from feederlab.errors import InputError
from feederlab.formats.distances import empty_a_filled_triangle, resolve_gaps
from feederlab.formats.listing import check_count
from feederlab.formats.unread.account import Account, Unread
from feederlab.formats.unread.judging import SEVERAL_HUBS, TIME_WINDOWS, has_words, rule_named
from feederlab.geography.plane import euclidean
from feederlab.support.arrays import Floats
from feederlab.support.limits import MAX_PORTS
from feederlab.tours.files.listing import Cargo, TourListing
from feederlab.tours.files.options import FileOptions

_OF_PLACES = ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION")
_AFTER_THE_END = "the lines after EOF"

_READ = (*_OF_PLACES, "EDGE_WEIGHT_SECTION", "DEPOT_SECTION")
_SIGNS = re.compile(r"(?im)^\s*((DIMENSION|EDGE_WEIGHT_TYPE)\s*:|(NODE_COORD|EDGE_WEIGHT)_SECTION)")
_KEYWORD = re.compile(r"([A-Za-z][\w-]*)\s*:?\s*(.*)")
_SOLOMON = re.compile(
    r"(?im)^\s*NUMBER\s+CAPACITY\s+(\S+)\s+(\S+)\s+CUSTOMERS?\s+CUST\s*NO\.?\s+XCOORD.*$"
)
_BLANKS = " \t\n\x1a\ufeff\xa0"
_LARGEST_NUMBER = 1e100  # Sums of larger ones might overflow.
_MOST_DIGITS = 29
_SOLOMONS_COLUMNS = 7

_ALWAYS_USED = {"DIMENSION", "DISTANCE", "EDGE_WEIGHT_TYPE", "NODE_COORD_SECTION", "DEPOT_SECTION"}

_BOTH_WAYS = "PICKUP_AND_DELIVERY_SECTION"
_ONE_VALUE = {
    "DEMAND_SECTION": "deliver",
    "LINEHAUL_SECTION": "deliver",
    "BACKHAUL_SECTION": "collect",
    "SERVICE_TIME_SECTION": "stay",
}
_OF_VRPLIB = (*_ONE_VALUE, _BOTH_WAYS)
_OF_CARGO = tuple(section for section in _OF_VRPLIB if _ONE_VALUE.get(section) != "stay")

# In these, cargo goes from port to port, and the same sections mean something else.
_BETWEEN_PORTS = re.compile(r"PDP|PDTSP|TSPPD|DARP")
_NO_DEADLINE = 1e7
_OR_IGNORE = "To solve it without cargo, add --ignore-cargo."

_HARMLESS = {
    *("NAME", "TYPE", "AUTHOR", "SOURCE", "DATE", "BEST_KNOWN", "BKS", "OPTIMUM", "OPTIMAL_VALUE"),
    *("NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "DISPLAY_DATA_SECTION", "EDGE_WEIGHT_FORMAT"),
}
# The time windows of the last four have a section of their own, which is named if it is there.
_PLAIN_TYPES = {
    *("", "TSP", "ATSP", "MTSP", "VRP", "CVRP", "ACVRP", "DVRP", "DCVRP", "ADCVRP"),
    *("VRPSPD", "VRPMPD", "MVRPB", "TSPTW", "VRPTW", "CVRPTW", "VRPSPDTW"),
}

# Each rule with a pattern for the words of a keyword, or for a TYPE. The first that fits counts.
_RULES = {
    "a mixed fleet": r"hf\w*vrp\w*|capacity section|vehicles \w+( \w+)? cost",
    "limits on which ship calls where": r"sdvrptw|allowed clients",
    "the order of deliveries before collections": r"vrpb|vrpbtw|backhaul",
    "the choice of one port from each group": r"gvrp|gtsp|exclusive group",
    "open tours": r"c?ovrp\w*",
    "cargo from port to port": r"\w*(pdp|pdtsp|tsppd|darp)\w*|pickup and delivery",
    SEVERAL_HUBS: r"mdvrp\w*|vehicles depot",
    "prizes for optional calls": r"pc\w*vrp\w*|prize",
    "a limit on duration": r"max duration",
    "a limit on distance": r"max distance",
    "fixed legs": r"fixed edges?",
    "the cargo": r"demand|linehaul|capacity",
    "service times": r"service time",
    "the size of the fleet": r"vehicles$|salesmen",
}

_TSPLIB_EARTH_KM = 6378.388  # the radius that TSPLIB prescribes


@dataclass
class Parsed:
    """A benchmark file: every keyword with its value, and the numbers of the sections read."""

    form: str
    header: dict[str, str] = field(default_factory=dict)
    sections: dict[str, Floats] = field(default_factory=dict)
    comments: list[str] = field(default_factory=list)


def is_tsplib(beginning: str) -> bool:
    return bool(_SIGNS.search(beginning))


def is_solomon(beginning: str) -> bool:
    return bool(_SOLOMON.search(beginning))


def parse_tsplib(file: Iterable[str], options: FileOptions) -> Parsed:
    wanted = _READ if options.ignore_cargo else _READ + _OF_VRPLIB
    parsed = Parsed("TSPLIB")
    numbers: dict[str, array[float]] = {}
    section = None
    lines = enumerate((line.strip(_BLANKS) for line in file), 1)
    for number, line in lines:
        if found := _KEYWORD.fullmatch(line):
            keyword, line = found[1].upper(), found[2]
            if keyword == "EOF":
                break
            section = keyword if keyword.endswith("_SECTION") else None
            _enter(parsed, keyword, line)
        elif line and not section:
            parsed.comments.append(line)
        if section and section in wanted:
            numbers.setdefault(section, array("d")).extend(_numbers(line, number, section))
            if section == "NODE_COORD_SECTION":
                check_count(len(numbers[section]) // 4)
    if any(line not in ("", "EOF") for _, line in lines):
        parsed.header[_AFTER_THE_END] = ""
    parsed.sections = {name: np.array(values) for name, values in numbers.items()}
    return parsed


def _enter(parsed: Parsed, keyword: str, value: str) -> None:
    if keyword == "DIMENSION":
        _dimension(value)
    if keyword == "COMMENT":
        parsed.comments.append(value)
    else:
        parsed.header[keyword] = value.upper()


def _numbers(line: str, number: int, section: str) -> list[float]:
    try:
        values = [float(word.replace(",", ".")) for word in line.split()]
    except ValueError:
        values = [np.nan]
    if not (np.abs(values) < _LARGEST_NUMBER).all():
        raise InputError(f"line {number}, in {section}, is not all numbers: {line[:60]!r}.")
    return values


def _dimension(text: str) -> int:
    if not (text.isdecimal() and len(text) <= _MOST_DIGITS and int(text) > 0):
        raise InputError(f"DIMENSION {text!r} is not a number of nodes.")
    check_count(int(text))
    return int(text)


def parse_solomon(file: Iterable[str]) -> Parsed:
    """Parse lines of a number, x, y, the demand, a time window and the service time."""
    text = "".join(file)
    start = _SOLOMON.search(text)
    assert start is not None
    first = text.count("\n", 0, start.end()) + 1
    rows = []
    for number, line in enumerate(text[start.end() :].split("\n"), first):
        if values := _numbers(line.strip(_BLANKS), number, "the customers"):
            if len(values) != _SOLOMONS_COLUMNS:
                raise InputError(
                    f"line {number} has {len(values)} numbers, not {_SOLOMONS_COLUMNS}."
                )
            rows.append(values)
            check_count(len(rows))
    if not rows:
        raise InputError("it has no customers.")
    node, x, y, demand, _, _, service = np.array(rows).T
    sections = {
        "NODE_COORD_SECTION": np.column_stack([node, x, y]).ravel(),
        "DEMAND_SECTION": np.column_stack([node, demand]).ravel(),
        "DEPOT_SECTION": node[:1],
    }
    if service.any():
        sections["SERVICE_TIME_SECTION"] = np.column_stack([node, service]).ravel()
    header = {
        "DIMENSION": str(len(rows)),
        "EDGE_WEIGHT_TYPE": "EUC_2D",
        "VEHICLES": start[1],
        "CAPACITY": start[2],
        **dict.fromkeys([*sections, "READY TIME", "DUE DATE"], ""),
    }
    return Parsed("Solomon's form, as TSPLIB", header, sections)


def listing_of(parsed: Parsed, options: FileOptions) -> TourListing:
    header, sections = parsed.header, parsed.sections
    if (problem := header.get("TYPE", "")).startswith(("TOUR", "HCP", "SOP")):
        raise InputError(f"TYPE {problem} is no routing instance. TSP, ATSP and the VRPs are.")
    kind = header.get("EDGE_WEIGHT_TYPE", "EXPLICIT" if "EDGE_WEIGHT_SECTION" in sections else "")
    if kind != "EXPLICIT" and kind not in _WEIGHT_TYPES:
        known = ", ".join([*_WEIGHT_TYPES, "EXPLICIT"])
        raise InputError(f"EDGE_WEIGHT_TYPE {kind or '(none)'} is unknown. Known are: {known}.")
    if "DIMENSION" not in header:
        raise InputError("it has no DIMENSION line.")
    names, points = _nodes(sections, _dimension(header["DIMENSION"]))
    distance = _distances(parsed, kind, names, points, options)
    depots = _depots(sections, names)
    read = _CargoRead(Cargo(), used=set(), unread=[])
    if not options.ignore_cargo:
        read = _cargo_in(header, sections, names, depots[0])
    used = _ALWAYS_USED | read.used | ({"EDGE_WEIGHT_SECTION"} if kind == "EXPLICIT" else set())
    if kind == "GEO" and points is not None:
        points = _geo_degrees(points)[:, ::-1]
    metric = kind if options.rounding or kind == "EXPLICIT" else f"{kind}, not rounded"
    return TourListing(
        names=names,
        coordinates=points,
        geographic=kind == "GEO",
        distance=distance,
        metric=metric,
        unit="km" if kind == "GEO" else "units",
        depots=depots,
        is_for_one_tour=problem.partition(" ")[0] in ("TSP", "ATSP"),
        read_as=[f"{parsed.form}'s {metric}"],
        comments=parsed.comments,
        account=Account((*_unread_keywords(header, used), *read.unread)),
        d_max=_limit(header.get("DISTANCE", "0")),
        cargo=read.cargo,
    )


def _distances(
    parsed: Parsed, kind: str, names: list[str], points: Floats | None, options: FileOptions
) -> Floats:
    if kind == "EXPLICIT":
        given = parsed.sections.get("EDGE_WEIGHT_SECTION", np.empty(0))
        distance = _explicit_weights(given, parsed.header.get("EDGE_WEIGHT_FORMAT", ""), len(names))
    elif points is None:
        raise InputError(f"it has no NODE_COORD_SECTION, which {kind} needs.")
    else:
        measure, rounded = _WEIGHT_TYPES[kind]
        distance = rounded(measure(points)) if options.rounding else measure(points)
    np.fill_diagonal(distance, 0.0)
    if distance.min() < 0:
        raise InputError(f"it has a negative distance, {distance.min():g}.")
    if kind != "EXPLICIT":
        return distance
    empty_a_filled_triangle(distance)
    return resolve_gaps(distance, names, options.zeros or "distance")  # Published zeros are meant.


def _nodes(sections: dict[str, Floats], size: int) -> tuple[list[str], Floats | None]:
    for name in _OF_PLACES:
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


def _depots(sections: dict[str, Floats], names: list[str]) -> list[int]:
    """The first is the hub. Of the others, only those that are nodes count."""
    first, *others = [f"{n:g}" for n in sections.get("DEPOT_SECTION", ()) if n != -1] or names[:1]
    if first not in names:
        raise InputError(f"the depot {first} is not one of its nodes.")
    return [names.index(name) for name in dict.fromkeys([first, *others]) if name in names]


def _limit(text: str) -> float | None:
    """The value of DISTANCE. Some collections write 0 for no limit."""
    try:
        if (limit := float(text)) >= 0:
            return limit or None
    except ValueError:
        pass
    raise InputError(f"DISTANCE {text!r} is not a length.")


class _CargoRead(NamedTuple):
    """A file's cargo, the keywords that were `used` for it, and what was left `unread` of them."""

    cargo: Cargo
    used: set[str]
    unread: list[Unread]


def _cargo_in(
    header: Mapping[str, str], sections: Mapping[str, Floats], names: Sequence[str], depot: int
) -> _CargoRead:
    cargo = Cargo()
    unread = []
    sources: dict[str, str] = {}  # of each role; a later keyword takes an earlier one's place
    if _BETWEEN_PORTS.search(header.get("TYPE", "")):
        return _CargoRead(cargo, used=set(), unread=[])
    for section, role in _ONE_VALUE.items():
        values = sections.get(section, np.empty(0))
        is_a_list_of_nodes = role == "collect" and values[-1:].tolist() == [-1]
        if section in header and not is_a_list_of_nodes:
            cargo.per_port[role] = _by_node(section, values, names, 1)[:, 0]
            sources[role] = section
    if _BOTH_WAYS in header:
        table = _by_node(_BOTH_WAYS, sections.get(_BOTH_WAYS, np.empty(0)), names, 6)
        _, opens, closes, stay, collect, deliver = table.T
        found = {"deliver": deliver, "collect": collect} | ({"stay": stay} if stay.any() else {})
        cargo.per_port |= found
        sources |= dict.fromkeys(found, _BOTH_WAYS)
        if opens.any() or (closes.any() and closes.min() < _NO_DEADLINE):
            unread.append(Unread(f"the time windows of {_BOTH_WAYS}", rule=TIME_WINDOWS))
    if "SERVICE_TIME" in header and (service := _amount(header, "SERVICE_TIME")):
        cargo.per_port["stay"] = np.where(np.arange(len(names)) == depot, 0.0, service)
        sources["stay"] = "SERVICE_TIME"
    used = {"SERVICE_TIME", *sources.values()}
    cargo.stay_is_distance = "stay" in cargo.per_port
    if cargo.per_port.keys() - {"stay"}:
        cargo.max_feeders = max(len(names) - 1, 1)
        if "CAPACITY" in header:
            cargo.capacity = _amount(header, "CAPACITY", above_zero=True)
            used.add("CAPACITY")
    if "VEHICLES" in header:
        if (fleet := _amount(header, "VEHICLES", above_zero=True)) % 1:
            raise InputError(f"VEHICLES {fleet:g} is not a whole number.")
        cargo.max_feeders = min(int(fleet), MAX_PORTS)
        used.add("VEHICLES")
    return _CargoRead(cargo, used, unread)


def _amount(header: Mapping[str, str], keyword: str, above_zero: bool = False) -> float:
    try:
        if 0 <= (value := float(header[keyword])) < math.inf and (value or not above_zero):
            return value
    except ValueError:
        pass
    least = "above 0" if above_zero else "from 0 up"
    raise InputError(f"{keyword} {header[keyword]!r} is not a number {least}. {_OR_IGNORE}")


def _by_node(section: str, numbers: Floats, names: Sequence[str], width: int) -> Floats:
    """A row of `width` values for each node, in the order of `names`."""
    if len(numbers) != (width + 1) * len(names):
        raise InputError(
            f"{section} has {len(numbers):,} numbers, but DIMENSION {len(names)} needs "
            f"{(width + 1) * len(names):,}: a node's number and {width} more on each line. "
            + _OR_IGNORE
        )
    rows = {f"{row[0]:.15g}": row[1:] for row in numbers.reshape(len(names), width + 1)}
    for name in names:
        if name not in rows:
            raise InputError(f"{section} has no line for node {name}. {_OR_IGNORE}")
        if rows[name].min() < 0:
            raise InputError(f"{section} has a negative number for node {name}. {_OR_IGNORE}")
    return np.array([rows[name] for name in names]) + 0.0


def _unread_keywords(header: Mapping[str, str], used: Collection[str]) -> Iterator[Unread]:
    variant = header.get("TYPE", "").partition(" ")[0]
    if variant not in _PLAIN_TYPES:
        yield Unread(f"TYPE {variant}", rule=_rule(variant) or f"the rules of TYPE {variant}")
    has_cargo = any(keyword in header for keyword in _OF_CARGO)
    for keyword in header:
        if keyword in used or keyword in _HARMLESS:
            continue
        if keyword == _AFTER_THE_END:
            yield Unread(keyword, is_suspect=True)
        elif keyword == "CAPACITY" and not has_cargo:
            yield Unread(keyword)  # Without cargo it limits nothing.
        else:
            yield Unread(keyword, rule=_rule(keyword) or f"the rule in {keyword}")


def _rule(keyword: str) -> str:
    own = (rule for rule, words in _RULES.items() if has_words(words, keyword))
    return next(own, "") or rule_named(keyword)


def _geo_degrees(points: Floats) -> Floats:
    """GEO writes 53°32' as 53.32."""
    whole = np.trunc(points)
    return whole + 5 * (points - whole) / 3


def _geo(points: Floats) -> Floats:
    lat, lon = (3.141592 * _geo_degrees(points) / 180).T  # TSPLIB's own pi
    q1 = np.cos(lon[:, None] - lon)
    q2 = np.cos(lat[:, None] - lat)
    q3 = np.cos(lat[:, None] + lat)
    return _TSPLIB_EARTH_KM * np.arccos(np.clip(0.5 * ((1 + q1) * q2 - (1 - q1) * q3), -1, 1))


def _apart(points: Floats) -> list[Floats]:
    return [np.abs(axis[:, None] - axis) for axis in points.T]


def _pseudo_euclidean(points: Floats) -> Floats:
    across, along = _apart(points)
    return np.sqrt((across**2 + along**2) / 10)


def _half_up(distance: Floats) -> Floats:
    return np.floor(distance + 0.5)


# The true distance and its rounding, as Reinelt's TSPLIB 95 defines them.
_WEIGHT_TYPES: dict[str, tuple[Callable[[Floats], Floats], Callable[[Floats], Floats]]] = {
    "EUC_2D": (euclidean, _half_up),
    "EXACT_2D": (euclidean, np.asarray),
    "CEIL_2D": (euclidean, np.ceil),
    "FLOOR_2D": (euclidean, np.floor),
    "MAN_2D": (lambda points: np.add(*_apart(points)), _half_up),
    "MAX_2D": (lambda points: np.maximum(*_apart(points)), _half_up),
    "ATT": (_pseudo_euclidean, np.ceil),
    "GEO": (_geo, lambda distance: np.floor(distance + 1)),
}

# Reading one triangle by columns is reading the other by rows.
_TRIANGLES = {
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
}


def _explicit_weights(weights: Floats, form: str, size: int) -> Floats:
    if form == "FULL_MATRIX":
        needed = size * size
    elif form in _TRIANGLES:
        needed = size * (size + 1) // 2 - size * abs(_TRIANGLES[form][1])
    else:
        known = ", ".join(["FULL_MATRIX", *_TRIANGLES])
        raise InputError(f"EDGE_WEIGHT_FORMAT {form or '(none)'} is unknown. Known are: {known}.")
    if len(weights) != needed:
        raise InputError(
            f"EDGE_WEIGHT_SECTION has {len(weights):,} numbers, but a {form} for "
            f"DIMENSION {size} needs {needed:,}."
        )
    if form == "FULL_MATRIX":
        return weights.reshape(size, size)
    indices, offset = _TRIANGLES[form]
    distance = np.zeros((size, size))
    (rows, columns) = indices(size, offset)
    distance[rows, columns] = distance[columns, rows] = weights
    return distance
