"""TSPLIB and VRPLIB files. The vrplib package lacks most weight types and TSPLIB's rounding."""

import numpy as np

from feederlab.errors import InputError
from feederlab.formats.distances.gaps import empty_a_filled_triangle, settled
from feederlab.formats.unread.account import Account
from feederlab.support.arrays import Floats
from feederlab.tours.files.benchmarks import vrplib, weights
from feederlab.tours.files.benchmarks.keywords import unread_keywords
from feederlab.tours.files.benchmarks.parsing import OF_PLACES, Parsed, dimension
from feederlab.tours.files.listing import Cargo, TourListing
from feederlab.tours.files.options import FileOptions

_ALWAYS_USED = {"DIMENSION", "DISTANCE", "EDGE_WEIGHT_TYPE", "NODE_COORD_SECTION", "DEPOT_SECTION"}


def listing_of(parsed: Parsed, options: FileOptions) -> TourListing:
    header, sections = parsed.header, parsed.sections
    if (problem := header.get("TYPE", "")).startswith(("TOUR", "HCP", "SOP")):
        raise InputError(f"TYPE {problem} is no routing instance. TSP, ATSP and the VRPs are.")
    kind = header.get("EDGE_WEIGHT_TYPE", "EXPLICIT" if "EDGE_WEIGHT_SECTION" in sections else "")
    if kind != "EXPLICIT" and kind not in weights.FUNCTIONS:
        known = ", ".join([*weights.FUNCTIONS, "EXPLICIT"])
        raise InputError(f"EDGE_WEIGHT_TYPE {kind or '(none)'} is unknown. Known are: {known}.")
    if "DIMENSION" not in header:
        raise InputError("it has no DIMENSION line.")
    names, points = _nodes(sections, dimension(header["DIMENSION"]))
    distance = _distances(parsed, kind, names, points, options)
    depots = _depots(sections, names)
    read = vrplib.Read(Cargo(), used=set(), unread=[])
    if not options.ignore_cargo:
        read = vrplib.cargo_in(header, sections, names, depots[0])
    used = _ALWAYS_USED | read.used | ({"EDGE_WEIGHT_SECTION"} if kind == "EXPLICIT" else set())
    if kind == "GEO" and points is not None:
        points = weights.geo_degrees(points)[:, ::-1]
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
        account=Account((*unread_keywords(header, used), *read.unread)),
        d_max=_limit(header.get("DISTANCE", "0")),
        cargo=read.cargo,
    )


def _distances(
    parsed: Parsed, kind: str, names: list[str], points: Floats | None, options: FileOptions
) -> Floats:
    if kind == "EXPLICIT":
        given = parsed.sections.get("EDGE_WEIGHT_SECTION", np.empty(0))
        distance = weights.explicit(given, parsed.header.get("EDGE_WEIGHT_FORMAT", ""), len(names))
    elif points is None:
        raise InputError(f"it has no NODE_COORD_SECTION, which {kind} needs.")
    else:
        measure, rounded = weights.FUNCTIONS[kind]
        distance = rounded(measure(points)) if options.rounding else measure(points)
    np.fill_diagonal(distance, 0.0)
    if distance.min() < 0:
        raise InputError(f"it has a negative distance, {distance.min():g}.")
    if kind != "EXPLICIT":
        return distance
    empty_a_filled_triangle(distance)
    return settled(distance, names, options.zeros or "distance")  # Published zeros are meant.


def _nodes(sections: dict[str, Floats], size: int) -> tuple[list[str], Floats | None]:
    for name in OF_PLACES:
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
    """Some collections write 0 for no limit."""
    try:
        if (limit := float(text)) >= 0:
            return limit or None
    except ValueError:
        pass
    raise InputError(f"DISTANCE {text!r} is not a length.")
