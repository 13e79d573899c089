"""A user's own distances: a square table or a row for each pair, and what a gap in it means."""

import logging
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from feederlab.errors import InputError, suggestion
from feederlab.formats.listing import L, Listing, check_count, folded
from feederlab.formats.options import ListOptions
from feederlab.formats.positions.locodes import look_up
from feederlab.formats.quantities.cells import Quantities, read_quantities
from feederlab.formats.quantities.headings import distance_unit, with_unit
from feederlab.formats.quantities.units import DISTANCE, TIME, Unit, unknown
from feederlab.formats.tables import headers
from feederlab.formats.tables.grid import Grid, Row, rows_by_cell
from feederlab.formats.tables.headers import columns_named
from feederlab.formats.tables.numbers import Notation, is_blank, is_forbidding, is_number
from feederlab.formats.unread.account import Account
from feederlab.formats.unread.judging import (
    OF_UNITS,
    classify_leftover,
    has_words,
    leftover_columns,
)
from feederlab.support.arrays import Floats
from feederlab.support.words import comma_list

log = logging.getLogger(__name__)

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

Chosen = NDArray[np.bool_]

# A number is no distance if it is this many times all smaller ones; at less it may look like none.
_HUGE, _SUSPECT = 1000, 5
_USUAL_HUGE = (2**15 - 1, 2**16 - 1, 2**31 - 1, 2**32 - 1, 2**63 - 1)
_ALIKE = 0.02
_MOST_PAIRS_NAMED = 5
_ROUNDED_ABOVE = 20  # Whole distances that go beyond this have likely been rounded.


class PairColumns(NamedTuple):
    """The columns of a table of pairs. `header` is a row of the head, and `distance` is summed."""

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
    """Take two names and a number for a leg, if the two columns share names or hold codes."""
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
    """The ends of a leg without known headings: two columns that have names in common."""
    first, second = (c for c, cell in enumerate(header.cells) if cell and c != distance)
    shared = {row.cell(first) for row in rows} & {row.cell(second) for row in rows}
    headed = not any(map(is_number, header.cells))
    return {"from": [first], "to": [second]} if headed and shared - {""} else {}


def _of_ports(role: str, found: Sequence[int], header: Row, rows: Sequence[Row]) -> int:
    """The column that tells the ports apart, among such as from_country and from_port."""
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


def read_table(grid: Grid, options: ListOptions) -> Listing | None:
    """The table, with NaN where it has no distance; None if the grid is no distance table."""
    notation = Notation(grid.separator, options.thousands)
    if found := find_pair_columns(grid.head, options):
        return _read_pairs(grid, found, notation)
    start = next((at for at, row in enumerate(grid.head) if row.filled > 1), None)
    return None if start is None else _square(grid, start, notation)


def _read_pairs(grid: Grid, columns: PairColumns, notation: Notation) -> Listing:
    """Read a table with a row per leg. If a leg has several, the shortest counts."""
    numbered = [f"column {number}" for number in range(1, len(grid.head[-1].cells) + 1)]
    headings = grid.head[columns.header].cells if columns.is_headed else numbered
    rows = [row for row in grid.rows(columns.header + 1) if row.cells != headings]
    names: dict[str, int] = {}
    spelled: dict[str, str] = {}
    pairs = []
    for row in rows:
        if not all(map(row.cell, columns.ends)):
            raise InputError(f"row {row.number} does not name both of its ports.")
        if grid.separator and any(row.cells[len(headings) :]):
            raise InputError(f"row {row.number} has more cells than the header.")
        ends = (spelled.setdefault(name.casefold(), name) for name in map(row.cell, columns.ends))
        pairs.append([names.setdefault(name, len(names)) for name in ends])
        check_count(len(names))
    given, unit = _legs(rows, columns.distance, headings, notation)
    distance = np.full((len(names), len(names)), np.nan)
    places = tuple(np.array(pairs, int).reshape(-1, 2).T)
    np.fmin.at(distance, places, given)
    start, end = (repr(headings[column]) for column in columns.ends)
    added = " + ".join(repr(headings[column]) for column in columns.distance)
    read_as = [f"legs from {start} to {end} in {added}"]
    if (distance[places] < given).any():
        read_as.append("the shortest of several for a pair")
    others = leftover_columns(rows, headings, [*columns.ends, *columns.distance])
    of_units = [c for c, other in others.items() if has_words(OF_UNITS, other.name)]
    if of_units and unit is None:
        cells = list(dict.fromkeys(others.pop(of_units[0]).cells))
        unit = _unit_in_titles(cells) if len(cells) == 1 else None
        unit = unit or unknown(", ".join(cells))
    listing = Listing(
        names=list(names),
        distance=distance,
        read_as=read_as,
        comments=[row.text for row in grid.head[: columns.header + (not columns.is_headed)]],
        account=Account(tuple(map(classify_leftover, others.values()))),
    )
    return with_unit(listing, unit or _unit_in_titles(listing.comments))


def _legs(
    rows: Sequence[Row], columns: Sequence[int], headings: Sequence[str], notation: Notation
) -> tuple[Floats, Unit | None]:
    """Each row's sum of these columns, and its unit."""
    total = np.zeros(len(rows))
    units = set()
    for column in columns:
        rows_of = rows_by_cell(rows, column)
        values, unit = _distances(rows_of, distance_unit(headings[column]), notation)
        total += [values[row.cell(column)] for row in rows]
        units.add(unit)
    if len(units - {None}) > 1:
        raise InputError("the columns of distances have different units. Convert one.")
    return total, next(filter(None, units), None)


def _unit_in_titles(titles: Sequence[str]) -> Unit | None:
    """A title has all manner of words, so only the name of a unit counts there."""
    words = [word for title in titles for word in headers.tokens_of(title) if word != "sea"]
    units = {DISTANCE.units[word] for word in words if word in DISTANCE.units}
    if len(units) == 1:
        return units.pop()
    others = {word for word in words if len(word) > 1} & {*DISTANCE.doubtful, *TIME.units}
    is_in_doubt = units or others
    return unknown(" ".join(titles)) if is_in_doubt else None


def _is_value(cell: str) -> bool:
    return is_blank(cell) or is_number(cell) or is_forbidding(cell)


def _square(grid: Grid, start: int, notation: Notation) -> Listing | None:
    """Ports may be named above the columns, before the rows, both, or not at all."""
    top, *below = grid.head[start:]
    margin = min(next(c for c, cell in enumerate(r.cells) if cell) for r in grid.head[start:])
    across = _trimmed(top.cells[margin:])
    down = [row.cell(margin) for row in below]
    diagonal = {row.cell(margin + place) for place, row in enumerate([top, *below])}
    is_marked = all(is_blank(cell) or is_forbidding(cell) for cell in diagonal)
    bare = all(map(_is_value, across)) and (is_number(across[0]) or is_marked)
    both = (
        not bare and down and 2 * len(set(map(folded, down)) & set(map(folded, across))) > len(down)
    )
    columns_named = not bare and not any(is_blank(cell) or is_number(cell) for cell in across)
    if both:
        lacks_corner = folded(across[0]) in map(folded, down)
        names, labelled = across if lacks_corner else across[1:], True
    elif bare or (columns_named and all(map(_is_value, down))):
        names, labelled = [] if bare else across, False
    elif all(map(_is_value, across[1:])):
        names, labelled = [], True
    else:
        return None
    first = margin + labelled
    body = grid.head[start + bool(names) :]
    on_diagonal = {row.cell(first + place) for place, row in enumerate(body)}
    zeros = all(is_blank(cell) or not cell.strip("0.,") for cell in on_diagonal)
    if not both and not (len(body) > 1 and (zeros or len(on_diagonal) == 1)):
        return None  # A table's diagonal is zero, or some one number that forbids it.
    if not both and max(len(row.cells) for row in body) - first < len(body) - 1:
        return None
    corner = across[0] if both and len(names) < len(across) else ""
    titles = [row.text for row in grid.head[:start]]
    unit = distance_unit(corner) or _unit_in_titles([*titles, corner])
    table = _square_rows(grid.rows(start + bool(names)), names, first, labelled, unit, notation)
    assert table.distance is not None
    is_turned = re.match(r"(?i)(to|nach)\W+(from|von)\b", corner)
    if is_turned and (table.distance > table.distance.T).any():
        raise InputError(
            f"its corner says {corner!r}, but a row is where a leg starts. Turn the table, or if "
            "the rows are the starts, write from/to there."
        )
    return replace(table, comments=titles)


def _square_rows(
    body: Iterable[Row],
    names: list[str],
    first: int,
    labelled: bool,
    unit: Unit | None,
    notation: Notation,
) -> Listing:
    """Read the distances from column `first` on. If `labelled`, a name stands before each row."""
    check_count(len(names))
    rows: list[Row] = []
    rows_of: dict[str, int] = {"": 0}
    alike: dict[str, str] = {}  # so that a million equal cells are one string
    for row in body:
        cells = [alike.setdefault(cell, cell) for cell in _trimmed(row.cells[first:])]
        check_count(max(len(cells), len(rows) + 1))
        rows_of |= {cell: row.number for cell in cells if cell not in rows_of}
        rows.append(Row(row.number, [row.cell(first - 1) if labelled else "", *cells]))
    labels = [row.cells[0] for row in rows]
    names = names or (labels if labelled else [str(place + 1) for place in range(len(rows))])
    if not labelled and len(rows) != len(names):
        raise InputError(f"it has {len(names)} columns of distances, but {len(rows)} rows.")
    for some_names in (names, labels if labelled else []):
        if len(set(some_names)) < len(some_names) or not all(some_names):
            raise InputError("each row and each column of distances needs a name of its own.")
    if name := next(filter(headers.is_a_total, [*names, *labels]), None):
        raise InputError(f"{name!r} is a total, not a port. Remove its row and its column.")
    values, unit = _distances(rows_of, unit, notation)
    find = _Finder(names)
    distance = np.full((len(names), len(names)), np.nan)
    seen = set[int]()
    for place, row in enumerate(rows):
        if len(row.cells) - 1 > len(names):
            raise InputError(
                f"row {row.number} has {len(row.cells) - 1} distances, but there are "
                f"{len(names)} ports."
            )
        if labelled and (place := find(row.cells[0])) < 0:
            raise InputError(
                f"row {row.number}: {row.cells[0]} has no column.{suggestion(row.cells[0], names)}"
            )
        if place in seen:
            raise InputError(f"row {row.number} is the second for {names[place]}.")
        seen.add(place)
        distance[place, : len(row.cells) - 1] = [values[cell] for cell in row.cells[1:]]
    read_as = ["a square table, from its rows to its columns"]
    return with_unit(Listing(names, distance=distance, read_as=read_as), unit)


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((column + 1 for column, cell in enumerate(cells) if cell), default=0)]


def _distances(rows_of: dict[str, int], unit: Unit | None, notation: Notation) -> Quantities:
    forbidden = dict.fromkeys(filter(is_forbidding, rows_of), np.inf)
    others = {cell: row for cell, row in rows_of.items() if cell not in forbidden}
    values, unit = read_quantities(others, DISTANCE, unit, notation)
    for cell, value in values.items():
        if value < 0:
            raise InputError(
                f"row {rows_of[cell]}: the distance {cell} is negative. To forbid a leg, write x."
            )
    return Quantities(values | forbidden, unit)


class _Finder:
    """The place of a name, exactly or else without case and accents; -1 if it has none."""

    def __init__(self, names: Sequence[str]) -> None:
        self._exact = {name: place for place, name in enumerate(names)}
        self._near: dict[str, int] = {}
        for place, name in enumerate(map(folded, names)):
            self._near[name] = -1 if name in self._near else place

    def __call__(self, name: str) -> int:
        return self._exact.get(name, self._near.get(folded(name), -1))


def with_table_distances(table: Listing, listing: L, must_have_all: bool = True) -> L:
    """The listing with the table's distances between its ports, matched by name or by code."""
    assert table.distance is not None
    find = _Finder(table.names)
    known_as = zip(*filter(None, [listing.names, listing.codes, listing.as_written]), strict=True)
    places = [next((place for place in map(find, names) if place >= 0), -1) for names in known_as]
    if max(places) < 0 and table.names == [str(place + 1) for place in range(len(places))]:
        places = list(range(len(places)))  # A table without names is in the list's order.
    absent = [name for name, place in zip(listing.names, places, strict=True) if place < 0]
    if absent and must_have_all:
        text = f"it has no distances for {comma_list(absent)}.{suggestion(absent[0], table.names)}"
        raise InputError(" ".join([text, *listing.guesses]))
    distance = table.distance[np.ix_(places, places)]
    distance[np.equal.outer(places, places)] = 0.0  # Several rows may be calls at one port.
    distance[np.less(places, 0)] = distance[:, np.less(places, 0)] = np.nan
    return replace(
        listing,
        distance=distance,
        metric="table",
        unit=table.unit,
        unknown_unit=table.unknown_unit,
        read_as=listing.read_as + table.read_as,
    )


def resolve_gaps(distance: Floats, names: Sequence[str], zeros: str | None) -> Floats:
    """A distance for every leg, which is infinite for a forbidden one. It reuses `distance`."""
    np.fill_diagonal(distance, 0.0)
    _forbid_huge(distance, names)
    if zeros != "distance":
        empty_a_filled_triangle(distance)
    distance = _mirrored(distance, names)
    if zeros != "distance" and (doubtful := _doubtful_zeros(distance)).any():
        if zeros != "forbidden":
            raise InputError(
                f"the distance is 0 from {_pair_names(doubtful, names)}, though they are not at "
                "one spot, since their other distances differ. A 0 may mean that there is no such "
                "leg (--zeros forbidden), or a leg that costs nothing (--zeros distance)."
            )
        distance[doubtful] = np.inf
    return distance


def _pair_names(chosen: Chosen, names: Sequence[str], word: str = "to") -> str:
    """The chosen pairs for a message, each once even if both directions are chosen."""
    pairs = np.argwhere(chosen & ~np.tril(chosen.T))
    more = (
        f", and {len(pairs) - _MOST_PAIRS_NAMED:,} more" if len(pairs) > _MOST_PAIRS_NAMED else ""
    )
    return (
        "; ".join(f"{names[start]} {word} {names[end]}" for start, end in pairs[:_MOST_PAIRS_NAMED])
        + more
    )


def _forbid_huge(distance: Floats, names: Sequence[str]) -> None:
    """Forbid the legs above the last leap to numbers that look made up, such as 999999."""
    ceiling = np.max(distance, where=np.isfinite(distance), initial=0)
    least, looks_made_up = np.inf, True
    for _ in range(4):  # A table may use a few different ones.
        below = np.max(distance, where=distance < ceiling, initial=0)
        if not below:
            break
        is_a_power_of_ten = f"{ceiling:.14e}".startswith("1.00000000000000")
        looks_made_up &= _is_all_nines(ceiling) or (is_a_power_of_ten and float(ceiling) >= 1e6)
        if ceiling >= _HUGE * below and (looks_made_up or _has_detours(distance, ceiling)):
            least = ceiling
        elif least == np.inf and _is_all_nines(ceiling) and ceiling >= _SUSPECT * below:
            log.warning(
                "%s is taken as a distance, from %s. If it forbids the leg, write x instead.",
                f"{ceiling:.15g}",
                _pair_names(distance == ceiling, names),
            )
        ceiling = below
    if least < np.inf:
        huge = np.isfinite(distance) & (distance >= least)
        log.warning(
            "%s is too large for a distance, so it forbids the leg from %s.",
            f"{least:.15g}",
            _pair_names(huge, names),
        )
        distance[huge] = np.inf


def _is_all_nines(value: float) -> bool:
    return bool(re.fullmatch(r"9{3,}(\.9+)?", f"{value:.15g}")) or value in _USUAL_HUGE


def _has_detours(distance: Floats, least: float) -> bool:
    """Whether shorter legs join all ports, so that no real leg could be this long."""
    short = (distance < least) | (least > distance.T)
    reached = frontier = np.arange(len(short)) == 0
    while frontier.any():
        frontier = short[frontier].any(axis=0) & ~reached
        reached = reached | frontier
    longest = np.max(distance, where=distance < least, initial=0)
    return bool(reached.all() and least > 10 * len(short) * longest)


def empty_a_filled_triangle(distance: Floats) -> None:
    """Empty a triangle of all zeros or all crosses, where the other one has the distances."""
    below = np.tri(len(distance), k=-1, dtype=bool)
    for filled in (below, below.T):
        given, others = distance[filled], distance.T[filled]
        is_blank = (given == 0) | np.isnan(given)
        is_crossed = len(distance) > 2 and np.isinf(given).all()
        if (is_blank.all() or is_crossed) and ((others > 0) & (others < np.inf)).any():
            distance[filled] = np.nan
            return


def _mirrored(distance: Floats, names: Sequence[str]) -> Floats:
    """Fill a missing distance from the other direction, and refuse a pair that has neither."""
    absent = np.isnan(distance)
    unknown = absent & absent.T
    without_any = unknown.sum(axis=1) == len(names) - 1
    if alone := [names[port] for port in np.flatnonzero(without_any).tolist()]:
        raise InputError(f"it has no distances for {comma_list(alone)}.")
    if unknown.any():
        raise InputError(
            f"{unknown.sum() // 2:,} of its pairs of ports have no distance, such as "
            f"{_pair_names(unknown, names, 'and')}. Every pair needs one, or an x to forbid the "
            "leg."
        )
    if absent.any():
        start, end = np.argwhere(absent)[0]
        log.warning(
            "%s pairs have a distance in one direction only, such as %s to %s. "
            "It is used for the way back too.",
            f"{absent.sum():,}",
            names[end],
            names[start],
        )
    return np.where(absent, distance.T, distance)


def _doubtful_zeros(distance: Floats) -> Chosen:
    """The zeros between ports that are not at one spot, since their other distances differ."""
    doubtful = distance == 0
    np.fill_diagonal(doubtful, False)
    if not doubtful.any():
        return doubtful
    finite = np.where(np.isinf(distance), np.nan, distance)
    rounding = 1.0 if not (finite % 1 > 0).any() and np.nanmax(finite) > _ROUNDED_ABOVE else 0.0
    for start in np.flatnonzero(doubtful.any(axis=1)):
        ends = np.flatnonzero(doubtful[start])
        apart = np.abs(finite[ends] - finite[start]) > _ALIKE * finite[start] + rounding
        doubtful[start, ends] = apart.any(axis=1)
    return doubtful
