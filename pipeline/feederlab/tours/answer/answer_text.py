"""A route as `feederlab solve` prints it."""

import math
import textwrap
from collections.abc import Iterator, Sequence

from feederlab.formats.unread.account import without
from feederlab.geography.passages import PASSAGES
from feederlab.reporting.text_tables import aligned
from feederlab.support.words import comma_list, counted, listed
from feederlab.tours.answer.answer import Answer, Tour
from feederlab.tours.rules.amounts import amount
from feederlab.tours.rules.hours import time_words

_WIDTH = 96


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
    """Lines break between ports, never inside a name."""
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
