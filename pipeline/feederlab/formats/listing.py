"""What a reader found in a file, before the hub and the distances are settled."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from feederlab.errors import InputError
from feederlab.problem.ports import Remark
from feederlab.support.limits import MAX_PORTS


@dataclass
class Cargo:
    """What a file says of cargo, stays and the fleet. `Ports` explains the fields.

    `per_port` has NaN for an empty cell, and `rows` the row of each port.
    """

    per_port: dict[str, NDArray[np.float64]] = field(default_factory=dict)
    rows: Sequence[int] = ()
    stay_is_distance: bool = False
    cargo_unit: str = ""
    capacity: float | None = None
    max_feeders: int | None = None
    remarks: list[Remark] = field(default_factory=list)


@dataclass
class Listing:
    """Ports in the file's order. `codes` are second names, such as UN/LOCODEs, or empty.

    `read_as` has phrases that tell the user what was taken for what.
    """

    names: list[str]
    codes: Sequence[str] = ()
    coordinates: NDArray[np.float64] | None = None
    geographic: bool = False
    distance: NDArray[np.float64] | None = None
    metric: str = "table"
    unit: str = "units"
    depot: int = 0
    d_max: float | None = None
    cargo: Cargo = field(default_factory=Cargo)
    sea_method: int = 0
    read_as: list[str] = field(default_factory=list)


def folded(name: str) -> str:
    """A name without case, accents and spaces, for matching."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    return "".join(c for c in letters if not (unicodedata.combining(c) or c.isspace()))


def some(words: Sequence[str], most: int = 12) -> str:
    """A list for a message, cut short if it is long."""
    more = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + more


def check_count(ports: int) -> None:
    if ports > MAX_PORTS:
        raise InputError(f"it has more than {MAX_PORTS:,} ports, which is the most allowed.")
