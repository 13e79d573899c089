"""How far points are from the shore. It needs no land mask, and so is quick for any list."""

from functools import cache

import numpy as np

from feederlab.geography.shores import shorelines
from feederlab.geography.sphere import EARTH_RADIUS_NM, unit_vectors
from feederlab.support.arrays import Floats

_LEAST_LAKE_KM2 = 5000
_APART_DEGREES = 0.1
_COAST_NM = 30
_POINTS_AT_ONCE, _SAMPLED_POINTS = 32, 300


def nearest(points: Floats, vectors: Floats) -> tuple[np.ndarray, Floats]:
    """For each point, the nearest of some unit vectors, and the miles to it."""
    pieces = np.array_split(unit_vectors(points), len(points) // _POINTS_AT_ONCE + 1)
    found = np.concatenate([(piece @ vectors.T).argmax(axis=1) for piece in pieces])
    cosines = (unit_vectors(points) * vectors[found]).sum(axis=1)
    return found, EARTH_RADIUS_NM * np.arccos(cosines.clip(-1, 1))


@cache
def _shore() -> Floats:
    shores = shorelines()
    navigable = (shores.level == 1) | (shores.area > _LEAST_LAKE_KM2)
    points = shores.points[shores.per_point(navigable)]
    is_new = np.diff(points // _APART_DEGREES, axis=0, prepend=[[0, 0]]).any(axis=1)
    return unit_vectors(points[is_new & (np.abs(points[:, 0]) < 180)])


def miles_from_shore(points: Floats) -> Floats:
    """How far each point is from a sea's or a large lake's shore, good to ten miles."""
    return nearest(points, _shore())[1]


def is_on_land(point: Floats) -> bool:
    """By the even-odd rule, along the parallel from 180° W."""
    shores = shorelines()
    above = shores.points[:, 1] > point[1]
    at = np.setdiff1d(np.flatnonzero(np.diff(above)), shores.first + shores.sizes - 1)
    (x0, y0), (x1, y1) = shores.points[at].T, shores.points[at + 1].T
    return bool(np.sum(x0 + (point[1] - y0) / (y1 - y0) * (x1 - x0) < point[0]) % 2)


def share_on_the_coast(points: Floats) -> float:
    """Judged by at most a few hundred of them."""
    return float(
        np.mean(miles_from_shore(points[:: len(points) // _SAMPLED_POINTS + 1]) < _COAST_NM)
    )
