"""Each port's nearest others, from a table that may have a hundred million distances."""

from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import NDArray

from feederlab.support.arrays import Floats
from feederlab.support.jit import entry
from feederlab.tours.solvers.bare_arrays import bare

Neighbours = NDArray[np.uint16]

_NEIGHBOURS = 48
_MANY_PORTS = 3000  # Beyond them, sorting so many neighbours would delay the first route.
_TILE = 256  # rows and columns of the table that stay in the processor's cache together


def nearest_in(distance: Floats, distance_back: Floats | None = None) -> Neighbours:
    """Sorted, and without the hub. With `distance_back`, the shorter of the two ways counts."""
    most = _NEIGHBOURS if len(distance) <= _MANY_PORTS else _NEIGHBOURS // 2
    near = np.zeros((len(distance), min(most, len(distance) - 2)), np.uint16)
    if near.size:
        back = distance if distance_back is None else distance_back
        _find_neighbours((distance, back, near, np.empty(near.shape[1])))
    return near


@entry
def _find_neighbours(arrays: tuple[Floats, Floats, Neighbours, Floats]) -> None:
    distance, back, near, how_far = bare(arrays)
    last = near.shape[1] - 1
    for port in range(len(distance)):
        for rank in range(last + 1):
            how_far[rank] = np.inf
        farthest = np.inf
        for other in range(1, len(distance)):
            way = min(distance[port, other], back[port, other])
            if way < farthest and other != port:
                rank = last
                while rank and way < how_far[rank - 1]:
                    near[port, rank], how_far[rank] = near[port, rank - 1], how_far[rank - 1]
                    rank -= 1
                near[port, rank], how_far[rank] = other, way
                farthest = how_far[last]


def is_symmetric(distance: Floats) -> bool:
    tiles = [slice(start, start + _TILE) for start in range(0, len(distance), _TILE)]
    return all(
        np.array_equal(distance[rows, columns], distance[columns, rows].T)
        for rows, columns in combinations_with_replacement(tiles, 2)
    )
