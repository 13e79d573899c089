"""Reading a file of ports, and finding a route for it."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from feederlab.errors import InputError, suggestion
from feederlab.support.checked import rules
from feederlab.sweeps.composing.command import as_folders
from feederlab.tours.answer.answer import Answer
from feederlab.tours.files import options as file_options
from feederlab.tours.files import reading
from feederlab.tours.model.ports import Ports
from feederlab.tours.rules.constraints import log_remarks, remarks_of
from feederlab.workflows.solve import SolveOptions, arms_of, find_route


def read_ports(path: str | Path, **options: Any) -> Ports:
    """Read a file of ports, as `solve` would.

    Args:
        path: A port list, a table of distances, or a TSPLIB or VRPLIB file.
        options: The keys that say how to read a file, such as `hub`, `metric` and `skip_missing`.
    """
    ports = _ports_in(path, options)
    log_remarks(remarks_of(ports.account))
    return ports


def _ports_in(path: str | Path, options: dict[str, Any]) -> Ports:
    known = rules(file_options.FileOptions)
    if unknown := options.keys() - known.keys():
        name = min(unknown)
        raise InputError(
            f"There is no option {name!r}.{suggestion(name, known)} "
            f"The options for files are: {', '.join(known)}."
        )
    return reading.read_ports(Path(path).expanduser(), file_options.FileOptions(**options))


def solve(
    path: str | Path,
    *,
    d_max: float | None = None,
    max_feeders: int | None = None,
    capacity: float | None = None,
    speed: float | None = None,
    max_hours: float | None = None,
    stay: float | None = None,
    objective: str | None = None,
    solver: str | Callable[..., Any] = "best",
    time_limit: float | None = None,
    seed: int | None = None,
    config_dir: str | Path | Sequence[str | Path] | None = None,
    **options: Any,
) -> Answer:
    """Find a route for the ports in a file. If there is none, that is an answer and no error.

    Args:
        path: A port list, a table of distances, or a TSPLIB or VRPLIB file.
        d_max: The longest tour, in the unit of the distances. By default it is the file's, or none.
        max_feeders: The most tours. By default it is the file's fleet, or 16.
        capacity: What a feeder holds. By default it is the file's, or unlimited.
        speed: In knots.
        max_hours: The longest round trip, at sea and in port. It needs a speed.
        stay: The hours at each port. By default they are the file's, or 0.
        objective: "length" for the sum of the tours, the default, or "longest" for the longest.
        solver: The name of an arm, a function of your own, or "both" for the paper's two.
        time_limit: Seconds of search. Without it, the same call gives the same route.
        seed: Decides the random numbers of the search. It is 0 by default.
        config_dir: A folder with arms of your own, or a list of them.
        options: The keys that say how to read a file, such as `hub`, `metric` and `skip_missing`.
    """
    asked = SolveOptions.of(
        d_max=d_max,
        max_feeders=max_feeders,
        capacity=capacity,
        speed=speed,
        max_hours=max_hours,
        stay=stay,
        objective=objective,
        time_limit=time_limit,
        seed=seed,
    )
    arms = arms_of(solver, as_folders(config_dir))
    return find_route(_ports_in(path, options), arms, asked, bool(options.get("ignore_cargo")))
