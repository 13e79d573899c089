"""The places of a map file, or any records, as the grid of a port list."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from feederlab.errors import InputError
from feederlab.formats.listing import check_count
from feederlab.formats.tables import headers
from feederlab.formats.tables.grid import Grid, Leftover, Row
from feederlab.support.words import comma_list

log = logging.getLogger(__name__)

_MOST_COLUMNS = 10_001


class Place(NamedTuple):
    """`point` begins with the longitude and the latitude, and is empty if the place has none.

    `others` are the names and the texts of what it has beside its fields.
    """

    fields: dict[str, str]
    shape: str
    point: Sequence[str]
    others: Sequence[tuple[str, str]] = ()


def grid_of_records(records: Sequence[Mapping[str, str]]) -> Grid:
    """The header is row 0, so that a record's number is its row."""
    headings = list(dict.fromkeys(key for record in records for key in record))
    if len(headings) > _MOST_COLUMNS:
        raise InputError(f"its records have more than {_MOST_COLUMNS:,} different keys.")
    rows = (
        Row(n, [record.get(key, "") for key in headings]) for n, record in enumerate(records, 1)
    )
    return Grid(chain([Row(0, headings)], rows), "")


def grid_of_places(places: Iterable[Place]) -> Grid:
    """The point counts, whatever the fields say of a position."""
    records = []
    beside: dict[str, list[str]] = defaultdict(list)
    others = list[Place]()
    for place in places:
        if place.shape != "Point":
            others.append(place)
            continue
        longitude, latitude, *_ = *place.point, "", ""
        fields = {k: v for k, v in place.fields.items() if not _is_of_a_position(k)}
        for key, value in (*place.fields.items(), *place.others):
            if key not in fields and not _is_a_coordinate(key):
                beside[key].append(value)
        # Without it, a place with no field and no point would be an empty row, and be lost.
        records.append(fields | {"latitude": latitude or "-", "longitude": longitude})
        check_count(len(records))
    shapes = comma_list(
        [f"{count:,} {shape}" for shape, count in Counter(o.shape for o in others).items()]
    )
    if not records:
        raise InputError(
            f"it has no points{f', only {shapes}' if others else ''}. A port is a point."
        )
    if others:
        names = comma_list([name for other in others if (name := other.fields.get("name"))])
        log.warning("Only points are ports. Left out: %s%s.", shapes, names and f" ({names})")
    grid = grid_of_records(records)
    grid.beside = [Leftover(name, cells, is_a_column=True) for name, cells in beside.items()]
    grid.beside += [Leftover(shapes)] if others else []
    return grid


def _is_a_coordinate(heading: str) -> bool:
    """Such a field repeats the point."""
    return bool({"lat", "lon", "x", "y", "position"} & set(headers.roles_of(heading)))


def _is_of_a_position(heading: str) -> bool:
    """Whether the reader of a list could take it for a part of one, or for a leg's distance."""
    is_a_distance = "distance" in headers.roles_of(heading)
    return _is_a_coordinate(heading) or is_a_distance or bool(headers.part_of_an_angle(heading))
