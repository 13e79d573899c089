"""What a reader found in a file: ports, with their positions or their distances."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from feederlab.errors import InputError
from feederlab.formats.tables.grid import Leftover, Row
from feederlab.formats.tables.numbers import Notation
from feederlab.formats.unread.account import Account
from feederlab.support.arrays import Floats
from feederlab.support.limits import MAX_PORTS
from feederlab.support.words import unaccented


class OtherColumns(NamedTuple):
    """What a port list has beside names and positions, for a kind of problem to read.

    Attributes:
        rows: The row of each port.
        taken: The columns that gave the names and the positions.
        notation: How the file writes its numbers.
        beside: What else the file holds, such as other keys.
        comments: Its titles and comments.
    """

    rows: Sequence[Row]
    headings: Sequence[str]
    taken: frozenset[int]
    notation: Notation
    beside: Sequence[Leftover] = ()
    comments: Sequence[str] = ()


@dataclass
class Listing:
    """Ports in the file's order.

    Attributes:
        codes: Second names, such as UN/LOCODEs, or empty.
        as_written: The names before those that several rows have were numbered, or empty.
        unknown_unit: What the file gives as the unit of its distances, if that is not known.
        read_as: Phrases that tell the user what was taken for what.
        guesses: Sentences on the encodings that were guessed.
        doubts: Warnings on positions that look wrong.
        comments: Its titles and comments.
        account: What was not read. `other_columns` and `comments` are not in it yet.
    """

    names: list[str]
    codes: Sequence[str] = ()
    as_written: Sequence[str] = ()
    coordinates: Floats | None = None
    geographic: bool = False
    distance: Floats | None = None
    metric: str = "table"
    unit: str = "units"
    unknown_unit: str = ""
    other_columns: OtherColumns | None = None
    sea_method: int = 0
    read_as: list[str] = field(default_factory=list)
    guesses: Sequence[str] = ()
    doubts: Sequence[str] = ()
    comments: Sequence[str] = ()
    account: Account = field(default_factory=Account)


L = TypeVar("L", bound=Listing)  # A kind of problem may have a listing of its own.


def folded(name: str) -> str:
    """A name without case, accents and spaces, for matching."""
    return "".join(unaccented(name).split())


def check_count(ports: int) -> None:
    if ports > MAX_PORTS:
        raise InputError(f"it has more than {MAX_PORTS:,} ports, which is the most allowed.")
