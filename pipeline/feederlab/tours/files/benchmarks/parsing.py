"""The text of a benchmark file as TSPLIB's keywords and sections. Solomon's form has the same."""

import re
from array import array
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from feederlab.errors import InputError
from feederlab.formats.listing import check_count
from feederlab.support.arrays import Floats
from feederlab.tours.files.benchmarks import vrplib
from feederlab.tours.files.options import FileOptions

OF_PLACES = ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION")
AFTER_THE_END = "the lines after EOF"

_READ = (*OF_PLACES, "EDGE_WEIGHT_SECTION", "DEPOT_SECTION")
_SIGNS = re.compile(r"(?im)^\s*((DIMENSION|EDGE_WEIGHT_TYPE)\s*:|(NODE_COORD|EDGE_WEIGHT)_SECTION)")
_KEYWORD = re.compile(r"([A-Za-z][\w-]*)\s*:?\s*(.*)")
_SOLOMON = re.compile(
    r"(?im)^\s*NUMBER\s+CAPACITY\s+(\S+)\s+(\S+)\s+CUSTOMERS?\s+CUST\s*NO\.?\s+XCOORD.*$"
)
_BLANKS = " \t\n\x1a\ufeff\xa0"
_LARGEST_NUMBER = 1e100  # Sums of larger ones might overflow.
_MOST_DIGITS = 29
_SOLOMONS_COLUMNS = 7


@dataclass
class Parsed:
    """`header` has every keyword with its value, and `sections` the numbers of those read."""

    form: str
    header: dict[str, str] = field(default_factory=dict)
    sections: dict[str, Floats] = field(default_factory=dict)
    comments: list[str] = field(default_factory=list)


def is_tsplib(beginning: str) -> bool:
    return bool(_SIGNS.search(beginning))


def is_solomon(beginning: str) -> bool:
    return bool(_SOLOMON.search(beginning))


def parse_tsplib(file: Iterable[str], options: FileOptions) -> Parsed:
    wanted = _READ if options.ignore_cargo else _READ + vrplib.SECTIONS
    parsed = Parsed("TSPLIB")
    numbers: dict[str, array[float]] = {}
    section = None
    lines = enumerate((line.strip(_BLANKS) for line in file), 1)
    for number, line in lines:
        if found := _KEYWORD.fullmatch(line):
            keyword, line = found[1].upper(), found[2]
            if keyword == "EOF":
                break
            section = keyword if keyword.endswith("_SECTION") else None
            _enter(parsed, keyword, line)
        elif line and not section:
            parsed.comments.append(line)
        if section and section in wanted:
            numbers.setdefault(section, array("d")).extend(_numbers(line, number, section))
            if section == "NODE_COORD_SECTION":
                check_count(len(numbers[section]) // 4)
    if any(line not in ("", "EOF") for _, line in lines):
        parsed.header[AFTER_THE_END] = ""
    parsed.sections = {name: np.array(values) for name, values in numbers.items()}
    return parsed


def _enter(parsed: Parsed, keyword: str, value: str) -> None:
    if keyword == "DIMENSION":
        dimension(value)
    if keyword == "COMMENT":
        parsed.comments.append(value)
    else:
        parsed.header[keyword] = value.upper()


def _numbers(line: str, number: int, section: str) -> list[float]:
    try:
        values = [float(word.replace(",", ".")) for word in line.split()]
    except ValueError:
        values = [np.nan]
    if not (np.abs(values) < _LARGEST_NUMBER).all():
        raise InputError(f"line {number}, in {section}, is not all numbers: {line[:60]!r}.")
    return values


def dimension(text: str) -> int:
    if not (text.isdecimal() and len(text) <= _MOST_DIGITS and int(text) > 0):
        raise InputError(f"DIMENSION {text!r} is not a number of nodes.")
    check_count(int(text))
    return int(text)


def parse_solomon(file: Iterable[str]) -> Parsed:
    """Each line has a number, x, y, the demand, a time window and the service time."""
    text = "".join(file)
    start = _SOLOMON.search(text)
    assert start is not None
    first = text.count("\n", 0, start.end()) + 1
    rows = []
    for number, line in enumerate(text[start.end() :].split("\n"), first):
        if values := _numbers(line.strip(_BLANKS), number, "the customers"):
            if len(values) != _SOLOMONS_COLUMNS:
                raise InputError(
                    f"line {number} has {len(values)} numbers, not {_SOLOMONS_COLUMNS}."
                )
            rows.append(values)
            check_count(len(rows))
    if not rows:
        raise InputError("it has no customers.")
    node, x, y, demand, _, _, service = np.array(rows).T
    sections = {
        "NODE_COORD_SECTION": np.column_stack([node, x, y]).ravel(),
        "DEMAND_SECTION": np.column_stack([node, demand]).ravel(),
        "DEPOT_SECTION": node[:1],
    }
    if service.any():
        sections["SERVICE_TIME_SECTION"] = np.column_stack([node, service]).ravel()
    header = {
        "DIMENSION": str(len(rows)),
        "EDGE_WEIGHT_TYPE": "EUC_2D",
        "VEHICLES": start[1],
        "CAPACITY": start[2],
        **dict.fromkeys([*sections, "READY TIME", "DUE DATE"], ""),
    }
    return Parsed("Solomon's form, as TSPLIB", header, sections)
