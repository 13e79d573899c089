"""Finding the columns of a table that has a row for each pair of ports."""

from collections.abc import Sequence
from typing import NamedTuple

from feederlab.errors import InputError
from feederlab.formats.listing import folded
from feederlab.formats.options import ListOptions
from feederlab.formats.positions.locodes import look_up
from feederlab.formats.tables import headers
from feederlab.formats.tables.grid import Row
from feederlab.formats.tables.named_columns import columns_named
from feederlab.formats.tables.numbers import is_number

_ROLES = ("from", "to", "distance")
_OF_A_PORT = {"port", "harbour", "harbor", "hafen", "puerto", "locode", "unlocode", "unloc"}
_OF_NO_PORT = {
    "country",
    "countries",
    "land",
    "pays",
    "pais",
    "nation",
    "iso",
    "region",
    "state",
    "zone",
    "province",
    "continent",
    "area",
    "coast",
    "date",
    "time",
    "day",
    "type",
}


class PairColumns(NamedTuple):
    """`header` is a place in the grid's head. The columns of `distance` are added."""

    header: int
    ends: tuple[int, int]
    distance: Sequence[int]
    is_headed: bool = True


def find_pair_columns(head: Sequence[Row], options: ListOptions) -> PairColumns | None:
    told = {role: given for role in _ROLES if (given := getattr(options, f"{role}_column"))}
    named = {folded(part) for given in told.values() for part in given.split("+")}
    named = {part for part in named if not part.isdecimal()}
    for at, row in enumerate(head):
        if row.filled < 3 or not named <= set(folded("+".join(row.cells)).split("+")):
            continue
        found = {role: headers.columns_with(role, row.cells) for role in _ROLES}
        found |= {r: columns_named(given, row.cells, f"--{r}-column") for r, given in told.items()}
        if row.filled == 3 and len(found["distance"]) == 1 and not (found["from"] and found["to"]):
            found |= _unnamed_ends(row, found["distance"][0], head[at + 1 :])
        # "Distance to port" names no port, and "From (km)" is no distance.
        for role in ("from", "to"):
            found[role] = [c for c in found[role] if c not in found["distance"]] or found[role]
        if all(found.values()) and len({candidates[0] for candidates in found.values()}) == 3:
            if max(max(candidates) for candidates in found.values()) >= len(row.cells):
                break
            start, end = (_of_ports(role, found[role], row, head[at + 1 :]) for role in _ROLES[:2])
            added = found["distance"]
            distance = added if "distance" in told else [_only("distance", added, row)]
            return PairColumns(at, (start, end), distance)
    if told:
        raise InputError(
            "no row heads the columns of --from-column, --to-column and --distance-column."
        )
    return _without_a_header(head)


def _without_a_header(head: Sequence[Row]) -> PairColumns | None:
    """Two names and a number are a leg, if the two columns have names in common or are codes."""
    at = next((at for at, row in enumerate(head) if row.filled > 1), 0)
    rows = [row for row in head[at:] if row.filled > 1]
    if not rows or not all(is_number(row.cell(2)) for row in rows):
        return None
    starts, ends = ({row.cell(column) for row in rows} for column in (0, 1))
    are_legs = all(map(look_up, starts | ends)) or starts & ends
    are_names = not any(map(is_number, starts | ends)) and all(r.cell(0) != r.cell(1) for r in rows)
    if are_legs and are_names and any(is_number(cell) for row in rows for cell in row.cells[3:]):
        raise InputError("it looks like a table of legs. Head its columns from, to and distance.")
    return PairColumns(at - 1, (0, 1), [2], is_headed=False) if are_legs and are_names else None


def _unnamed_ends(header: Row, distance: int, rows: Sequence[Row]) -> dict[str, list[int]]:
    """Beside a distance, two columns that have names in common are the ends of its leg."""
    first, second = (c for c, cell in enumerate(header.cells) if cell and c != distance)
    shared = {row.cell(first) for row in rows} & {row.cell(second) for row in rows}
    headed = not any(map(is_number, header.cells))
    return {"from": [first], "to": [second]} if headed and shared - {""} else {}


def _of_ports(role: str, found: Sequence[int], header: Row, rows: Sequence[Row]) -> int:
    """Among columns such as from_country and from_port, one that tells the ports apart."""
    words = {column: set(headers.words_of(header.cells[column])) for column in found}
    found = [column for column in found if not words[column] & _OF_NO_PORT] or found
    found = [column for column in found if words[column] & _OF_A_PORT] or found
    together = {tuple(map(row.cell, found)) for row in rows}
    if all(len({row.cell(column) for row in rows}) == len(together) for column in found):
        # They are names for the same things. Both ends must go by the same kind of name.
        return min(
            found, key=lambda c: sorted(w for w in words[c] if headers.roles_of(w) != [role])
        )
    return _only(role, found, header)


def _only(role: str, found: Sequence[int], header: Row) -> int:
    if len(found) > 1:
        what = {"from": "where a leg starts", "to": "where a leg ends"}.get(role, "the distance")
        names = ", ".join(header.cells[column] for column in found)
        raise InputError(f"several columns may hold {what} ({names}). Choose with --{role}-column.")
    return found[0]
