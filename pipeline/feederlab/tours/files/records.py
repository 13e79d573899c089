"""The solutions and the tables of records that lie beside an instance."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from feederlab.errors import InputError
from feederlab.formats.opening import error_context, open_text
from feederlab.formats.record_tables import Stated, tables_among, with_precision
from feederlab.support.limits import MAX_FILE_BYTES
from feederlab.tours.files.program_files import ROUTE_LINE
from feederlab.tours.files.route_files import solution_numbers
from feederlab.tours.model.route import Tours

SOLUTION_SUFFIXES = (".sol", ".tour")

_COST = re.compile(r"(?im)^\s*cost\s*[:=]?\s*(\d+(?:\.\d*)?)\s*$")
_TOUR_COST = re.compile(r"(?im)^\s*comment.*(?:\(|length\s*[:=]?\s*)(\d+(?:\.\d+)?)")

_OF_SOLUTIONS = re.compile(r"(?i)(best[ _-]?)?(sol|sols|solutions?|tours|bks|opt)")
# What may stand between the instance's name and the extension: a.opt.tour, a.vrp.sol, a.3877.sol.
_MIDDLE = re.compile(r"\.(?:(?P<cost>\d+(?:\.\d+)?)|opt|best|bks|vrp\w*|a?tsp|csv|txt)$")


class Solution(NamedTuple):
    tours: Tours
    stated: Stated | None


def looks_like_a_solution(beginning: str) -> bool:
    return bool(ROUTE_LINE.search(beginning)) or "TOUR_SECTION" in beginning.upper()


def read_solution(path: Path, names: Sequence[str], cost_in_its_name: str = "") -> Solution:
    """Read a solution, with its tours as indices into `names`, the instance's ports."""
    with error_context(path):
        with open_text(path, None) as file:
            text = file.read(MAX_FILE_BYTES)
        is_a_tour = "TOUR_SECTION" in text.upper()
        in_the_text = (_TOUR_COST if is_a_tour else _COST).search(text)
        index = {number: port for port, number in enumerate(solution_numbers(names))}
        try:
            tours = _tour(text, index) if is_a_tour else _routes(text, index)
        except ValueError:
            raise InputError("it has a route that is not all whole numbers.") from None
        except KeyError:
            raise InputError("it calls at a node that the instance lacks.") from None
        if not any(tours):
            raise InputError("it has no route.")
    cost = in_the_text[1] if in_the_text else cost_in_its_name
    return Solution(tuple(filter(None, tours)), with_precision(float(cost)) if cost else None)


def _routes(text: str, index: dict[int, int]) -> Tours:
    calls = ([index[int(word)] for word in line.split()] for line in ROUTE_LINE.findall(text))
    return tuple(tuple(filter(None, tour)) for tour in calls)  # Some write the hub at the ends.


def tours_of_a_ring(text: str, n_ports: int) -> Tours:
    """The tours of a tour file, for an instance whose hub is node 1."""
    return _tour(text, {port: port for port in range(n_ports)})


def _tour(text: str, index: dict[int, int]) -> Tours:
    """The tours of a ring whose nodes count from 1, and which may start anywhere.

    LKH numbers a copy of the hub for each further feeder, after the instance's own nodes.
    """
    words = re.split(r"-1\b|EOF", text.upper().partition("TOUR_SECTION")[2])[0].split()
    copies = dict.fromkeys(range(len(index), len(words)), 0)
    ring = list(map((index | copies).__getitem__, (int(word) - 1 for word in words)))
    hub = ring.index(0) if 0 in ring else 0
    runs = groupby(ring[hub:] + ring[:hub], key=bool)
    return tuple(tuple(calls) for is_a_tour, calls in runs if is_a_tour)


class SolutionFile(NamedTuple):
    path: Path
    cost_in_its_name: str


class RecordFiles:
    """The files of records in one folder of instances. The case of their names does not matter."""

    def __init__(self, folder: Path) -> None:
        self._entries = _entries(folder)

    @cached_property
    def tables(self) -> list[Path]:
        return tables_among(self._entries)

    def solutions_of(self, instance: Path) -> list[SolutionFile]:
        return self._solutions.get(instance.stem.casefold(), [])

    @cached_property
    def _solutions(self) -> dict[str, list[SolutionFile]]:
        """The files of solutions, by the stem of their instance."""
        stems = {path.stem.casefold() for path in self._entries if not _is_a_solution(path)}
        found = defaultdict(list)
        for path in filter(_is_a_solution, self._places()):
            stem, cost = path.stem.casefold(), ""
            if stem not in stems and (middle := self._middle(stem, stems)):
                stem, cost = stem[: middle.start()], middle["cost"] or ""
            found[stem].append(SolutionFile(path, cost))
        return found

    def _middle(self, stem: str, stems: set[str]) -> re.Match[str] | None:
        """What follows an instance's name: ".25" in "a.1.25", if there is an instance "a.1"."""
        matches = (_MIDDLE.match(stem, dot.start()) for dot in re.finditer(r"\.", stem))
        fitting = [match for match in matches if match and stem[: match.start()] in stems]
        return fitting[-1] if fitting else None

    def _places(self) -> Iterator[Path]:
        """The folder's own files, and those of a folder of solutions in it."""
        yield from self._entries
        for path in self._entries:
            if _OF_SOLUTIONS.fullmatch(path.name):
                yield from _entries(path)


def _is_a_solution(path: Path) -> bool:
    return path.suffix.lower() in SOLUTION_SUFFIXES


def _entries(folder: Path) -> list[Path]:
    with suppress(OSError):
        return sorted(folder.iterdir())
    return []
