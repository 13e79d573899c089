"""What the trials hold of a run on a network. docs/guides/what-if.md describes the columns."""

from typing import TypedDict

from feederlab.arms.results import Figure

# A service with its class and its ports by name. `class` is no name that a field could have.
NamedService = TypedDict("NamedService", {"class": str, "ships": int, "calls": list[str]})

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

FIGURES = (
    Figure(column="profit", name="profit", heading="profit", is_prominent=True),
    Figure(column="ships", name="ships", heading="ships", counts="ship"),
    Figure(column="co2", name="co2", heading="CO2"),
    Figure(column="speed", name="speed", heading="speed"),
    Figure(column="distance", name="distance", heading="distance"),
    Figure(column="share_carried", name="share_carried", heading="share carried"),
)
