"""What `solve` answers: as an object, as a file and as text."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from feederlab.errors import FeederlabError
from feederlab.formats.targets import PICTURES
from feederlab.formats.unread.account import without
from feederlab.geography.passages import PASSAGES
from feederlab.geography.sea import sea_table
from feederlab.reporting.text_tables import aligned
from feederlab.support.atomic import replacing
from feederlab.support.words import comma_list, counted, listed
from feederlab.tours.answer.schedule import Schedule, schedule_of
from feederlab.tours.files.route_files import WRITERS, check_route_target, write_route
from feederlab.tours.model.instance import Instance
from feederlab.tours.model.ports import Ports
from feederlab.tours.model.route import Tours
from feederlab.tours.rules.amounts import amount
from feederlab.tours.rules.hours import time_words

_WIDTH = 96


@dataclass(frozen=True)
class Tour:
    """One feeder's round trip from the hub.

    Attributes:
        ports: The names of its calls in order, the hub left out.
        indices: The same as places in the answer's `ports`.
        length: In the unit of the distances.
        peak_load: The most that it has aboard, or None without cargo.
        hours: At sea and in port, or None without a speed.
        passages: The canals and straits that it uses, by the names that `avoid` takes.
        schedule: Each call from the hub to the hub, with its `port`, `leg`, `load` and `arrival`.
    """

    ports: tuple[str, ...]
    length: float
    indices: tuple[int, ...]
    schedule: Schedule = ()
    passages: tuple[str, ...] = ()

    @property
    def peak_load(self) -> float | None:
        return max((call.load for call in self.schedule if call.load is not None), default=None)

    @property
    def hours(self) -> float | None:
        return self.schedule[-1].arrival if self.schedule else None


@dataclass(frozen=True)
class Answer:
    """A checked route within all limits, or no tours and the reason for that.

    Attributes:
        status: "optimal", "feasible", "infeasible" or "not_found".
        tours: A `Tour` for each feeder.
        length: The sum of the tours, or None without a route.
        longest: The longest of them, or None.
        feeders: Their number.
        reason: Why there is no route, and what would mend that.
        bound: A value of the objective that no route can beat, where the solver has proved one.
        d_max: The limit on a tour's length that was kept. It is infinite if there is none.
        ports: The `Ports` as they were read.
        unread: Each column, section and header of the file that was not used.
        ignored: The file's rules that are not kept. `status` speaks of the problem without them.

    Methods: to_dict, save
    """

    status: Literal["optimal", "feasible", "infeasible", "not_found"]
    tours: tuple[Tour, ...]
    ports: Ports
    d_max: float
    solver: str
    reason: str = ""
    bound: float | None = None
    capacity: float = math.inf
    max_hours: float = math.inf
    objective: str = "length"

    @property
    def length(self) -> float | None:
        return math.fsum(tour.length for tour in self.tours) if self.tours else None

    @property
    def longest(self) -> float | None:
        return max((tour.length for tour in self.tours), default=None)

    @property
    def feeders(self) -> int:
        return len(self.tours)

    @property
    def unread(self) -> tuple[str, ...]:
        return self.ports.unread

    @property
    def ignored(self) -> tuple[str, ...]:
        return self.ports.ignored

    def to_dict(self) -> dict[str, Any]:
        """What `feederlab solve --json` prints."""
        return {
            "status": self.status,
            "length": self.length,
            "longest": self.longest,
            "feeders": self.feeders,
            "tours": [
                {
                    "ports": list(t.ports),
                    "length": t.length,
                    "peak_load": t.peak_load,
                    "hours": t.hours,
                    "passages": list(t.passages),
                }
                for t in self.tours
            ],
            "hub": self.ports.names[0],
            "d_max": self.d_max if math.isfinite(self.d_max) else None,
            "capacity": self.capacity if math.isfinite(self.capacity) else None,
            "max_hours": self.max_hours if math.isfinite(self.max_hours) else None,
            "objective": self.objective,
            "unit": self.ports.unit,
            "metric": self.ports.metric,
            "avoid": list(self.ports.avoid),
            "read": self.ports.read_as,
            "unread": list(self.unread),
            "ignored": list(self.ignored),
            "solver": self.solver,
            "bound": self.bound,
            "reason": self.reason or None,
        }

    def save(self, path: str | Path) -> None:
        """Write the route, or draw it.

        Args:
            path: A file that ends in .csv, .geojson or .sol, or in .png, .svg or .pdf.
        """
        path = Path(path)
        check_route_target(path, [*WRITERS, *PICTURES], self.ports)
        if not self.tours:
            raise FeederlabError("There is no route to save.")
        kind = path.suffix.lower()
        schedules = [tour.schedule for tour in self.tours]
        try:
            with replacing(path) as draft:
                if kind in PICTURES:
                    from feederlab.tours.answer.route_map import save_route

                    save_route(self.ports, schedules, draft, kind[1:])
                else:
                    write_route(self.ports, schedules, draft, kind)
        except OSError as error:
            raise FeederlabError(f"{path} cannot be written: {error.strerror}.") from None


def answer_of(
    status: Any,
    tours: Tours,
    ports: Ports,
    instance: Instance,
    solver: str,
    reason: str = "",
    bound: float | None = None,
) -> Answer:
    by_sea = None
    if tours and ports.metric == "sea" and ports.coordinates is not None:
        by_sea = sea_table(ports.coordinates, tuple(ports.avoid))

    def tour_of(calls: tuple[int, ...]) -> Tour:
        schedule = schedule_of(instance, calls)
        names = tuple(ports.names[port] for port in calls)
        passages = by_sea.passages_on([0, *calls, 0]) if by_sea else ()
        return Tour(names, math.fsum(call.leg for call in schedule), calls, schedule, passages)

    return Answer(
        status=status,
        tours=tuple(map(tour_of, tours)),
        ports=ports,
        d_max=instance.d_max,
        solver=solver,
        reason=reason,
        bound=bound,
        capacity=instance.capacity,
        max_hours=instance.max_hours,
        objective=instance.objective,
    )


def as_text(answer: Answer) -> str:
    unit = answer.ports.unit
    proof = "proved optimal" if answer.status == "optimal" else "not proved optimal"
    if answer.status != "optimal" and answer.bound:
        proof += f", no route is below {amount(answer.bound)}"
    head = f"{amount(answer.length or 0)} {unit} with {counted(answer.feeders, 'feeder')}"
    if answer.objective == "longest":
        head = f"The longest tour is {amount(answer.longest or 0)} {unit}, of {head}"
    if answer.ignored:
        head += f", {without(answer.ignored)}"
        proof += " for the problem as read"
    lines = [f"{head} ({answer.solver}, {proof})"]
    for feeder, tour in enumerate(answer.tours, 1):
        plain = tour.peak_load is None and tour.hours is None
        lines += ["", f"Feeder {feeder}: {', '.join(_figures(answer, tour))}"]
        calls = _calls(answer, tour) if plain else _schedule(answer, tour)
        lines += [f"  {line}" for line in calls]
        if tour.passages:
            lines.append(f"  Through {_titles(tour.passages)}.")
    closed = f", without {_titles(answer.ports.avoid)}" if answer.ports.avoid else ""
    note = {
        "sea": f"estimated by sea{closed}; --distances takes your own",
        "table": "from your table",
    }.get(answer.ports.metric, answer.ports.metric)
    lines += ["", f"Distances are in {unit}: {note}."]
    if suspect := answer.ports.account.suspect:
        lines.append(
            f"Not read, though it might be cargo, a time or a limit: {comma_list(suspect)}."
        )
    return "\n".join(lines)


def _titles(passages: Sequence[str]) -> str:
    return listed([PASSAGES[key].title for key in passages], most=len(PASSAGES))


def _figures(answer: Answer, tour: Tour) -> Iterator[str]:
    ports = answer.ports
    words = time_words(answer.ports)
    yield f"{amount(tour.length)} {ports.unit}"
    if answer.d_max < math.inf and not words.uses_up_d_max:
        yield f"{amount(max(0, answer.d_max - tour.length))} {ports.unit} of its range left"
    if tour.hours is not None:
        of = f" of {amount(answer.max_hours)}" if answer.max_hours < math.inf else ""
        yield f"{tour.hours:.1f}{of} {words.after_a_total}"
    if tour.peak_load is not None:
        of = f" of {amount(answer.capacity)}" if answer.capacity < math.inf else ""
        yield f"peak load {amount(tour.peak_load)}{of} {ports.cargo_unit}".rstrip()


def _calls(answer: Answer, tour: Tour) -> list[str]:
    """A tour's calls as lines, which break between ports and never inside a name."""
    hub = answer.ports.names[0]
    calls = " -> ".join(name.replace(" ", "\0") for name in (hub, *tour.ports, hub))
    wrapped = textwrap.wrap(calls, _WIDTH, break_long_words=False, break_on_hyphens=False)
    return [line.replace("\0", " ") for line in wrapped]


def _schedule(answer: Answer, tour: Tour) -> list[str]:
    calls, unit = tour.schedule, answer.ports.unit
    names = ["port", *(answer.ports.names[call.port] for call in calls)]
    columns = [names, [f"sailed, {unit}", *(amount(call.sailed) for call in calls)]]
    if tour.hours is not None:
        heading = time_words(answer.ports).arrival
        columns.append([heading, "", *(f"{call.arrival:.1f}" for call in calls[1:])])
    if tour.peak_load is not None:
        columns += [
            ["unloads", "", *(amount(call.deliver) for call in calls[1:])],
            ["loads", *(amount(call.collect) for call in calls[:-1]), ""],
            ["leaves with", *(amount(call.load or 0) for call in calls[:-1]), ""],
        ]
    return aligned(list(zip(*columns, strict=True))).splitlines()
