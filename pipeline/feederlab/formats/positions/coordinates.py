"""The positions of a list's rows: reading them, and checking that they make sense for ports.

Where two readings are possible, the file is refused.
"""

import logging
from collections.abc import Iterator, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from feederlab.errors import InputError
from feederlab.formats.lists.columns import Columns
from feederlab.formats.options import ListOptions
from feederlab.formats.positions.degrees import (
    angle,
    angle_columns,
    hemisphere_of,
    position,
    split_position,
)
from feederlab.formats.tables import headers
from feederlab.formats.tables.grid import Row, heading_at
from feederlab.formats.tables.numbers import is_blank
from feederlab.geography.coastal import is_on_land, miles_from_shore, share_on_the_coast
from feederlab.geography.sea import SeaTable
from feederlab.geography.sphere import arc
from feederlab.support.arrays import Floats
from feederlab.support.words import comma_list

log = logging.getLogger(__name__)

Point = tuple[float, float] | None
Angles = tuple[str, str]

# Words of headings that tell the language, and so what an O stands for.
_O_MEANS = {
    "west": "longitud latitud longitudine latitudine puerto porto nombre nome nom pays pais paese "
    "coordonnees coordenadas posicion",
    "east": "lange laenge langengrad laengengrad breite breitengrad hafen koordinaten lengtegraad "
    "breedtegraad haven naam",
}
# An order of latitude and longitude is chosen if it puts this share of the ports on a coast,
# and this much more than the other order does.
_COASTAL_FOR_AN_ORDER, _CLEAR_LEAD = 0.8, 0.3

_FAR_FROM_SHORE_NM, _FAR_OVER_LAND_NM = 50, 25
_FAR_FROM_OTHERS_NM, _TIMES_THE_USUAL = 500, 3
_MOST_NAMED = 10
_SWAPPED = "latitude and longitude were swapped"
# The share of points on a coast at which another reading is suggested, and x and y are doubted.
_NEARLY_ALL_COASTAL, _MOSTLY_COASTAL = 0.9, 0.75
_SAMPLED_POINTS = 200
# North of this latitude and outside these longitudes, the sea is not free of ice all year.
_ARCTIC, _OPEN_FROM, _OPEN_TO = 66, -62, 60


class Positions(NamedTuple):
    """(longitude, latitude) of each row, or None. `read_as` says how they were read."""

    points: list[Point]
    read_as: str
    columns: set[int]


def read_positions(
    rows: Sequence[Row], names: Sequence[str], columns: Columns, options: ListOptions
) -> Positions:
    assert columns.pair is not None
    if columns.pair[0] == columns.pair[1]:
        angles, read_as = _from_one_column(rows, names, columns, options)
        parts = set[int]()
    else:
        angles, read_as, parts = _from_their_own_columns(rows, columns)
    o_is_west = _o_is_west(angles, columns, options)
    points = list[Point]()
    for row, name, (latitude, longitude) in zip(rows, names, angles, strict=True):
        try:
            points.append(
                position(latitude, longitude, o_is_west) if latitude and longitude else None
            )
        except ValueError as error:
            raise InputError(f"row {row.number} ({name}): {error}") from None
    return Positions(points, read_as, {*columns.pair, *parts})


def _from_their_own_columns(
    rows: Sequence[Row], columns: Columns
) -> tuple[list[Angles], str, set[int]]:
    """The last are the columns of minutes, seconds and hemispheres."""
    assert columns.pair is not None
    taken = *columns.pair, columns.name, *columns.code
    lat, lon = (
        angle_columns(axis, column, columns.headings, rows, taken)
        for axis, column in zip(("lat", "lon"), columns.pair, strict=True)
    )
    used = {*lat.parts.values(), *lon.parts.values()}
    if lat.is_whole and lon.is_whole:
        for column, heading in enumerate(columns.headings):
            if column not in used and headers.part_of_an_angle(heading) == "minutes":
                raise InputError(
                    f"column {column + 1}, {heading!r}, may hold minutes of the latitude or of the "
                    "longitude. Head the minutes lat_min and lon_min, or this column otherwise."
                )
    told = [
        f"{what} in {' + '.join(map(columns.label, [angles.degrees, *angles.parts.values()]))}"
        + "".join(f" ({note})" for note in (angles.form, angles.letter) if note)
        for what, angles in (("latitudes", lat), ("longitudes", lon))
    ]
    return [(lat.text(row), lon.text(row)) for row in rows], ", ".join(told), used


def _from_one_column(
    rows: Sequence[Row], names: Sequence[str], columns: Columns, options: ListOptions
) -> tuple[list[Angles], str]:
    assert columns.pair is not None
    cells = [row.cell(columns.pair[0]) for row in rows]
    pairs = []
    orders = []
    for row, name, cell in zip(rows, names, cells, strict=True):
        try:
            pairs.append(("", "") if is_blank(cell) else split_position(cell))
        except ValueError as error:
            raise InputError(f"row {row.number} ({name}): {cell!r} {error}.") from None
        orders.append(_order_of(cell, pairs[-1]))
    heading = heading_at(columns.headings, columns.pair[0])
    usual = options.position_order or headers.order_in(heading)
    if untold := [at for at, order in enumerate(orders) if pairs[at][0] and not order]:
        usual = usual or _order_by_the_coast([pairs[at] for at in untold], cells[untold[0]])
    angles = [
        (pair[1], pair[0]) if (order or usual) == "lon-lat" else pair
        for pair, order in zip(pairs, orders, strict=True)
    ]
    first = ", longitude first" if usual == "lon-lat" else ""
    return angles, f"positions in {columns.label(columns.pair[0])}{first}"


def _order_of(cell: str, pair: Angles) -> str | None:
    """What the cell itself says."""
    if "POINT" in cell.upper():
        return "lon-lat"
    first, second = map(hemisphere_of, pair)
    if first or second:
        return "lat-lon" if first in ("N", "S") or second in ("E", "W", "O") else "lon-lat"
    return None


def _order_by_the_coast(pairs: Sequence[Angles], example: str) -> str:
    """Latitude first is usual in plain text, and longitude first in the brackets of GeoJSON."""
    try:
        numbers = np.array([[angle(text)[0] for text in pair] for pair in pairs])
    except ValueError:
        return "lat-lon"  # The row is named later.
    if not np.isfinite(numbers).all():
        return "lat-lon"
    readings = {"lat-lon": numbers[:, ::-1], "lon-lat": numbers}
    shares = {
        order: share_on_the_coast(points) if np.abs(points[:, 1]).max() <= 90 else -1.0
        for order, points in readings.items()
    }
    better, worse = sorted(shares, key=shares.__getitem__, reverse=True)
    if shares[worse] < 0 or (
        shares[better] >= _COASTAL_FOR_AN_ORDER and shares[better] - shares[worse] > _CLEAR_LEAD
    ):
        return better
    doubt = (
        f"{example!r} may have its latitude or its longitude first, and the coast does not tell. "
        "Choose with --position-order lat-lon or lon-lat."
    )
    if example.startswith("[") or shares["lon-lat"] > shares["lat-lon"]:
        raise InputError(doubt)
    if shares["lon-lat"] == shares["lat-lon"]:
        log.warning("The latitude is taken to come first, as is usual. But %s", doubt)
    return "lat-lon"


def _o_is_west(angles: Sequence[Angles], columns: Columns, options: ListOptions) -> bool:
    letters = {hemisphere_of(longitude): longitude for _, longitude in angles}
    if options.o_means or "O" not in letters:
        return options.o_means == "west"
    words = {word for heading in columns.headings for word in headers.words_of(heading)}
    meanings = {meaning for meaning, clues in _O_MEANS.items() if words & set(clues.split())}
    meanings |= {meaning for meaning, other in (("west", "E"), ("east", "W")) if other in letters}
    if len(meanings) != 1:
        raise InputError(
            f"the O in {letters['O']!r} is west in Spanish and French, but east in German and "
            "Dutch. Choose with --o-means west or --o-means east."
        )
    return meanings == {"west"}


def _other_readings(points: Floats) -> Iterator[tuple[str, Floats]]:
    if np.abs(points[:, 0]).max() <= 90:
        yield _SWAPPED, points[:, ::-1]
    if (np.abs(points) <= (2 * np.pi, np.pi / 2)).all():
        yield "they were radians, as the headings lat_rad and lon_rad would say", np.degrees(points)
    for signs, what in (((-1, 1), "the longitude"), ((1, -1), "the latitude"), ((-1, -1), "both")):
        yield f"{what} had the other sign", points * signs


def doubts_about(names: Sequence[str], points: Floats, columns_were_named: bool) -> list[str]:
    """A warning for each kind of position that looks wrong."""
    return [*_far_from_the_coast(names, points, columns_were_named), *_outliers(names, points)]


def _far_from_the_coast(
    names: Sequence[str], points: Floats, columns_were_named: bool
) -> Iterator[str]:
    miles = miles_from_shore(points)
    far = np.flatnonzero(miles > _FAR_FROM_SHORE_NM)
    if len(far):
        most_are_far = 2 * len(far) > len(points)
        doubted = points if most_are_far else points[far]
        fitting = [
            how
            for how, reading in _other_readings(doubted)
            if share_on_the_coast(reading) >= _NEARLY_ALL_COASTAL
        ]
        if most_are_far and len(points) > 2 and fitting == [_SWAPPED] and not columns_were_named:
            raise InputError(
                f"{len(far):,} of its {len(points):,} ports are far from any coast, but they would "
                f"be on one if {_SWAPPED}. Correct the headings, or choose either reading with "
                "--lat-column and --lon-column."
            )
        listed = [f"{names[p]} ({miles[p]:,.0f} nm {_side(points[p])})" for p in far[:_MOST_NAMED]]
        more = f" and {len(far) - _MOST_NAMED:,} more" if len(far) > _MOST_NAMED else ""
        advice = f"That would be on a coast if {', or if '.join(fitting)}." if fitting else ""
        yield f"Far from any coast: {', '.join(listed)}{more}. {advice or 'Check the positions.'}"


def _side(point: Floats) -> str:
    return "inland" if is_on_land(point) else "out at sea"


def _outliers(names: Sequence[str], points: Floats) -> Iterator[str]:
    sample = points[:: len(points) // _SAMPLED_POINTS + 1]
    from_the_middle = arc(sample[np.median(arc(sample[:, None], sample), axis=1).argmin()], points)
    limit = max(_FAR_FROM_OTHERS_NM, _TIMES_THE_USUAL * np.median(np.sort(from_the_middle)[1:]))
    alone = []
    if len(points) > 3:
        for port in np.flatnonzero(from_the_middle > limit).tolist():
            if (nearest := np.partition(arc(points[port], points), 1)[1]) > limit:
                alone.append(f"{names[port]} ({nearest:,.0f} nm from the nearest)")
    if alone:
        yield f"Far from all other ports: {comma_list(alone, _MOST_NAMED)}. Check the positions."


def check_plane(points: Floats) -> None:
    """Check coordinates that are headed x and y, but may be degrees."""
    if (np.abs(points) > 180).any() or np.mean(points % 1 != 0) < 0.5:
        return
    for suspects, advice in (
        (points, "If x is the longitude, add --metric sea"),
        (points[:, ::-1], "If x is the latitude, name them with --lat-column and --lon-column"),
    ):
        if np.abs(suspects[:, 1]).max() <= 90 and share_on_the_coast(suspects) >= _MOSTLY_COASTAL:
            log.warning(
                "x and y look like degrees, but are measured as on a flat plane. %s. If they are "
                "flat, --metric euclidean says so.",
                advice,
            )
            return


def check_sea_routes(names: Sequence[str], points: Floats, table: SeaTable) -> None:
    inland = np.flatnonzero(table.ashore > _FAR_OVER_LAND_NM).tolist()
    if listed := [f"{names[port]} ({table.ashore[port]:,.0f} nm)" for port in inland]:
        log.warning(
            "No waterway is known all the way to %s, so those miles lead over land. Check the "
            "positions, or give a table of your own with --distances.",
            comma_list(listed, _MOST_NAMED),
        )
    lon, lat = points.T
    if arctic := list(compress(names, (lat > _ARCTIC) & ((lon > _OPEN_TO) | (lon < _OPEN_FROM)))):
        log.warning(
            "In the Arctic: %s. Ice is not known, but the Arctic is closed to through passage, "
            "north of Siberia and of Canada.",
            comma_list(arctic, _MOST_NAMED),
        )
