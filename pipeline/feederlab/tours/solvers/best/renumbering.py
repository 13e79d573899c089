"""Numbers for the ports under which near ones are near each other in the table of distances.

The search then reads a few lines of the processor's cache for a port, in place of some dozens.
"""

import numpy as np
from numpy.typing import NDArray

from feederlab.support.arrays import Floats

# A smaller table fits in the cache as it is, and a larger one takes too long to copy.
_FEWEST_PORTS, _MOST_PORTS = 200, 3000
_IN_A_LINE = 8  # distances

Order = NDArray[np.intp]


def local_order(distance: Floats) -> Order | None:
    """The ports by their new numbers, the hub first. None where it would not pay."""
    if not _FEWEST_PORTS <= len(distance) <= _MOST_PORTS:
        return None
    return np.concatenate([[0], _bisected(distance, np.arange(1, len(distance)))])


def _bisected(distance: Floats, ports: Order) -> Order:
    """In two halves, by which of two ports far apart each is nearer to."""
    if len(ports) <= _IN_A_LINE:
        return ports
    one = ports[distance[ports[0], ports].argmax()]
    other = ports[distance[one, ports].argmax()]
    ports = ports[np.argsort(distance[one, ports] - distance[other, ports], kind="stable")]
    return np.concatenate([_bisected(distance, half) for half in np.array_split(ports, 2)])
