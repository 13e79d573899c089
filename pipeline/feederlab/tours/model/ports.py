"""Named places with the distances between them."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.formats.unread.account import Account, Unread
from feederlab.support.arrays import Floats
from feederlab.support.digests import DIGITS
from feederlab.tours.model.instance import PER_PORT
from feederlab.tours.model.origin import Origin


class Remark(NamedTuple):
    """A reader's remark. One about cargo, stays or a unit matters only if they are used."""

    about: Literal["cargo", "stay", "unit", "file"]
    level: Literal["note", "warning", "fault"]
    text: str


@dataclass(frozen=True, eq=False)
class Ports:
    """Ports from a file or a layout. The first is the hub.

    Attributes:
        names: A name for each port.
        distance: `distance[i, j]` leads from port i to port j. It is infinite for a forbidden leg.
        unit: That of the distances.
        coordinates: A row (x, y) or (longitude, latitude) for each port. A bare table has None.
        geographic: Whether those are in degrees.
        deliver: Per port, the cargo from the hub, or None.
        collect: Per port, the cargo for the hub, or None.
        stay: Per port, the time that a call takes, or None.
        d_max: The longest tour, if the file states one.
        capacity: What a feeder holds, if the file states it.
        max_feeders: The fleet, if the file states one.
        unread: Each column, section and header of the file that was not used.
        ignored: Each rule of the file that is not kept, such as "time windows".
    """

    names: tuple[str, ...]
    distance: Floats
    coordinates: Floats | None = None
    geographic: bool = False
    metric: str = "euclidean"
    unit: str = "units"
    d_max: float | None = None
    deliver: Floats | None = None
    collect: Floats | None = None
    stay: Floats | None = None
    stay_is_distance: bool = False  # Then stays count against d_max, as VRPLIB's service times do.
    cargo_unit: str = ""
    capacity: float | None = None
    max_feeders: int | None = None
    remarks: tuple[Remark, ...] = ()
    avoid: Sequence[str] = ()  # the passages that the distances by sea keep out of
    sea_method: int = 0  # the version of the method that measured them
    read_as: str = ""  # It tells the user what was read, and `account` what was not.
    account: Account = field(default_factory=Account)
    # The headings that gave the cargo, and those that gave the stays.
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    is_for_one_tour: bool = False  # a TSP, whose published results have one feeder
    origin: Origin | None = None

    @property
    def unread(self) -> tuple[str, ...]:
        return self.account.unread

    @property
    def ignored(self) -> tuple[str, ...]:
        return self.account.ignored

    def not_using(self, topic: str) -> "Ports":
        """The same ports, with the columns of the cargo or the stays accounted for as unread."""
        unused = (Unread(name, is_a_column=True) for name in self.columns.get(topic, ()))
        return replace(self, account=self.account.with_more(*unused))

    @property
    def has_cargo(self) -> bool:
        return self.deliver is not None or self.collect is not None

    @property
    def per_port(self) -> dict[str, Any]:
        """The arrays `deliver`, `collect` and `stay` by name, as far as there are any."""
        return {name: amounts for name in PER_PORT if (amounts := getattr(self, name)) is not None}

    @property
    def allowed_distance(self) -> Floats:
        """The distances with 0 for a forbidden leg, for sums over all legs."""
        return (
            np.where(np.isinf(self.distance), 0.0, self.distance) if self.forbids else self.distance
        )

    @cached_property
    def forbids(self) -> bool:
        return bool(self.distance.max() == np.inf)

    def description(self) -> str:
        """The fields other than the arrays and the limits, as JSON."""
        facts = {name: getattr(self, name) for name in ("names", "geographic", "metric", "unit")}
        later = "stay_is_distance", "cargo_unit", "avoid", "sea_method"
        facts |= {name: value for name in later if (value := getattr(self, name))}
        return json.dumps(facts, sort_keys=True)

    def digest(self) -> str:
        """A name for the content, however a file spelled it."""
        content = hashlib.sha256(self.description().encode())
        content.update(np.ascontiguousarray(self.distance, "<f8").data)
        for name, values in self.per_port.items():
            content.update(name.encode() + np.asarray(values, "<f8").tobytes())
        return content.hexdigest()[:DIGITS]

    def take(self, order: NDArray[np.intp]) -> "Ports":
        """The ports at the indices `order`; its first becomes the hub."""
        per_port = {name: amounts[order] for name, amounts in self.per_port.items()}
        return replace(
            self,
            names=tuple(self.names[index] for index in order),
            distance=self.distance[np.ix_(order, order)],
            coordinates=None if self.coordinates is None else self.coordinates[order],
            origin=self.origin and self.origin.changed_by("its ports get another order or hub"),
            **per_port,
        )

    def with_hub(self, index: int) -> "Ports":
        """The same ports with this one first, and the others in their order."""
        if index == 0:
            return self
        return self.take(np.insert(np.delete(np.arange(len(self.names)), index), 0, index))
