"""Files of best known routes: a table of their lengths, a VRPLIB solution, or a TSPLIB tour."""

import contextlib
import math
import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from feederlab.errors import InputError
from feederlab.formats.tables.grid import Grid, text_grid
from feederlab.formats.tables.headers import words_of
from feederlab.formats.tables.numbers import is_blank, read_numbers
from feederlab.formats.tables.text import blamed, open_text
from feederlab.support.limits import MAX_FILE_BYTES
from feederlab.tours.files.program_files import ROUTE_LINE
from feederlab.tours.files.route_files import solution_numbers
from feederlab.tours.model.route import Tours

TABLES = ("best.csv", "optima.csv")

# For each column its words, the best first.
_HEADINGS = {
    "instance": ("instance", "file", "problem", "name"),
    "length": ("length", "best", "bks", "optimum", "opt", "longest", "cost", "ub", "record"),
    "feeders": ("feeders",),
}
_COST = re.compile(r"(?im)^\s*cost\s*[:=]?\s*(\d+(?:\.\d*)?)\s*$")
_TOUR_COST = re.compile(r"(?im)^\s*comment.*(?:\(|length\s*[:=]?\s*)(\d+(?:\.\d+)?)")


class Stated(NamedTuple):
    """A length as a file gives it. `step` is the worth of its last digit."""

    length: float
    step: float
    feeders: int | None = None


class Solution(NamedTuple):
    tours: Tours
    stated: Stated | None


def _stated(length: float) -> Stated:
    decimals = len(np.format_float_positional(length).partition(".")[2])
    return Stated(length, 10.0**-decimals)


def _columns(headings: Sequence[str]) -> dict[str, int]:
    words = [words_of(heading) for heading in headings]
    found: dict[str, int] = {}
    for role, known in _HEADINGS.items():
        fitting = (c for word in known for c, heading in enumerate(words) if word in heading)
        if (column := next((c for c in fitting if c not in found.values()), None)) is not None:
            found[role] = column
    return found


def is_a_table_of_records(path: Path) -> bool:
    if path.name.lower() in TABLES:
        return True
    if path.suffix.lower() in (".csv", ".tsv") and path.is_file():
        with (
            contextlib.suppress(OSError),
            path.open(encoding="utf-8-sig", errors="replace") as file,
        ):
            headings = re.split(r"[,;\t|]", file.readline(1000))
            columns = _columns(headings)
            named = {"instance", "file"} & set(words_of(headings[columns.get("instance", 0)]))
            return bool(named) and "length" in columns
    return False


def read_table(path: Path) -> dict[str, list[Stated]]:
    """By the instance's name as it is written, in lower case. An empty length is no record."""
    with blamed(path), open_text(path, None) as file:
        return _records_in(text_grid(file))


def _records_in(grid: Grid) -> dict[str, list[Stated]]:
    headers = ((at, row, _columns(row.cells)) for at, row in enumerate(grid.head))
    found = next(
        (candidate for candidate in headers if candidate[2].keys() >= {"instance", "length"}), None
    )
    if found is None:
        raise InputError("a table of records needs the columns instance and length.")
    at, header, columns = found
    rows = [row for row in grid.rows(at + 1) if not is_blank(row.cell(columns["length"]))]
    numeric = [columns[role] for role in ("length", "feeders") if role in columns]
    numbers = read_numbers(
        {row.cell(c): row.number for row in rows for c in numeric}, grid.separator
    )
    records: dict[str, list[Stated]] = defaultdict(list)
    for row in rows:
        name = row.cell(columns["instance"])
        text = row.cell(columns["length"])
        if not numbers[text] > 0 or not name:
            raise InputError(f"row {row.number} needs an instance, and a length above 0.")
        if grid.separator and any(row.cells[len(header.cells) :]):
            raise InputError(f"row {row.number} has more cells than the header.")
        fleet = numbers[row.cell(columns["feeders"])] if "feeders" in columns else math.nan
        record = _stated(numbers[text])._replace(feeders=int(fleet) if fleet > 0 else None)
        by_fleet = records[name.casefold()]
        if any(o.feeders == record.feeders and o.length != record.length for o in by_fleet):
            raise InputError(f"row {row.number} gives {name} a second length.")
        by_fleet.append(record)
    return dict(records)


def solution_beside(instance: Path) -> Path | None:
    names = (instance.stem + ".sol", instance.name + ".sol", instance.stem + ".opt.tour")
    return next((path for name in names if (path := instance.with_name(name)).is_file()), None)


def read_solution(path: Path, names: Sequence[str]) -> Solution:
    """Its tours as indices into `names`, the instance's ports."""
    with blamed(path):
        with open_text(path, None) as file:
            text = file.read(MAX_FILE_BYTES)
        is_a_tour = path.suffix == ".tour"
        cost = (_TOUR_COST if is_a_tour else _COST).search(text)
        index = {number: port for port, number in enumerate(solution_numbers(names))}
        try:
            tours = _tour(text, index) if is_a_tour else _routes(text, index)
        except ValueError:
            raise InputError("it has a route that is not all whole numbers.") from None
        except KeyError:
            raise InputError("it calls at a node that the instance lacks.") from None
        if not any(tours):
            raise InputError("it has no route.")
        return Solution(tuple(filter(None, tours)), cost and _stated(float(cost[1])))


def _routes(text: str, index: dict[int, int]) -> Tours:
    calls = ([index[int(word)] for word in line.split()] for line in ROUTE_LINE.findall(text))
    return tuple(tuple(filter(None, tour)) for tour in calls)  # Some write the hub at the ends.


def _tour(text: str, index: dict[int, int]) -> Tours:
    """Its nodes count from 1, and it may start anywhere."""
    words = re.split(r"-1\b|EOF", text.upper().partition("TOUR_SECTION")[2])[0].split()
    ring = [index[int(word) - 1] for word in words]
    hub = ring.index(0) if 0 in ring else 0
    return (tuple(filter(None, ring[hub:] + ring[:hub])),)
