"""What a solver is given."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from feederlab.support.arrays import Floats
from feederlab.support.defaults import defaults
from feederlab.tours.model.origin import Origin

# Sums of floats that meet a limit on paper may pass it in the last bits.
TOLERANCE = 1e-9

# What a problem can ask for beyond the shortest route within d_max.
CAPACITY, HOURS, LONGEST = ALL_FEATURES = "capacity", "max_hours", "objective=longest"

PER_PORT = ("deliver", "collect", "stay")
_NONE = cast(Floats, None)


@lru_cache(maxsize=64)
def _zeros(n_ports: int) -> Floats:
    return np.frombuffer(bytes(8 * n_ports))


@dataclass(frozen=True, eq=False)
class Instance:
    """What a solver is given. Port 0 is the hub, and a limit is infinite where there is none.

    Attributes:
        distance: `distance[i, j]` leads from port i to port j. It is finite and not negative. It
            may differ by direction, and a detour may be shorter than the direct leg.
        n_ports: The number of ports, the hub included.
        d_max: The longest that a tour may be.
        max_feeders: The most tours that a route may have.
        coordinates: A row (x, y) or (longitude, latitude) for each port, or None.
        deliver: Per port, the cargo from the hub. Like the next two it is 0 at the hub, and
            everywhere unless it is given.
        collect: Per port, the cargo for the hub.
        stay: Per port, the hours that a call takes.
        capacity: The most that a feeder holds. It leaves the hub with all that it will deliver,
            and at each port it delivers, then collects.
        speed: The distance sailed in an hour, or None.
        max_hours: The longest round trip, at sea and in port.
        objective: "length" for the sum of the tours, or "longest" for the longest of them.
        forbidden: True for each leg that must not be sailed, or None if all may. A solver gets
            such a leg with a distance beyond a finite `d_max`, so it need not look at this.
        origin: The file that it was read from, where a program needs that.
    """

    distance: Floats
    d_max: float = math.inf
    max_feeders: int = field(default_factory=lambda: defaults()["max_feeders"])
    coordinates: Floats | None = None
    deliver: Floats = _NONE
    collect: Floats = _NONE
    stay: Floats = _NONE
    capacity: float = math.inf
    speed: float | None = None
    max_hours: float = math.inf
    objective: str = "length"
    forbidden: NDArray[np.bool_] | None = None
    origin: Origin | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        zeros = _zeros(len(self.distance))
        fields = vars(self)
        for name in PER_PORT:
            fields[name] = (
                zeros if fields[name] is None else np.concatenate([zeros[:1], fields[name][1:]])
            )

    @property
    def n_ports(self) -> int:
        return len(self.distance)

    @property
    def limit(self) -> float:
        """The longest tour that counts as within `d_max`."""
        return self.d_max * (1 + TOLERANCE)

    @property
    def load_limit(self) -> float:
        """The largest load that counts as within the capacity."""
        return self.capacity * (1 + TOLERANCE)

    @property
    def duration_limit(self) -> float:
        """The limit on hours as a distance, which a tour's length and `stay_distance` share."""
        return self.max_hours * (self.speed or math.inf) * (1 + TOLERANCE)

    @property
    def stay_distance(self) -> Floats:
        """Per port, how far a feeder could have sailed during its call."""
        return self.stay * (self.speed or 0.0)

    @property
    def features(self) -> tuple[str, ...]:
        """The features among CAPACITY, HOURS and LONGEST that the instance asks for."""
        features = []
        if self.capacity < math.inf:
            features.append(CAPACITY)
        if self.max_hours < math.inf:
            features.append(HOURS)
        if self.objective == "longest":
            features.append(LONGEST)
        return tuple(features)

    @cached_property
    def load_price(self) -> float:
        """An overload as a distance, per unit: a shipload too much is a mean round trip."""
        trips = [trip for trip in (self.legs[0, 1:] + self.legs[1:, 0]).tolist() if trip < math.inf]
        return (math.fsum(trips) / max(len(trips), 1) or 1.0) / self.capacity

    @property
    def legs(self) -> Floats:
        """The distances, with infinity for a forbidden leg."""
        if self.forbidden is None:
            return self.distance
        return np.where(self.forbidden, math.inf, self.distance)

    def for_solvers(self) -> "Instance":
        """The instance with a `d_max` that any forbidden leg breaks, and that bars nothing else."""
        if self.forbidden is None:
            return self
        return replace(self, d_max=min(self.d_max, longest_possible_tour(self.legs)))

    def read_only(self) -> "Instance":
        """A copy whose arrays cannot be written to, nor be made writable."""
        copy = replace(self)
        for name in ("distance", "coordinates", "forbidden", *PER_PORT):
            if (array := getattr(self, name)) is not None:
                kind = bool if name == "forbidden" else np.float64
                frozen = np.frombuffer(np.asarray(array, kind).tobytes(), kind)
                object.__setattr__(copy, name, frozen.reshape(array.shape))
        return copy


def longest_possible_tour(legs: Floats) -> float:
    """A tour leaves each port at most once, by at most its longest leg that is allowed."""
    return float(np.max(legs, axis=1, where=np.isfinite(legs), initial=0).sum()) or 1.0


def paper_d_max(distance: Floats, factor: float, max_feeders: int) -> Any:
    """floor(factor / max_feeders * the largest sum of distances from one port) (eq. 43, 48, 49).

    A stack of tables gives a list.
    """
    return np.floor(factor / max_feeders * distance.sum(axis=-1).max(axis=-1)).tolist()
