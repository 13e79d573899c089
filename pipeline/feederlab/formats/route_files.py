"""A route as a file: CSV, GeoJSON or a VRPLIB solution, by the file's extension."""

import csv
import io
import json
import os
from collections.abc import Callable, Collection, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from feederlab.errors import InputError
from feederlab.formats.escaping import not_a_formula
from feederlab.geography.sphere import Floats, unwrapped
from feederlab.geography.tracks import track
from feederlab.problem.ports import Ports

Tours = Sequence[Sequence[int]]
PICTURES = (".png", ".svg", ".pdf")


def _legs(ports: Ports, tour: Sequence[int]) -> Floats:
    return ports.distance[(0, *tour), (*tour, 0)]


def _csv(ports: Ports, tours: Tours) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    axes = ("longitude", "latitude") if ports.geographic else ("x", "y")
    places = np.empty((len(ports.names), 0)) if ports.coordinates is None else ports.coordinates
    writer.writerow(["feeder", "call", "port", "leg", "sailed", "unit", *axes[: places.shape[1]]])
    for feeder, tour in enumerate(tours, 1):
        legs = np.concatenate([[0], _legs(ports, tour)])
        for call, (port, leg, sailed) in enumerate(
            zip([0, *tour, 0], legs, legs.cumsum(), strict=True)
        ):
            name, lengths = not_a_formula(ports.names[port]), (f"{leg:.12g}", f"{sailed:.12g}")
            writer.writerow([feeder, call, name, *lengths, ports.unit, *places[port].tolist()])
    return text.getvalue()


def _geojson(ports: Ports, tours: Tours) -> str:
    assert ports.coordinates is not None
    features = []

    def add(kind: str, coordinates: Any, **properties: Any) -> None:
        geometry = {"type": kind, "coordinates": coordinates}
        features.append({"type": "Feature", "geometry": geometry, "properties": properties})

    add("Point", ports.coordinates[0].tolist(), name=ports.names[0], hub=True)
    for feeder, tour in enumerate(tours, 1):
        lines = _cut_at_the_date_line(track(ports, tour))
        shape = ("LineString", lines[0]) if len(lines) == 1 else ("MultiLineString", lines)
        names, length = [ports.names[port] for port in tour], float(_legs(ports, tour).sum())
        add(*shape, feeder=feeder, ports=names, length=length, unit=ports.unit)
        for call, port in enumerate(tour, 1):
            place = ports.coordinates[port].tolist()
            add("Point", place, name=ports.names[port], hub=False, feeder=feeder, call=call)
    return (
        json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False) + "\n"
    )


def _cut_at_the_date_line(line: Floats) -> list[list[list[float]]]:
    """As RFC 7946 asks, so that no map draws the line around the world."""
    points = unwrapped(line, 0).round(6).tolist()
    lines, shift = [[points[0]]], 0.0
    for (x0, y0), (x1, y1) in pairwise(points):
        if abs(x1 - shift) > 180:
            edge = 180.0 if x1 > shift else -180.0
            y = y0 + (y1 - y0) * (edge + shift - x0) / (x1 - x0)
            lines[-1].append([edge, y])
            lines.append([[-edge, y]])
            shift += 2 * edge
        lines[-1].append([round(x1 - shift, 6), y1])
    return lines


def _vrplib(ports: Ports, tours: Tours) -> str:
    """Nodes count from 0, in the order of the instance's file."""
    numbers: Sequence[int] = range(len(ports.names))
    if set(ports.names) == {str(number + 1) for number in numbers}:
        numbers = [int(name) - 1 for name in ports.names]
    lines = [
        f"Route #{feeder}: {' '.join(str(numbers[port]) for port in tour)}"
        for feeder, tour in enumerate(tours, 1)
    ]
    return "\n".join([*lines, f"Cost {sum(_legs(ports, tour).sum() for tour in tours):.12g}", ""])


WRITERS: dict[str, Callable[[Ports, Tours], str]] = {
    ".csv": _csv,
    ".geojson": _geojson,
    ".sol": _vrplib,
}


def check_target(path: Path, kinds: Collection[str], ports: Ports | None = None) -> None:
    """Refuse a file that could not be written, before any time is spent on its content."""
    kind = path.suffix.lower()
    if kind not in kinds:
        raise InputError(f"{path} is not allowed: its extension must be {', '.join(kinds)}.")
    if path.is_dir() or not (path.parent.is_dir() and os.access(path.parent, os.W_OK)):
        raise InputError(f"{path} is not allowed: it must be a file in a folder that is writable.")
    if ports and kind == ".geojson" and not (ports.geographic and ports.coordinates is not None):
        raise InputError(f"{path} is not allowed: GeoJSON needs latitudes and longitudes.")


def write_route(ports: Ports, tours: Tours, path: Path, kind: str) -> None:
    """`kind` is one of the extensions of WRITERS."""
    text = WRITERS[kind](ports, tours)
    marked = kind == ".csv" and not text.isascii()  # Else Excel does not take it for UTF-8.
    path.write_text(text, encoding="utf-8-sig" if marked else "utf-8")
