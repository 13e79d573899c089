"""What `solve` answers: as an object, as text, and as a file."""

import math
import textwrap
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from feederlab.atomic import replacing
from feederlab.errors import FeederlabError
from feederlab.formats.route_files import PICTURES, WRITERS, check_target, write_route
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
        path = Path(path)
        check_target(path, [*WRITERS, *PICTURES], self.ports)
        if not self.tours:
            raise FeederlabError("There is no route to save.")
        kind, tours = path.suffix.lower(), [tour.indices for tour in self.tours]
        try:
            with replacing(path) as draft:
                if kind in PICTURES:
                    from feederlab.report.figures.routes import save_route

                    save_route(self.ports, tours, draft, kind[1:])
                else:
                    write_route(self.ports, tours, draft, kind)
        except OSError as error:
            raise FeederlabError(f"{path} cannot be written: {error.strerror}.") from None


def amount(value: float) -> str:
    """A length for people: six digits, or all before the point."""
    return f"{value:.0f}" if 1e5 <= value < 1e15 else f"{value:.6g}"


def as_text(answer: Answer) -> str:
    """A route as `feederlab solve` prints it."""
    hub, unit = answer.ports.names[0], answer.ports.unit
    fleet = f"{answer.feeders} feeder{'s' * (answer.feeders > 1)}"
    proof = "proved optimal" if answer.status == "optimal" else "not proved optimal"
    if answer.status != "optimal" and answer.bound:
        proof += f", no route is below {amount(answer.bound)}"
    lines = [f"{amount(answer.length or 0)} {unit} with {fleet} ({answer.solver}, {proof})"]
    for feeder, tour in enumerate(answer.tours, 1):
        spare = max(0, answer.d_max - tour.length) if answer.d_max < math.inf else None
        left = "" if spare is None else f", {amount(spare)} {unit} of its range left"
        # Lines break between ports, never inside a name.
        calls = " -> ".join(name.replace(" ", "\0") for name in (hub, *tour.ports, hub))
        wrapped = textwrap.wrap(calls, 96, break_long_words=False, break_on_hyphens=False)
        lines += ["", f"Feeder {feeder}: {amount(tour.length)} {unit}{left}"]
        lines += ["  " + line.replace("\0", " ") for line in wrapped]
    note = {
        "sea": "estimated on a coarse network of sea lanes; --distances takes your own",
        "table": "from your table",
    }.get(answer.ports.metric, answer.ports.metric)
    return "\n".join([*lines, "", f"Distances are in {unit}: {note}."])
