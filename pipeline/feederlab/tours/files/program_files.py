"""An instance in VRPLIB's form with a full matrix, and the routes of a solution."""

import math
import re

import numpy as np

from feederlab.tours.model.instance import Instance
from feederlab.tours.model.route import BrokenRouteError, Tours

ROUTE_LINE = re.compile(r"(?im)^\s*route\s*#?\s*\d*\s*:(.*)$")
COST_LINE = re.compile(r"(?im)^\s*cost\b\s*[:=]?\s*(\d+\.?\d*(?:e[-+]?\d+)?(?=\s|$))?")


def number_text(value: float) -> str:
    return repr(value).removesuffix(".0")


def lines_of(table: np.ndarray) -> list[str]:
    """A table's rows as text, each number with as few digits as read back to the same value."""
    return [(" ".join(map(repr, row)) + " ").replace(".0 ", " ").rstrip() for row in table.tolist()]


def section(name: str, *columns: np.ndarray) -> list[str]:
    return [name, *(f"{n} {row}" for n, row in enumerate(lines_of(np.column_stack(columns)), 1))]


def limits_of(instance: Instance) -> dict[str, float]:
    """VRPLIB has one limit on a tour, which its service times count against."""
    limits = {
        "VEHICLES": instance.max_feeders,
        "CAPACITY": instance.capacity,
        "DISTANCE": instance.d_max,
    }
    if instance.speed and instance.max_hours < math.inf:
        reach = instance.max_hours * instance.speed
        limits["DISTANCE"] = reach if instance.stay.any() else min(reach, instance.d_max)
        if instance.d_max < limits["DISTANCE"]:
            limits["VEHICLES_MAX_DISTANCE"] = instance.d_max
    return {name: float(value) for name, value in limits.items() if value < math.inf}


def instance_text(instance: Instance) -> str:
    """Node 1 is the hub. A solution counts from 0, as VRPLIB's do."""
    kind = (
        "DVRP" if instance.capacity == math.inf else "VRPSPD" if instance.collect.any() else "CVRP"
    )
    lines = [
        "NAME : feederlab",
        f"TYPE : {kind}",
        f"DIMENSION : {instance.n_ports}",
        *(f"{name} : {number_text(value)}" for name, value in limits_of(instance).items()),
        *(["OBJECTIVE : LONGEST"] if instance.objective == "longest" else []),
        "EDGE_WEIGHT_TYPE : EXPLICIT",
        "EDGE_WEIGHT_FORMAT : FULL_MATRIX",
        "EDGE_WEIGHT_SECTION",
        *lines_of(instance.distance),
    ]
    if kind == "CVRP":
        lines += section("DEMAND_SECTION", instance.deliver)
    elif kind == "VRPSPD":
        unused = np.tile([0, 0, 1e7, 0], (instance.n_ports, 1))  # demand, time window, service
        lines += section("PICKUP_AND_DELIVERY_SECTION", unused, instance.collect, instance.deliver)
    if instance.max_hours < math.inf and instance.stay.any():
        lines += section("SERVICE_TIME_SECTION", instance.stay_distance)
    lines += ["DEPOT_SECTION", "1", "-1"]
    if instance.coordinates is not None:
        lines += section("NODE_COORD_SECTION", instance.coordinates)
    return "\n".join([*lines, "EOF", ""])


def tours_in(solution: str) -> Tours:
    """The "Route #1: 3 1 2" lines. All others, the cost among them, are passed over."""
    tours = []
    for line in ROUTE_LINE.findall(solution):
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


def stated_length_in(solution: str, instance: Instance) -> float | None:
    """The stated cost, if the objective is the length. Some programs write 0 for none."""
    found = COST_LINE.search(solution)
    if not (found and found[1]) or instance.objective != "length":
        return None
    return float(found[1]) or None
