"""An instance in CVRPLIB's classic form, which HGS-CVRP and LKH read.

It has three lines of header, then coordinates before demands, and neither a matrix nor a fleet.
"""

import math

import numpy as np

from feederlab.geography.plane import euclidean
from feederlab.tours.files.program_files import limits_of, number_text, section
from feederlab.tours.model.instance import Instance

_LAST_BITS = 1e-12


def is_rounded(instance: Instance) -> bool:
    """Whether its distances are straight lines, rounded as TSPLIB's EUC_2D has it."""
    points = instance.coordinates
    return points is not None and np.array_equal(
        instance.distance, np.floor(euclidean(points) + 0.5)
    )


def is_straight(instance: Instance) -> bool:
    points = instance.coordinates
    return points is not None and np.allclose(
        instance.distance, euclidean(points), rtol=_LAST_BITS, atol=0
    )


def beyond_the_classic_form(instance: Instance) -> str:
    """What it has that the form cannot express, or ""."""
    if not (is_rounded(instance) or is_straight(instance)):
        return "distances that are not straight lines between coordinates"
    if instance.objective != "length":
        return f"objective={instance.objective}"
    if instance.capacity < math.inf and instance.collect.any():
        return "cargo to collect"
    if instance.max_hours < math.inf and np.ptp(instance.stay[1:]):
        return "stays that differ between ports"
    if "VEHICLES_MAX_DISTANCE" in limits_of(instance):
        return "both d_max and max_hours"
    return ""


def demands_of(instance: Instance) -> tuple[np.ndarray, float]:
    """The demands and the capacity. The form needs cargo, so without any all fit one feeder."""
    if instance.capacity < math.inf and instance.deliver.any():
        return instance.deliver, instance.capacity
    return np.minimum(np.arange(instance.n_ports), 1.0), float(instance.n_ports)


def classic_text(instance: Instance, name: str = "feederlab") -> str:
    assert instance.coordinates is not None
    demands, capacity = demands_of(instance)
    limits = {"CAPACITY": capacity}
    if distance := limits_of(instance).get("DISTANCE"):
        limits["DISTANCE"] = distance
    if instance.max_hours < math.inf and instance.stay.any():
        limits["SERVICE_TIME"] = float(instance.stay_distance[1])
    lines = [
        f"NAME : {'_'.join(name.split())}",
        f"COMMENT : distances are {'rounded' if is_rounded(instance) else 'not rounded'}",
        "TYPE : CVRP",
        f"DIMENSION : {instance.n_ports}",
        "EDGE_WEIGHT_TYPE : EUC_2D",
        *(f"{key} : {number_text(float(value))}" for key, value in limits.items()),
        *section("NODE_COORD_SECTION", instance.coordinates),
        *section("DEMAND_SECTION", demands),
    ]
    return "\n".join([*lines, "DEPOT_SECTION", "1", "-1", "EOF", ""])
