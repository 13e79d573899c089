"""What the trials hold of a run on a network. docs/guides/what-if.md describes the columns."""

from typing import TypedDict

from feederlab.arms.results import Metric

# A service with its class and its ports by name. `class` is no name that a field could have.
NamedService = TypedDict(
    "NamedService",
    {"class": str, "ships": int, "calls": list[str], "times": list[list[float]], "via": list[str]},
)

COLUMNS = {
    "profit": float,
    "revenue": float,
    "co2": float,
    "ships": int,
    "speed": float,
    "distance": float,
    "share_carried": float,
    "left": float,
    "services": list[NamedService],
    "broken": str,
}

METRICS = (
    Metric(column="profit", name="profit", heading="profit", is_prominent=True),
    Metric(column="ships", name="ships", heading="ships", counts="ship"),
    Metric(column="co2", name="co2", heading="CO2"),
    Metric(column="speed", name="speed", heading="speed"),
    Metric(column="distance", name="distance", heading="distance"),
    Metric(column="share_carried", name="share_carried", heading="share carried"),
)
