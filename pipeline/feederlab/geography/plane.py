"""Distances on a plane."""

import numpy as np

from feederlab.support.arrays import Floats


def euclidean(points: Floats) -> Floats:
    """Straight-line distances, from operations that round alike on every machine.

    A stack of several sets of points gives a stack of tables.
    """
    x, y = points[..., 0], points[..., 1]
    squared, up = x[..., :, None] - x[..., None, :], y[..., :, None] - y[..., None, :]
    squared *= squared
    squared += np.square(up, out=up)
    return np.sqrt(squared, out=squared)
