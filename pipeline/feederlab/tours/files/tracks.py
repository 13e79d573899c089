"""The line that a tour follows, for maps and GeoJSON."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from feederlab.geography.sea import sea_legs
from feederlab.geography.sphere import arc_points
from feederlab.support.arrays import Floats
from feederlab.tours.model.ports import Ports


def track(ports: Ports, tour: Sequence[int]) -> Floats:
    """A tour's line, from the hub and back: by sea for real ports, unless by great circle."""
    assert ports.coordinates is not None
    calls = ports.coordinates[[0, *tour, 0]]
    if not ports.geographic or ports.metric == "euclidean":
        return calls
    if ports.metric in ("sea", "table"):
        legs = sea_legs(ports.coordinates, [0, *tour, 0], tuple(ports.avoid))
        calls = np.vstack([calls[:1], *(leg[1:] for leg in legs)])
    return np.vstack([calls[:1], *(arc_points(*leg)[1:] for leg in pairwise(calls))])
