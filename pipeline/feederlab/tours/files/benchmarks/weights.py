"""TSPLIB's edge weights, as Reinelt's TSPLIB 95 defines them."""

from collections.abc import Callable

import numpy as np

from feederlab.errors import InputError
from feederlab.geography.plane import euclidean
from feederlab.support.arrays import Floats

_TSPLIB_EARTH_KM = 6378.388  # the radius that TSPLIB prescribes


def geo_degrees(points: Floats) -> Floats:
    """GEO writes 53°32' as 53.32."""
    whole = np.trunc(points)
    return whole + 5 * (points - whole) / 3


def _geo(points: Floats) -> Floats:
    lat, lon = (3.141592 * geo_degrees(points) / 180).T  # TSPLIB's own pi
    q1 = np.cos(lon[:, None] - lon)
    q2 = np.cos(lat[:, None] - lat)
    q3 = np.cos(lat[:, None] + lat)
    return _TSPLIB_EARTH_KM * np.arccos(np.clip(0.5 * ((1 + q1) * q2 - (1 - q1) * q3), -1, 1))


def _apart(points: Floats) -> list[Floats]:
    return [np.abs(axis[:, None] - axis) for axis in points.T]


def _pseudo_euclidean(points: Floats) -> Floats:
    across, along = _apart(points)
    return np.sqrt((across**2 + along**2) / 10)


def _half_up(distance: Floats) -> Floats:
    return np.floor(distance + 0.5)


# The true distance, and its rounding.
FUNCTIONS: dict[str, tuple[Callable[[Floats], Floats], Callable[[Floats], Floats]]] = {
    "EUC_2D": (euclidean, _half_up),
    "EXACT_2D": (euclidean, np.asarray),
    "CEIL_2D": (euclidean, np.ceil),
    "FLOOR_2D": (euclidean, np.floor),
    "MAN_2D": (lambda points: np.add(*_apart(points)), _half_up),
    "MAX_2D": (lambda points: np.maximum(*_apart(points)), _half_up),
    "ATT": (_pseudo_euclidean, np.ceil),
    "GEO": (_geo, lambda distance: np.floor(distance + 1)),
}

# Reading one triangle by columns is reading the other by rows.
_TRIANGLES = {
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
}


def explicit(weights: Floats, form: str, size: int) -> Floats:
    if form == "FULL_MATRIX":
        needed = size * size
    elif form in _TRIANGLES:
        needed = size * (size + 1) // 2 - size * abs(_TRIANGLES[form][1])
    else:
        known = ", ".join(["FULL_MATRIX", *_TRIANGLES])
        raise InputError(f"EDGE_WEIGHT_FORMAT {form or '(none)'} is unknown. Known are: {known}.")
    if len(weights) != needed:
        raise InputError(
            f"EDGE_WEIGHT_SECTION has {len(weights):,} numbers, but a {form} for "
            f"DIMENSION {size} needs {needed:,}."
        )
    if form == "FULL_MATRIX":
        return weights.reshape(size, size)
    indices, offset = _TRIANGLES[form]
    distance = np.zeros((size, size))
    (rows, columns) = indices(size, offset)
    distance[rows, columns] = distance[columns, rows] = weights
    return distance
