"""Distances as whole numbers, so that a length is the same however it is added up.

The whole numbers are held in float64, which is exact up to 2**53. Any penalty can then multiply
them without overflow.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.tours.model.instance import Instance

# No route is longer than 2**BITS units, fees aside. That leaves room for sums of a few.
BITS = 50


class FixedPoint(NamedTuple):
    """An instance in units of 1 / `scale`. `max_feeders` is no more than can be used."""

    distance: NDArray[np.float64]
    limit: float
    scale: float
    max_feeders: int


def to_fixed_point(instance: Instance) -> FixedPoint:
    """Scale by a power of two and round down, so that a tour within the limit stays within it."""
    n_ports = instance.n_ports
    distance = np.array(instance.distance, np.float64, order="C")
    distance.flat[:: n_ports + 1] = 0.0  # Some tables forbid staying in port by a huge number.
    longest = max(float(distance.max()), 2.0**-900)
    most_legs = 2 * n_ports
    scale = 2.0 ** (BITS - math.frexp(longest)[1] - most_legs.bit_length())
    distance *= scale
    np.floor(distance, out=distance)

    # Each feeder pays a fee as large as all rounding in a route, half on leaving the hub and half
    # on coming home. So of two equally long routes the one with fewer feeders is the fitter.
    fee = most_legs
    distance[0, 1:] += fee // 2
    distance[1:, 0] += fee // 2
    limit = float(math.floor(min(instance.limit * scale, 2.0**BITS)) + fee)
    return FixedPoint(distance, limit, scale, min(instance.max_feeders, n_ports - 1))


def duration_limit_in(instance: Instance, scale: float) -> float:
    """`max_hours` in these units, with a feeder's fee."""
    return instance.duration_limit * scale + 2 * instance.n_ports
