"""Distances and lines on the globe. Points are (longitude, latitude) in degrees."""

import numpy as np

from feederlab.support.arrays import Floats

EARTH_RADIUS_NM = 6371.0088 / 1.852


def arc(start: Floats, end: Floats) -> Floats:
    """The great-circle distance in nautical miles, by the haversine formula; it broadcasts."""
    start = np.radians(start)
    end = np.radians(end)
    along = np.sin((end[..., 1] - start[..., 1]) / 2) ** 2
    across = np.sin((end[..., 0] - start[..., 0]) / 2) ** 2
    share = along + np.cos(start[..., 1]) * np.cos(end[..., 1]) * across
    return 2 * EARTH_RADIUS_NM * np.arcsin(np.sqrt(np.minimum(share, 1.0)))


def great_circle(points: Floats) -> Floats:
    """All distances, to 0.0001 nm (19 cm), which hides how CPUs differ in their sines."""
    return np.array([arc(point, points).round(4) for point in points])


def length_of(line: Floats) -> float:
    return float(arc(line[:-1], line[1:]).sum())


def unit_vectors(points: Floats) -> Floats:
    lon, lat = np.radians(points).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def arc_points(start: Floats, end: Floats, apart_nm: float = 25) -> Floats:
    """Points along the great circle, with both ends."""
    ends = unit_vectors(np.array([start, end]))
    share = np.linspace(0, 1, 2 + int(arc(start, end) / apart_nm))[1:-1, None]
    x, y, z = ((1 - share) * ends[0] + share * ends[1]).T
    between = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).T
    return np.vstack([start, between, end])


def unwrapped(line: Floats, near: float) -> Floats:
    """The line without jumps at the date line, starting within 180° of the longitude `near`."""
    longitudes = np.unwrap(np.concatenate([[near], line[:, 0]]), period=360)[1:]
    return np.column_stack([longitudes, line[:, 1]])


def in_words(degrees: float, letters: str) -> str:
    """Such as 8.5°E. `letters` is "NS" or "EW"."""
    return f"{abs(degrees):.6g}°{letters[int(degrees < 0)] if degrees % 180 else ''}"
