"""Whether positions make sense for ports, and what the file may have meant if they do not."""

import logging
from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np

from feederlab.errors import InputError
from feederlab.geography.coastal import is_on_land, miles_from_shore, share_on_the_coast
from feederlab.geography.sea import SeaTable
from feederlab.geography.sphere import arc
from feederlab.support.arrays import Floats
from feederlab.support.words import comma_list

log = logging.getLogger(__name__)

_FAR_FROM_SHORE_NM, _FAR_OVER_LAND_NM = 50, 25
_FAR_FROM_OTHERS_NM, _TIMES_THE_USUAL = 500, 3
_MOST_NAMED = 10
_SWAPPED = "latitude and longitude were swapped"
# The share of points on a coast at which another reading is suggested, and x and y are doubted.
_NEARLY_ALL_COASTAL, _MOSTLY_COASTAL = 0.9, 0.75
_SAMPLED_POINTS = 200
# North of this latitude and outside these longitudes, the sea is not free of ice all year.
_ARCTIC, _OPEN_FROM, _OPEN_TO = 66, -62, 60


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
