"""What the trials hold of a run on tours. docs/reference/format.md describes the columns."""

import math
from typing import Any

import numpy as np

from feederlab.arms.results import Metric
from feederlab.arms.solution import Solution
from feederlab.tours.model.instance import Instance
from feederlab.tours.model.route import Route

COLUMNS = {
    "d_max": float,
    "length": float,
    "longest": float,
    "spread": float,
    "feeders": int,
    "tours": list[list[np.int32]],
    "tour_lengths": list[float],
    "peak_loads": list[float],
    "tour_hours": list[float],
    "group_wins": list[int],
    "improvements": list[int],
}

METRICS = (
    Metric(column="feeders", name="m_star", heading="M*", counts="feeder"),
    Metric(column="spread", name="spread", heading="spread", steered_by="balance"),
)


def row_of(instance: Instance, solution: Solution, route: Route | None) -> dict[str, Any]:
    """A run's columns. All about its route comes from the check, and not from the solver."""
    return {
        "d_max": instance.d_max,
        "length": route.length if route else math.nan,
        "longest": max(route.tour_lengths) if route else math.nan,
        "spread": route.spread if route else math.nan,
        "feeders": route.feeders if route else 0,
        "tours": route.tours if route else (),
        "tour_lengths": route.tour_lengths if route else (),
        "peak_loads": route and (route.peak_loads or None),
        "tour_hours": route and (route.hours or None),
        "group_wins": solution.columns.get("group_wins", ()),
        "improvements": solution.columns.get("improvements", ()),
    }
