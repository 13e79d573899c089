"""The one reader of quantities: cells that hold a number, and perhaps its unit."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

from feederlab.errors import InputError
from feederlab.formats.quantities.statements import terms_of
from feederlab.formats.quantities.units import HOURS, MINUTES, TIME, Dimension, Unit, unknown
from feederlab.formats.tables.numbers import TO_ASCII, Notation, is_number, read_numbers

_NUMBER = r"[-+]?(?:\d+(?:[.,]\d+|['’ ]\d{3}(?!\d))*|[.,]\d+)"
_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_TERM = re.compile(
    rf"(?P<number>\d+:[\d:.]+|{_NUMBER})\s*"
    r"(?P<unit>[^\W\d_]+(?:(?<=m)3)?(?: miles?)?)?\.?,?\s*"
)
_ISO_DURATION = re.compile(r"P(?=.*\d)([\d.]+D)?(?:T([\d.]+H)?(?:([\d.]+)M)?([\d.]+S)?)?")
_MARKED = re.compile(rf"(?P<before>[^\d(+#-]*?)\s*(?P<number>{_NUMBER})(?:[.,]-+)?\s*(?P<after>.*)")
_LONGEST_CELL = 60


class Term(NamedTuple):
    """A number as it is written, and the unit that its cell gives it, if any."""

    number: str
    unit: Unit | None


class Quantities(NamedTuple):
    """The value of each cell in `unit`, which is None if nothing names one. A blank is NaN."""

    values: dict[str, float]
    unit: Unit | None


class MissingUnitError(InputError):
    """A cell has no unit, and those of the others do not tell which it is."""


def split_figure(cell: str) -> tuple[str, str]:
    """A cell's number, and the marks around it: "€1,500/day" is "1,500" and "€ /day"."""
    if is_number(cell) or len(cell) > _LONGEST_CELL:
        return cell, ""
    found = _MARKED.fullmatch(cell.translate(TO_ASCII))
    if found and not re.match(
        r"[ /+:–]*\d+(?!\d|'| ?ft)|-", found["after"]
    ):  # That would be a range.
        after = re.sub("^['’′](?!000)", "ft", found["after"])
        return found["number"], f"{found['before']} {after}".strip()
    return ("-", "") if re.fullmatch(r"\D{1,3} ?-|- ?\D{1,3}", cell) else (cell, "")  # as "€ -"


def _terms_of(cell: str, dimension: Dimension, of_the_column: Unit | None) -> list[Term] | None:
    """A cell's terms, or None if it is no quantity. Only a time may have several, as "1 d 4 h"."""
    if is_number(cell):
        return [Term(cell, None)]
    text = cell.translate(TO_ASCII).removeprefix("'")
    if dimension is TIME and (iso := _ISO_DURATION.fullmatch(text)):
        days, hours, minutes, seconds = iso.groups("")
        text = f"{days}{hours}{minutes and minutes + 'min'}{seconds}"
    found = list(_TERM.finditer(text)) if len(text) <= _LONGEST_CELL else []
    if not found or "".join(term[0] for term in found) != text:
        return None
    terms: list[Term] = []
    for term in found:
        number, unit = term["number"], _unit_named(term["unit"], dimension)
        has_colons = dimension is TIME and bool(_CLOCK.fullmatch(number))
        if not (has_colons or is_number(number)):
            return None
        if terms and terms[-1].unit == HOURS and unit in (None, unknown("m")):
            unit = MINUTES  # 1h30, and 1h 30m
        elif has_colons and (terms or not has_two_places(number) or not of_the_column):
            unit = unit or HOURS
        terms.append(Term(number, unit))
    is_a_sum = dimension is TIME and all(term.unit and TIME.knows(term.unit) for term in terms)
    return terms if len(terms) == 1 or is_a_sum else None


def _unit_named(text: str | None, dimension: Dimension) -> Unit | None:
    if not text:
        return None
    return dimension.units.get(" ".join(terms_of(text))) or unknown(text)


def read_quantities(
    rows_of: Mapping[str, int], dimension: Dimension, unit: Unit | None, notation: Notation
) -> Quantities:
    """Read the cells in `rows_of`, which has each one's first row. `unit` is for bare numbers.

    Cells in one unit keep it. Cells in several are converted to the base that those share.
    """
    terms = {cell: _terms_of(cell, dimension, unit) or [Term(cell, None)] for cell in rows_of}
    numbers = _numbers(terms, rows_of, notation, has_clocks=dimension is TIME)
    named = {t.unit: cell for cell, found in terms.items() for t in found if t.unit}
    # 0 is the same in any unit.
    bare = [
        cell for cell, (term, *_) in terms.items() if not term.unit and numbers[term.number] > 0
    ]
    for own, cell in named.items():
        if not dimension.knows(own):
            raise InputError(
                f"row {rows_of[cell]}: the unit of {cell!r} is not known. Write it out, or leave "
                "it to the heading."
            )
    if bare and unit is None and (len(named) > 1 or (dimension is TIME and named.keys() - {HOURS})):
        raise MissingUnitError(f"row {rows_of[bare[0]]}: {bare[0]} has no unit, unlike others.")
    units = {*named, unit} if unit and (bare or not named) else {*named}
    if len({each.base for each in units}) > 1:
        names = " and ".join(sorted(each.name for each in units))
        raise InputError(f"the cells are in different units, {names}. Convert them to one.")
    if len(units) <= 1:
        values = {c: sum(numbers[term.number] for term in found) for c, found in terms.items()}
        return Quantities(values, next(iter(units), None))
    base = next(iter(units)).base
    values = {
        cell: sum(numbers[term.number] * (term.unit or unit or HOURS).size for term in found)
        for cell, found in terms.items()
    }
    return Quantities(values, Unit(base, base))


def _numbers(
    terms: Mapping[str, list[Term]],
    rows_of: Mapping[str, int],
    notation: Notation,
    has_clocks: bool,
) -> dict[str, float]:
    """The value of each term's number."""
    written: dict[str, int] = {}
    for cell, found in terms.items():
        for term in found:
            written.setdefault(term.number, rows_of[cell])
    matches = filter(None, map(_CLOCK.fullmatch, written if has_clocks else ()))
    clocks = {clock[0]: _sexagesimal(clock) for clock in matches}
    others = {text: row for text, row in written.items() if text not in clocks}
    return read_numbers(others, notation) | clocks


def _sexagesimal(clock: re.Match[str]) -> float:
    return math.fsum(float(part) / 60**place for place, part in enumerate(clock.groups("0")))


def has_two_places(cell: str) -> bool:
    """Whether it is such as 1:30, which may be hours and minutes, or minutes and seconds."""
    return cell.count(":") == 1 and bool(_CLOCK.fullmatch(cell))
