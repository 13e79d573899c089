"""A published route: a VRPLIB solution, or a tour as TSPLIB and LKH write it."""

import re
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from feederlab.errors import InputError
from feederlab.formats.opening import error_context, open_text
from feederlab.support.limits import MAX_FILE_BYTES
from feederlab.tours.files.program_files import ROUTE_LINE
from feederlab.tours.files.records.stated import Stated, stated
from feederlab.tours.files.route_files import solution_numbers
from feederlab.tours.model.route import Tours

SUFFIXES = (".sol", ".tour")

_COST = re.compile(r"(?im)^\s*cost\s*[:=]?\s*(\d+(?:\.\d*)?)\s*$")
_TOUR_COST = re.compile(r"(?im)^\s*comment.*(?:\(|length\s*[:=]?\s*)(\d+(?:\.\d+)?)")


class Solution(NamedTuple):
    tours: Tours
    stated: Stated | None


def looks_like_one(beginning: str) -> bool:
    return bool(ROUTE_LINE.search(beginning)) or "TOUR_SECTION" in beginning.upper()


def read_solution(path: Path, names: Sequence[str], cost_in_its_name: str = "") -> Solution:
    """Its tours as indices into `names`, the instance's ports."""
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
    return Solution(tuple(filter(None, tours)), stated(float(cost)) if cost else None)


def _routes(text: str, index: dict[int, int]) -> Tours:
    calls = ([index[int(word)] for word in line.split()] for line in ROUTE_LINE.findall(text))
    return tuple(tuple(filter(None, tour)) for tour in calls)  # Some write the hub at the ends.


def tours_of_a_ring(text: str, n_ports: int) -> Tours:
    """Those of a tour file, for an instance whose hub is node 1."""
    return _tour(text, {port: port for port in range(n_ports)})


def _tour(text: str, index: dict[int, int]) -> Tours:
    """Its nodes count from 1, and it may start anywhere.

    LKH numbers a copy of the hub for each further feeder, after the instance's own nodes.
    """
    words = re.split(r"-1\b|EOF", text.upper().partition("TOUR_SECTION")[2])[0].split()
    copies = dict.fromkeys(range(len(index), len(words)), 0)
    ring = list(map((index | copies).__getitem__, (int(word) - 1 for word in words)))
    hub = ring.index(0) if 0 in ring else 0
    runs = groupby(ring[hub:] + ring[:hub], key=bool)
    return tuple(tuple(calls) for is_a_tour, calls in runs if is_a_tour)
