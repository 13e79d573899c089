"""What `solve` returns."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from feederlab.problem.ports import Ports


@dataclass(frozen=True)
class Tour:
    """One feeder's calls, the hub left out: by name, and as indices into the answer's ports."""

    ports: tuple[str, ...]
    length: float
    indices: tuple[int, ...]


@dataclass(frozen=True)
class Answer:
    """A checked route within `d_max`, or no tours and the `reason` for that.

    `bound` is a length that no route can beat, where the solver has proved one.
    """

    status: Literal["optimal", "feasible", "infeasible", "not_found"]
    tours: tuple[Tour, ...]
    ports: Ports
    d_max: float
    solver: str
    reason: str = ""
    bound: float | None = None

    @property
    def length(self) -> float | None:
        return math.fsum(tour.length for tour in self.tours) if self.tours else None

    @property
    def feeders(self) -> int:
        return len(self.tours)

    def to_dict(self) -> dict[str, Any]:
        """What `feederlab solve --json` prints."""
        return {
            "status": self.status,
            "length": self.length,
            "feeders": self.feeders,
            "tours": [{"ports": list(tour.ports), "length": tour.length} for tour in self.tours],
            "hub": self.ports.names[0],
            "d_max": self.d_max if math.isfinite(self.d_max) else None,
            "unit": self.ports.unit,
            "metric": self.ports.metric,
            "solver": self.solver,
            "bound": self.bound,
            "reason": self.reason or None,
        }

    def save(self, path: str | Path) -> None:
        """Write the route as .csv, .geojson or .sol, or draw it as .png, .svg or .pdf."""
        from feederlab.formats.route_files import save

        save(self.ports, [tour.indices for tour in self.tours], Path(path))


def amount(value: float) -> str:
    """A length for people: six digits, or all before the point."""
    return f"{value:.0f}" if 1e5 <= value < 1e15 else f"{value:.6g}"
