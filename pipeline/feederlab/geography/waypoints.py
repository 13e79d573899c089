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

# A waypoint lies this far off its cape: the first that is offshore, else the first that is at sea.
_OFFSHORE_NM, _INSHORE_NM = (7.0, 5.0), (3.0, 2.0, 1.2)
_INSHORE_WEIGHT = 1.25  # of a mile, so that a way stays offshore unless that is much longer
# Of the capes in a cell of this size that face one of so many sides, only the outermost stays.
_CAPE_DEGREES, _CAPE_SIDES = 0.3, 6
_CELLS_IN_A_BAND = 10_000  # more than there are around the Earth
# North of this latitude, an island with no more corners than this gets no waypoints.
_FEW_PORTS_NORTH_OF, _SMALL_ISLAND_CORNERS = 71.5, 100
# The spacing of the two lattices. The finer one reaches so many blocks out from the land.
_COASTAL_DEGREES, _OCEAN_DEGREES = 0.5, 2.0
_COASTAL_BLOCKS = 24
_FAIRWAY_STEP_NM = 3.0
# A waypoint looks at so many of its neighbours, and keeps the nearest in each of its sectors.
_NEIGHBOURS, _SECTORS = 32, 20
_LEAST_WEIGHT = 0.01  # A sparse graph takes a weight of 0 for no leg.
_BAND_DEGREES = 5  # Waypoints are stored band by band, which keeps neighbours near in memory.
_PIECES = 8  # of work for the threads
_MILES_IN_A_DEGREE = 60.0


class Graph(NamedTuple):
    """The legs from waypoint i are `first[i]` to `first[i + 1] - 1`, and end at `to`."""

    points: Floats
    first: Ints
    to: NDArray[np.int32]
    weight: NDArray[np.float32]


@cache
def sea_graph() -> Graph:
    return Graph(**cached("graph", lambda: _build_graph()._asdict()))


def _build_graph() -> Graph:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    fairways, along = _fairways()
    ocean = _lattice(_OCEAN_DEGREES)
    coastal = _lattice(_COASTAL_DEGREES, _COASTAL_BLOCKS)
    parts = fairways, ocean, coastal, _capes()
    points = np.vstack(parts)
    first_ocean, first_coastal, first_cape, count = np.cumsum([len(part) for part in parts])
    # Within the sparser groups, the nearest neighbours give the longer legs.
    groups = (
        np.arange(first_ocean, first_coastal),
        np.arange(first_ocean, first_cape),
        np.arange(count),
    )
    legs = np.vstack([along, *(_in_sight(points, group) for group in groups)])
    start, end, is_clear = _one_leg_per_pair(legs, count)
    weight = arc(points[start], points[end]) * np.where(is_clear, 1, _INSHORE_WEIGHT)
    graph = csr_array((weight.round(2) + _LEAST_WEIGHT, (start, end)), shape=(count, count))
    _, component = connected_components(graph, directed=False)
    kept = np.flatnonzero(component == np.bincount(component).argmax())
    kept = kept[np.lexsort((points[kept, 0], points[kept, 1] // _BAND_DEGREES))]
    graph = (graph + graph.T)[kept][:, kept]
    return Graph(
        points[kept],
        graph.indptr.astype(np.int64),
        graph.indices.astype(np.int32),
        graph.data.astype(np.float32),
    )


def _one_leg_per_pair(legs: Ints, count: int) -> tuple[Ints, Ints, NDArray[np.bool_]]:
    """The two ends of each distinct leg, and whether it was found to be clear from either."""
    ends = legs[:, :2]
    is_clear = legs[:, 2].astype(bool)
    pair_of_leg = ends.min(axis=1) * count + ends.max(axis=1)
    pairs = np.unique(pair_of_leg)
    start, end = np.divmod(pairs, count)
    return start, end, np.isin(pairs, pair_of_leg[is_clear])


def _in_sight(points: Floats, group: Ints) -> Ints:
    """Legs, each as its two ends and whether it is clear of the land."""
    from scipy.spatial import KDTree

    vectors = unit_vectors(points)
    waters = Waters(land_mask(), clearance(), np.empty((0, 3)))
    near = group[KDTree(vectors[group]).query(vectors[group], _NEIGHBOURS, workers=-1)[1]]
    views = np.zeros(near.shape, np.uint8)
    pieces = zip(np.array_split(near, _PIECES), np.array_split(views, _PIECES), strict=True)
    for _ in on_all_cores(
        lambda piece: nearest_in_sight(waters, vectors, *piece, _SECTORS), pieces
    ):
        pass  # Each fills its part of `views`.
    rows, places = np.nonzero(views)
    return np.column_stack([near[rows, 0], near[rows, places], views[rows, places] == CLEAR])


def _fairways() -> tuple[Floats, Ints]:
    """The points of all fairways, and the legs between them. A shared point joins two."""
    lines = [*(passage.fairway for passage in PASSAGES.values()), *FAIRWAYS.values()]
    legs = [
        leg
        for line in lines
        for start, end in pairwise(np.array(line))
        for leg in pairwise(arc_points(start, end, _FAIRWAY_STEP_NM))
    ]
    points, ends = np.unique(np.reshape(legs, (-1, 2)), axis=0, return_inverse=True)
    return points, np.column_stack([ends.reshape(-1, 2), np.ones(len(legs), int)])


def _lattice(degrees: float, most_clearance: float = np.inf) -> Floats:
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
    """Waypoints off the corners of the land."""
    shores = shorelines()
    at = shores.segments()
    sizes = shores.per_point(shores.sizes)[at]
    # A shore is a ring that ends with its first point again.
    before = np.where(np.isin(at, shores.first), at + sizes - 2, at - 1)
    corners = shores.points[at]
    to_miles = _MILES_IN_A_DEGREE * np.column_stack(
        [np.cos(np.radians(corners[:, 1])), np.ones(len(at))]
    )
    from_before, from_after = ((corners - shores.points[o]) * to_miles for o in (before, at + 1))
    outward = _unit(_unit(from_before) + _unit(from_after))
    points = np.full(corners.shape, np.nan)
    # From the nearest to the farthest, each overwriting the last where it fits. A place offshore
    # counts only if one inshore has fitted, so that no waypoint jumps across land.
    for offing in (*_OFFSHORE_NM, *_INSHORE_NM)[::-1]:
        off = corners + offing * outward / to_miles
        if offing in _INSHORE_NM:
            fits = land_mask()[cell_of(off)] == SEA
        else:
            fits = (clearance_at(off) >= OFFSHORE) & ~np.isnan(points[:, 0])
        points[fits] = off[fits]
    found = ~np.isnan(points[:, 0])
    found &= (corners[:, 1] < _FEW_PORTS_NORTH_OF) | (sizes > _SMALL_ISLAND_CORNERS)
    kept = _outermost_per_cell(points[found], outward[found])
    kept[:, 0] = (kept[:, 0] + 180) % 360 - 180
    return kept.round(4)


def _outermost_per_cell(points: Floats, outward: Floats) -> Floats:
    """In each cell and for each side that capes face, the one that reaches farthest that way."""
    side = np.round(np.arctan2(outward[:, 1], outward[:, 0]) * _CAPE_SIDES / (2 * np.pi))
    angle = side * 2 * np.pi / _CAPE_SIDES
    band = points[:, 1] // _CAPE_DEGREES
    east = points[:, 0] * np.cos(np.radians(band * _CAPE_DEGREES))
    reach = east * np.cos(angle) + points[:, 1] * np.sin(angle)
    key = (band * _CELLS_IN_A_BAND + east // _CAPE_DEGREES) * _CAPE_SIDES + side % _CAPE_SIDES
    order = np.argsort(-reach, kind="stable")
    _, first_of_each = np.unique(key[order], return_index=True)
    return points[order[first_of_each]]


def _unit(vectors: Floats) -> Floats:
    return vectors / np.maximum(np.hypot(*vectors.T), 1e-12)[:, None]
