"""Named places with the distances between them."""

import hashlib
import json
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Ports:
    """Ports from a file or a layout. The first is the hub.

    `coordinates` has a row (x, y) per port, which is (longitude, latitude) in degrees if
    `geographic`; a bare distance table has none. `d_max` is the limit that the file states.
    """

    names: tuple[str, ...]
    distance: NDArray[np.float64]
    coordinates: NDArray[np.float64] | None = None
    geographic: bool = False
    metric: str = "euclidean"
    unit: str = "units"
    d_max: float | None = None

    def description(self) -> str:
        """All but the arrays and `d_max`, as JSON."""
        facts = {name: getattr(self, name) for name in ("names", "geographic", "metric", "unit")}
        return json.dumps(facts, sort_keys=True)

    def digest(self) -> str:
        """A name for the content, however a file spelled it."""
        content = hashlib.sha256(self.description().encode())
        content.update(np.ascontiguousarray(self.distance, "<f8").data)
        return content.hexdigest()[:16]

    def take(self, order: NDArray[np.intp]) -> "Ports":
        """The ports at the indices `order`; its first becomes the hub."""
        return replace(
            self,
            names=tuple(self.names[index] for index in order),
            distance=self.distance[np.ix_(order, order)],
            coordinates=None if self.coordinates is None else self.coordinates[order],
        )

    def with_hub(self, index: int) -> "Ports":
        """The same ports with this one first, and the others in their order."""
        if index == 0:
            return self
        return self.take(np.insert(np.delete(np.arange(len(self.names)), index), 0, index))


def euclidean(points: NDArray[np.float64]) -> NDArray[np.float64]:
    """Straight-line distances, from operations that round alike on every machine.

    A stack of several sets of points gives a stack of tables.
    """
    x, y = points[..., 0], points[..., 1]
    squared = np.square(x[..., :, None] - x[..., None, :])
    squared += np.square(y[..., :, None] - y[..., None, :])
    return np.sqrt(squared, out=squared)
