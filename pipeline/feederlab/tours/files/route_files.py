"""A route as a file: CSV, GeoJSON or a VRPLIB solution, by the file's extension."""

import csv
import io
import json
from collections.abc import Callable, Collection, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from feederlab.errors import InputError
from feederlab.formats.escaping import not_a_formula
from feederlab.formats.targets import check_target
from feederlab.formats.unread.account import without
from feederlab.geography.sphere import unwrapped
from feederlab.support.arrays import Floats
from feederlab.tours.answer.schedule import Schedule, ports_of
from feederlab.tours.files.tracks import track
from feederlab.tours.model.ports import Ports

Schedules = Sequence[Schedule]
_DECIMALS = 6  # of a degree, which is about 10 cm


def _further(schedule: Schedule) -> dict[str, str]:
    """The fields of a call that say something beyond distances, each with its name in a file."""
    cargo = {"deliver": "deliver", "collect": "collect", "load": "load"}
    timed = {"arrival": "arrival_hour"} if schedule[0].arrival is not None else {}
    return timed | (cargo if schedule[0].load is not None else {})


def _csv(ports: Ports, schedules: Schedules) -> str:
    text = io.StringIO()
    further = _further(schedules[0])
    ignored = {"ignored": not_a_formula("; ".join(ports.ignored))} if ports.ignored else {}
    writer = csv.writer(text, lineterminator="\n")
    places = np.empty((len(ports.names), 0)) if ports.coordinates is None else ports.coordinates
    axes = (("longitude", "latitude") if ports.geographic else ("x", "y"))[: places.shape[1]]
    writer.writerow(
        ["feeder", "call", "port", "leg", "sailed", "unit", *axes, *further.values(), *ignored]
    )
    for feeder, schedule in enumerate(schedules, 1):
        for number, call in enumerate(schedule):
            leg, sailed, *more = (f"{getattr(call, n):.12g}" for n in ("leg", "sailed", *further))
            name = not_a_formula(ports.names[call.port])
            place = places[call.port].tolist()
            writer.writerow(
                [feeder, number, name, leg, sailed, ports.unit, *place, *more, *ignored.values()]
            )
    return text.getvalue()


def _geojson(ports: Ports, schedules: Schedules) -> str:
    assert ports.coordinates is not None
    features = []

    def add(extension: str, coordinates: Any, **properties: Any) -> None:
        geometry = {"type": extension, "coordinates": coordinates}
        features.append({"type": "Feature", "geometry": geometry, "properties": properties})

    add("Point", ports.coordinates[0].tolist(), name=ports.names[0], hub=True)
    for feeder, schedule in enumerate(schedules, 1):
        tour = ports_of(schedule)
        lines = _cut_at_the_date_line(track(ports, tour))
        shape = ("LineString", lines[0]) if len(lines) == 1 else ("MultiLineString", lines)
        names = [ports.names[port] for port in tour]
        length = schedule[-1].sailed
        add(*shape, feeder=feeder, ports=names, length=length, unit=ports.unit)
        for number, call in enumerate(schedule[1:-1], 1):
            place = ports.coordinates[call.port].tolist()
            name = ports.names[call.port]
            more = {key: getattr(call, field) for field, key in _further(schedule).items()}
            add("Point", place, name=name, hub=False, feeder=feeder, call=number, **more)
    ignored = {"ignored": ports.ignored} if ports.ignored else {}
    collection = {"type": "FeatureCollection", **ignored, "features": features}
    return json.dumps(collection, ensure_ascii=False) + "\n"


def _cut_at_the_date_line(line: Floats) -> list[list[list[float]]]:
    """Cut a line at the date line, as RFC 7946 asks, so that no map draws it around the world."""
    points = unwrapped(line, 0).round(_DECIMALS).tolist()
    lines, shift = [[points[0]]], 0.0
    for (x0, y0), (x1, y1) in pairwise(points):
        if abs(x1 - shift) > 180:
            edge = 180.0 if x1 > shift else -180.0
            y = y0 + (y1 - y0) * (edge + shift - x0) / (x1 - x0)
            lines[-1].append([edge, y])
            lines.append([[-edge, y]])
            shift += 2 * edge
        lines[-1].append([round(x1 - shift, _DECIMALS), y1])
    return lines


def solution_numbers(names: Sequence[str]) -> Sequence[int]:
    """What a VRPLIB solution calls each port: its place in the instance's file, from 0."""
    for first in (0, 1):
        if set(names) == {str(first + number) for number in range(len(names))}:
            return [int(name) - first for name in names]
    return range(len(names))


def _vrplib(ports: Ports, schedules: Schedules) -> str:
    numbers = solution_numbers(ports.names)
    lines = [
        f"Route #{feeder}: {' '.join(str(numbers[port]) for port in ports_of(schedule))}"
        for feeder, schedule in enumerate(schedules, 1)
    ]
    lines.append(f"Cost {sum(schedule[-1].sailed for schedule in schedules):.12g}")
    if ports.ignored:
        lines.append(f"Comment: Solved {without(ports.ignored)}")
    return "\n".join([*lines, ""])


WRITERS: dict[str, Callable[[Ports, Schedules], str]] = {
    ".csv": _csv,
    ".geojson": _geojson,
    ".sol": _vrplib,
}


def check_route_target(path: Path, extensions: Collection[str], ports: Ports) -> None:
    check_target(path, extensions)
    has_degrees = ports.geographic and ports.coordinates is not None
    if path.suffix.lower() == ".geojson" and not has_degrees:
        raise InputError(f"{path} is not allowed: GeoJSON needs latitudes and longitudes.")


def write_route(ports: Ports, schedules: Schedules, path: Path, extension: str) -> None:
    """Write a route in the format of `extension`, which is one of WRITERS."""
    text = WRITERS[extension](ports, schedules)
    marked = extension == ".csv" and not text.isascii()  # Else Excel does not take it for UTF-8.
    path.write_text(text, encoding="utf-8-sig" if marked else "utf-8")
