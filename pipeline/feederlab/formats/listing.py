"""What a reader found in a file: ports, with their positions or their distances."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from feederlab.errors import InputError
from feederlab.formats.tables.grid import Row
from feederlab.support.arrays import Floats
from feederlab.support.limits import MAX_PORTS


class OtherColumns(NamedTuple):
    """What a port list has beside names and positions, for a kind of problem to read.

    Attributes:
        rows: The row of each port.
        taken: The columns that gave the names and the positions.
        separator: The sign between the file's cells, which tells how its numbers may be written.
    """

    rows: Sequence[Row]
    headings: Sequence[str]
    taken: frozenset[int]
    separator: str


@dataclass
class Listing:
    """Ports in the file's order. `codes` are second names, such as UN/LOCODEs, or empty.

    `read_as` has phrases that tell the user what was taken for what.
    """

    names: list[str]
    codes: Sequence[str] = ()
    coordinates: Floats | None = None
    geographic: bool = False
    distance: Floats | None = None
    metric: str = "table"
    unit: str = "units"
    other_columns: OtherColumns | None = None
    sea_method: int = 0
    read_as: list[str] = field(default_factory=list)


L = TypeVar("L", bound=Listing)  # A kind of problem may have a listing of its own.


def folded(name: str) -> str:
    """A name without case, accents and spaces, for matching."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    return "".join(c for c in letters if not (unicodedata.combining(c) or c.isspace()))


def check_count(ports: int) -> None:
    if ports > MAX_PORTS:
        raise InputError(f"it has more than {MAX_PORTS:,} ports, which is the most allowed.")
