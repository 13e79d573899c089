"""What a solver is given."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from feederlab.defaults import defaults

# Sums of floats that meet d_max on paper may pass it in the last bits.
TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Instance:
    """`distance[i, j]` leads from port i to port j, and port 0 is the hub.

    Distances are finite and not negative. They may be one-way, and a detour may be shorter
    than the direct leg. `d_max` is infinite where there is no limit. `coordinates` has a row
    (x, y) or (longitude, latitude) for each port, or is None.
    """

    distance: NDArray[np.float64]
    d_max: float = math.inf
    max_feeders: int = field(default_factory=lambda: defaults()["max_feeders"])
    coordinates: NDArray[np.float64] | None = None

    @property
    def n_ports(self) -> int:
        return len(self.distance)

    @property
    def limit(self) -> float:
        """The longest tour that counts as within `d_max`."""
        return self.d_max * (1 + TOLERANCE)

    def read_only(self) -> "Instance":
        """A copy whose arrays cannot be written to, nor be made writable."""

        def frozen(array: NDArray[np.float64]) -> NDArray[np.float64]:
            return np.frombuffer(np.asarray(array, np.float64).tobytes()).reshape(array.shape)

        places = None if self.coordinates is None else frozen(self.coordinates)
        return replace(self, distance=frozen(self.distance), coordinates=places)


def paper_d_max(distance: NDArray[np.float64], factor: float, max_feeders: int) -> Any:
    """floor(factor / max_feeders * the largest sum of distances from one port) [43, 48, 49].

    A stack of tables gives a list.
    """
    return np.floor(factor / max_feeders * distance.sum(axis=-1).max(axis=-1)).tolist()
