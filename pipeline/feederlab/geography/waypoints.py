"""The points at which a ship may turn, and the straight legs between them.

They lie off the capes, on a lattice in open water, and along the fairways of narrow passages.
"""

from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.geography.cache import cached
from feederlab.geography.land_mask import SEA, Ints, cell_of, land_mask
from feederlab.geography.parallel import on_all_cores
from feederlab.geography.passages import FAIRWAYS, PASSAGES
from feederlab.geography.shores import shorelines
from feederlab.geography.sight import (
    CLEAR,
    OFFSHORE,
    Waters,
    clearance,
    clearance_at,
    nearest_in_sight,
)
from feederlab.geography.sphere import arc, arc_points, unit_vectors
from feederlab.support.arrays import Floats
from feederlab.support.lazy import lazy_imports

with lazy_imports():
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree


# A waypoint lies this far off its cape: the first that is offshore, else the first that is at sea.
_OFFSHORE_NM, _INSHORE_NM = (7.0, 5.0), (3.0, 2.0, 1.2)
_INSHORE_PRICE = 1.25  # of a mile, so that a way stays offshore unless that is much longer
_CAPE_DEGREES, _CAPE_SIDES = 0.3, 6
_FEW_PORTS_NORTH_OF = 71.5  # There small islands get no waypoints.
_COASTAL_DEGREES, _OCEAN_DEGREES = 0.5, 2.0
_FAIRWAY_STEP_NM = 3.0
_NEIGHBOURS, _SECTORS = 32, 20


class Network(NamedTuple):
    """The legs from waypoint i are `first[i]` to `first[i + 1] - 1`, and end at `to`."""

    points: Floats
    first: Ints
    to: NDArray[np.int32]
    price: NDArray[np.float32]


@cache
def network() -> Network:
    return Network(**cached("waypoints", lambda: _built()._asdict()))


def _built() -> Network:
    fairways, along = _fairways()
    parts = fairways, _lattice(_OCEAN_DEGREES), _lattice(_COASTAL_DEGREES, 24), _capes()
    points, ends = np.vstack(parts), np.cumsum([len(part) for part in parts])
    groups = [np.arange(ends[0], ends[1]), np.arange(ends[0], ends[2]), np.arange(ends[3])]
    legs = np.vstack([along, *(_in_sight(points, group) for group in groups)])
    pairs = np.unique(2 * (legs[:, :2].min(1) * len(points) + legs[:, :2].max(1)) + 1 - legs[:, 2])
    pairs = pairs[np.diff(pairs // 2, prepend=-1) > 0]
    start, end = np.divmod(pairs // 2, len(points))
    price = arc(points[start], points[end]) * np.where(pairs % 2, _INSHORE_PRICE, 1)
    graph = csr_array((price.round(2) + 0.01, (start, end)), shape=(len(points),) * 2)
    _, part = connected_components(graph, directed=False)
    kept = np.flatnonzero(part == np.bincount(part).argmax())
    kept = kept[
        np.lexsort((points[kept, 0], points[kept, 1] // 5))
    ]  # keeps neighbours near in memory
    graph = (graph + graph.T)[kept][:, kept]
    return Network(
        points[kept],
        graph.indptr.astype(np.int64),
        graph.indices.astype(np.int32),
        graph.data.astype(np.float32),
    )


def _in_sight(points: Floats, group: Ints) -> Ints:
    """Legs, each as its two ends and whether it is clear of the land."""
    vectors, waters = unit_vectors(points), Waters(land_mask(), clearance(), np.empty((0, 3)))
    near = group[KDTree(vectors[group]).query(vectors[group], _NEIGHBOURS, workers=-1)[1]]
    views = np.zeros(near.shape, np.uint8)
    pieces = zip(np.array_split(near, 8), np.array_split(views, 8), strict=True)
    list(on_all_cores(lambda piece: nearest_in_sight(waters, vectors, *piece, _SECTORS), pieces))
    rows, places = np.nonzero(views)
    return np.column_stack([near[rows, 0], near[rows, places], views[rows, places] == CLEAR])


def _fairways() -> tuple[Floats, Ints]:
    """Their points, and the legs along them. Two fairways join where they share a point."""
    lines = [*(passage.fairway for passage in PASSAGES.values()), *FAIRWAYS.values()]
    legs = [
        leg
        for line in lines
        for start, end in pairwise(np.array(line))
        for leg in pairwise(arc_points(start, end, _FAIRWAY_STEP_NM))
    ]
    points, ends = np.unique(np.reshape(legs, (-1, 2)), axis=0, return_inverse=True)
    return points, np.column_stack([ends.reshape(-1, 2), np.ones(len(legs), int)])


def _lattice(degrees: float, most_clearance: int = 255) -> Floats:
    rows = []
    for latitude in np.arange(-90 + degrees / 4, 90, degrees):
        count = int(360 / degrees * np.cos(np.radians(latitude))) + 1
        rows.append(
            np.column_stack([(np.arange(count) + 0.5) * 360 / count - 180, [latitude] * count])
        )
    points = np.vstack(rows)
    blocks = clearance_at(points)
    return points[(blocks >= OFFSHORE) & (blocks <= most_clearance)]


def _capes() -> Floats:
    """Off each corner of the land. Of those near each other, the outermost on each side stays."""
    shores = shorelines()
    at = shores.segments()
    before = np.where(
        np.isin(at, shores.first), at + shores.per_point(shores.sizes)[at] - 2, at - 1
    )
    corners = shores.points[at]
    to_miles = np.column_stack([60 * np.cos(np.radians(corners[:, 1])), np.full(len(at), 60.0)])
    from_before, from_after = ((corners - shores.points[o]) * to_miles for o in (before, at + 1))
    outward = _unit(_unit(from_before) + _unit(from_after))
    points = np.full(corners.shape, np.nan)
    for offing in (*_OFFSHORE_NM, *_INSHORE_NM)[::-1]:
        off = corners + offing * outward / to_miles
        if offing in _INSHORE_NM:
            fits = land_mask()[cell_of(off)] == SEA
        else:
            fits = (clearance_at(off) >= OFFSHORE) & ~np.isnan(points[:, 0])
        points[fits] = off[fits]
    found = ~np.isnan(points[:, 0])
    found &= (corners[:, 1] < _FEW_PORTS_NORTH_OF) | (shores.per_point(shores.sizes)[at] > 100)
    points, outward = points[found], outward[found]

    side = np.round(np.arctan2(outward[:, 1], outward[:, 0]) * _CAPE_SIDES / (2 * np.pi))
    angle = side * 2 * np.pi / _CAPE_SIDES
    band = points[:, 1] // _CAPE_DEGREES
    east = points[:, 0] * np.cos(np.radians(band * _CAPE_DEGREES))
    reach = east * np.cos(angle) + points[:, 1] * np.sin(angle)
    key = (band * 10_000 + east // _CAPE_DEGREES) * _CAPE_SIDES + side % _CAPE_SIDES
    order = np.argsort(-reach, kind="stable")
    kept = points[order[np.unique(key[order], return_index=True)[1]]]
    kept[:, 0] = (kept[:, 0] + 180) % 360 - 180
    return kept.round(4)


def _unit(vectors: Floats) -> Floats:
    return vectors / np.maximum(np.hypot(*vectors.T), 1e-12)[:, None]
