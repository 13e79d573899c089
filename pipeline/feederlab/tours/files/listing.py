"""What a reader found in a file about tours, before the hub and the distances are settled."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from feederlab.formats.listing import Listing
from feederlab.support.arrays import Floats
from feederlab.tours.model.ports import Remark


@dataclass
class Cargo:
    """What a file says of cargo, stays and the fleet. `Ports` explains the fields.

    `per_port` has NaN for an empty cell, and `rows` the row of each port.
    """

    per_port: dict[str, Floats] = field(default_factory=dict)
    rows: Sequence[int] = ()
    stay_is_distance: bool = False
    cargo_unit: str = ""
    capacity: float | None = None
    max_feeders: int | None = None
    columns: dict[str, tuple[str, ...]] = field(default_factory=dict)
    remarks: list[Remark] = field(default_factory=list)


@dataclass
class TourListing(Listing):
    """A listing with what tours add. `depots` are the file's hubs, and `Ports` has the others."""

    depots: Sequence[int] = ()
    is_for_one_tour: bool = False
    d_max: float | None = None
    cargo: Cargo = field(default_factory=Cargo)
