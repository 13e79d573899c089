"""Whether a ship can sail straight from one point to another. Points are unit vectors."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from feederlab.geography.cache import cached
from feederlab.geography.land_mask import (
    COLUMNS,
    PER_DEGREE,
    ROWS,
    SEA,
    Ints,
    Mask,
    cell_of,
    land_mask,
)
from feederlab.support.arrays import Floats
from feederlab.support.jit import entry, not_inlined

BLOCK = 4  # cells
OFFSHORE = 2  # The clearance that a ship keeps where it can, which is at least BLOCK cells.
_MOST_CLEARANCE = 120
# From a point that is inshore itself, a ship may stay inshore for this many miles.
_WAY_OUT_NM = 12
_CELLS_PER_RADIAN = PER_DEGREE * 180 / math.pi

BLOCKED, INSHORE, CLEAR = range(3)
_NEARLY_OPPOSITE = 1.95  # as a chord of the unit sphere; beyond it no one arc is the way


class Waters(NamedTuple):
    """Where a ship may sail. `clearance` has each block's distance from land, in blocks.

    `gates` has the two ends of each line that is closed.
    """

    mask: Mask
    clearance: Mask
    gates: Floats


@cache
def clearance() -> Mask:
    return cached("clearance", lambda: {"blocks": _clearance()})["blocks"]


def _clearance() -> Mask:
    from scipy.ndimage import distance_transform_cdt

    rows_of_blocks = land_mask().view(np.uint32).reshape(ROWS // BLOCK, BLOCK, -1)
    is_sea = rows_of_blocks.max(axis=1) == SEA
    margin = _MOST_CLEARANCE
    blocks = distance_transform_cdt(np.pad(is_sea, ((0, 0), (margin, margin)), "wrap"))
    return blocks[:, margin:-margin].clip(0, _MOST_CLEARANCE).astype(np.uint8)


def clearance_at(points: Floats) -> Mask:
    rows, columns = cell_of(points)
    return clearance()[rows // BLOCK, columns // BLOCK]


@not_inlined
def chord(points: Floats, a: int, b: int) -> float:
    x, y, z = points[a, 0] - points[b, 0], points[a, 1] - points[b, 1], points[a, 2] - points[b, 2]
    return math.sqrt(x * x + y * y + z * z)


@not_inlined
def _turn(first: Floats, a: int, b: int, other: Floats, c: int) -> float:
    """Positive if c lies to the left of the great circle from a to b."""
    return (
        (first[a, 1] * first[b, 2] - first[a, 2] * first[b, 1]) * other[c, 0]
        + (first[a, 2] * first[b, 0] - first[a, 0] * first[b, 2]) * other[c, 1]
        + (first[a, 0] * first[b, 1] - first[a, 1] * first[b, 0]) * other[c, 2]
    )


@not_inlined
def crosses(gates: Floats, gate: int, points: Floats, a: int, b: int) -> bool:
    c, d = 2 * gate, 2 * gate + 1
    side = _turn(gates, c, d, points, a) > 0
    return (
        side != (_turn(gates, c, d, points, b) > 0)
        and side != (_turn(points, a, b, gates, c) > 0)
        and side == (_turn(points, a, b, gates, d) > 0)
    )


@not_inlined
def crosses_any(gates: Floats, points: Floats, a: int, b: int) -> bool:
    for gate in range(len(gates) // 2):  # noqa: SIM110, since Numba has no generators for any()
        if crosses(gates, gate, points, a, b):
            return True
    return False


@not_inlined
def _is_all_sea(mask: Mask, x0: float, y0: float, x1: float, y1: float) -> bool:
    """Whether every cell that a straight line touches is sea. It goes row by row."""
    if abs(x1 - x0) > COLUMNS / 2:
        x1 += COLUMNS if x1 < x0 else -COLUMNS
    low = min(y0, y1)
    high = max(y0, y1)
    for row in range(int(low), int(high) + 1):
        enters, leaves = x0, x1
        if high > low:
            enters = x0 + (max(low, row) - y0) / (y1 - y0) * (x1 - x0)
            leaves = x0 + (min(high, row + 1) - y0) / (y1 - y0) * (x1 - x0)
        first = int(min(enters, leaves) + COLUMNS)
        last = int(max(enters, leaves) + COLUMNS)
        for column in range(first, last + 1):
            if mask[min(row, ROWS - 1), column % COLUMNS] != SEA:
                return False
    return True


@not_inlined
def view(waters: Waters, points: Floats, a: int, b: int) -> int:
    """BLOCKED by land; or INSHORE, if the line comes near land far from its ends; or CLEAR.

    It follows the great circle in steps, which are long where the land is far.
    """
    length = chord(points, a, b)
    if length > _NEARLY_OPPOSITE or crosses_any(waters.gates, points, a, b):
        return BLOCKED
    # The whole chord is at most this many cells on the globe.
    cells = length / math.sqrt(1 - length * length / 4) * _CELLS_PER_RADIAN + 1e-9
    share = last_x = last_y = way_out = 0.0
    is_clear, first_inshore = True, math.inf
    while True:
        u = points[a, 0] + share * (points[b, 0] - points[a, 0])
        v = points[a, 1] + share * (points[b, 1] - points[a, 1])
        w = points[a, 2] + share * (points[b, 2] - points[a, 2])
        across = math.sqrt(u * u + v * v)
        x = (math.atan2(v, u) + math.pi) * _CELLS_PER_RADIAN
        y = (math.atan2(w, across) + math.pi / 2) * _CELLS_PER_RADIAN
        if not (is_clear or _is_all_sea(waters.mask, last_x, last_y, x, y)):
            return BLOCKED
        blocks = waters.clearance[min(int(y), ROWS - 1) // BLOCK, int(x) % COLUMNS // BLOCK]
        if blocks < OFFSHORE:
            if share == 0:
                way_out = _WAY_OUT_NM
            elif share * cells > way_out:
                first_inshore = min(first_inshore, share * cells)
        if share == 1:
            way_in = _WAY_OUT_NM if blocks < OFFSHORE else 0
            return INSHORE if first_inshore < cells - way_in else CLEAR
        # Toward a pole the cells get narrower.
        free = (blocks - 1.0) * BLOCK
        step = free * (across / math.sqrt(across * across + w * w) - free / _CELLS_PER_RADIAN)
        is_clear, last_x, last_y = step > BLOCK / 2 and blocks >= OFFSHORE, x, y
        share = min(1.0, share + (step if is_clear else BLOCK) / cells)


@entry
def nearest_in_sight(waters: Waters, points: Floats, near: Ints, views: Mask, sectors: int) -> None:
    """Each row of `near` is a point and its neighbours, the nearest first.

    In each sector of the compass, note the view of the first that is not BLOCKED, and of the
    first that is CLEAR.
    """
    for row in range(len(near)):
        a, inshore, clear = near[row, 0], 0, 0
        for place in range(1, near.shape[1]):
            b = near[row, place]
            east = points[a, 0] * points[b, 1] - points[a, 1] * points[b, 0]
            bearing = math.atan2(east, points[b, 2] - points[a, 2]) / math.tau + 0.5
            sector = 1 << int(bearing * sectors)
            if not clear & sector:
                seen = view(waters, points, a, b)
                if seen == CLEAR:
                    views[row, place], clear = seen, clear | sector
                elif seen == INSHORE and not inshore & sector:
                    views[row, place], inshore = seen, inshore | sector
