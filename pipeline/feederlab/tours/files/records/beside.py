"""The files of records that lie beside an instance."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from feederlab.tours.files.records import solutions
from feederlab.tours.files.records.tables import FIRST_CHOICES, is_a_table_of_records

_OF_SOLUTIONS = re.compile(r"(?i)(best[ _-]?)?(sol|sols|solutions?|tours|bks|opt)")
# What may stand between the instance's name and the extension: a.opt.tour, a.vrp.sol, a.3877.sol.
_MIDDLE = re.compile(r"\.(?:(?P<cost>\d+(?:\.\d+)?)|opt|best|bks|vrp\w*|a?tsp|csv|txt)$")


class SolutionFile(NamedTuple):
    path: Path
    cost_in_its_name: str


class RecordFiles:
    """Those of one folder of instances. The case of their names does not matter."""

    def __init__(self, folder: Path) -> None:
        self._entries = _entries(folder)

    @cached_property
    def tables(self) -> list[Path]:
        found = [path for path in self._entries if is_a_table_of_records(path) and path.is_file()]
        order = {name: place for place, name in enumerate(FIRST_CHOICES)}
        return sorted(found, key=lambda path: order.get(path.name.lower(), len(order)))

    def solutions_of(self, instance: Path) -> list[SolutionFile]:
        return self._solutions.get(instance.stem.casefold(), [])

    @cached_property
    def _solutions(self) -> dict[str, list[SolutionFile]]:
        """By the stem of their instance."""
        stems = {path.stem.casefold() for path in self._entries if not _is_a_solution(path)}
        found = defaultdict(list)
        for path in filter(_is_a_solution, self._places()):
            stem, cost = path.stem.casefold(), ""
            if stem not in stems and (middle := self._middle(stem, stems)):
                stem, cost = stem[: middle.start()], middle["cost"] or ""
            found[stem].append(SolutionFile(path, cost))
        return found

    def _middle(self, stem: str, stems: set[str]) -> re.Match[str] | None:
        """Of "a.1.25", it is ".25" if there is an instance "a.1"."""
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
    return path.suffix.lower() in solutions.SUFFIXES


def _entries(folder: Path) -> list[Path]:
    with suppress(OSError):
        return sorted(folder.iterdir())
    return []
