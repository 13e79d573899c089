"""The two VRPLIB files of a program's run: its instance and its solution."""

import math
import re

import numpy as np

from feederlab.problem.instance import Instance
from feederlab.problem.route import BrokenRouteError, Tours

_ROUTE = re.compile(r"(?im)^\s*route\s*#?\s*\d*\s*:(.*)$")


def _number(value: float) -> str:
    return repr(value).removesuffix(".0")


def _lines(table: np.ndarray) -> list[str]:
    """Each number with as few digits as read back to the very same value."""
    return [(" ".join(map(repr, row)) + " ").replace(".0 ", " ").rstrip() for row in table.tolist()]


def instance_text(instance: Instance) -> str:
    """Node 1 is the hub. A solution counts from 0, as VRPLIB's do."""
    lines = [
        "NAME : feederlab",
        "TYPE : DVRP",
        f"DIMENSION : {instance.n_ports}",
        f"VEHICLES : {instance.max_feeders}",
        *[f"DISTANCE : {_number(float(instance.d_max))}"] * math.isfinite(instance.d_max),
        "EDGE_WEIGHT_TYPE : EXPLICIT",
        "EDGE_WEIGHT_FORMAT : FULL_MATRIX",
        "EDGE_WEIGHT_SECTION",
        *_lines(instance.distance),
        *("DEPOT_SECTION", "1", "-1"),
    ]
    if instance.coordinates is not None:
        places = enumerate(_lines(instance.coordinates), 1)
        lines += ["NODE_COORD_SECTION", *(f"{node} {place}" for node, place in places)]
    return "\n".join([*lines, "EOF", ""])


def tours_in(solution: str) -> Tours:
    """The "Route #1: 3 1 2" lines. All others, the cost among them, are passed over."""
    tours = []
    for line in _ROUTE.findall(solution):
        try:
            calls = list(map(int, line.split()))
        except ValueError:
            raise BrokenRouteError(
                f"Its solution has a route that is not all numbers:{line[:80]}"
            ) from None
        calls = calls[calls[:1] == [0] :]  # Some programs write the hub at the ends.
        tours.append(tuple(calls[:-1] if calls[-1:] == [0] else calls))
    if not any(tours):
        raise BrokenRouteError('Its solution has no line such as "Route #1: 3 1 2".')
    return tuple(filter(None, tours))
