"""The columns that together give a latitude or a longitude, and what their headings add to it."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from feederlab.errors import InputError
from feederlab.formats.positions.degrees import compass_letter, hemisphere_of
from feederlab.formats.tables import headers
from feederlab.formats.tables.grid import Row, heading_at
from feederlab.formats.tables.numbers import is_blank

_LETTERS = {"lat": ("N", "S"), "lon": ("E", "W", "O")}
_PLAIN = re.compile(r"([-+−]?)(\d+)(?:[.,](\d*))?")
_WHOLE = re.compile(r"[-+−]?\d+(?:[.,]0*)?\s*[°º]?")
_SIXTIETH = re.compile(r"[0-5]?\d(?:[.,]\d*)?\s*['′\"″]?")


@dataclass(frozen=True)
class AngleColumns:
    """`parts` has the columns of its minutes, seconds and hemisphere, where those stand apart.

    `letter` is the hemisphere that the heading gives, and `form` the notation that it gives.
    `is_whole` says that the degrees have no decimals.
    """

    degrees: int
    parts: dict[str, int]
    letter: str
    form: str
    is_whole: bool

    def text(self, row: Row) -> str:
        """The whole angle, as one cell would have it."""
        text = row.cell(self.degrees)
        if is_blank(text) or ("minutes" in self.parts and not row.cell(self.parts["minutes"])):
            return ""
        if self.form and (plain := _PLAIN.fullmatch(text)):
            text = _in_degrees(plain, self.form)
        minutes, seconds, hemisphere = (
            row.cell(self.parts.get(part)) for part in ("minutes", "seconds", "hemisphere")
        )
        if minutes or seconds:
            text = f"{re.sub(r'[.,]0*$', '', text)} {minutes or 0} {seconds}".strip()
        letter = compass_letter(hemisphere) or ("" if hemisphere_of(text) else self.letter)
        if "hemisphere" in self.parts and not (
            hemisphere or hemisphere_of(text) or text[0] in "-−"
        ):
            return ""
        if hemisphere and not compass_letter(hemisphere):
            return f"{text} {hemisphere}"  # which is then refused
        return (text.lstrip("-−") if letter in ("S", "W") else text) + letter


def _in_degrees(plain: re.Match[str], form: str) -> str:
    sign, whole, decimals = plain[1], plain[2], plain[3] or ""
    if form == "radians":
        return f"{sign}{math.degrees(float(f'{whole}.{decimals}')):.9f}"
    if form == "DD.MM":
        return f"{sign}{whole} {decimals[:2]:0<2}.{decimals[2:]}"
    if form == "DD.MMSS":
        return f"{sign}{whole} {decimals[:2]:0<2} {decimals[2:4]:0<2}.{decimals[4:]}"
    return f"{sign}{whole[:-2] or 0} {whole[-2:]}.{decimals}"


def angle_columns(
    axis: str,
    column: int,
    headings: Sequence[str],
    rows: Sequence[Row],
    taken: Sequence[int | None],
) -> AngleColumns:
    """`axis` is "lat" or "lon". `taken` are the columns that hold something else."""
    heading = heading_at(headings, column)
    parts = _parts(axis, column, headings, rows, taken)
    letters = {compass_letter(word) for word in headers.words_of(heading)} & set(_LETTERS[axis])
    letter = letters.pop() if len(letters) == 1 and "hemisphere" not in parts else ""
    numbers = [cell for row in rows if _PLAIN.fullmatch(cell := row.cell(column))]
    if letter in ("S", "W", "O") and len({number[0] in "-−" for number in numbers}) > 1:
        raise InputError(
            f"column {heading!r} has numbers of both signs. The positive ones may be {letter}, as "
            f"the heading says, or the negative ones, as is usual. Take the {letter} out of the "
            "heading and give the usual signs, or put a letter after each number."
        )
    is_signed = letter in ("N", "E") or any(number[0] in "-−" for number in numbers)
    is_whole = all(map(_WHOLE.fullmatch, numbers)) and bool(numbers)
    return AngleColumns(column, parts, "" if is_signed else letter, _form(heading), is_whole)


def _form(heading: str) -> str:
    if headers.RADIANS & set(headers.words_of(heading)):
        return "radians"
    found = re.search(r"\bDDD?(\.?MM(SS)?)(\.M+)?\b", heading.upper().replace("_", " "))
    return f"DD{found[1]}" if found and found[1] != "MMSS" else ""


def _parts(
    axis: str,
    column: int,
    headings: Sequence[str],
    rows: Sequence[Row],
    taken: Sequence[int | None],
) -> dict[str, int]:
    """By headings that name the axis; else by standing next to the degrees."""

    def mostly(at: int, fits: Callable[[str], object]) -> bool:
        cells = [row.cell(at) for row in rows if not is_blank(row.cell(at))]
        matching = sum(bool(fits(cell)) for cell in cells)
        return at not in taken and 2 * matching > len(cells)

    def is_hemisphere(at: int) -> bool:
        return at >= 0 and mostly(at, lambda cell: compass_letter(cell) in _LETTERS[axis])

    taken = [other for other in taken if other != column]
    parts: dict[str, int] = {}
    has_minutes = mostly(column, _WHOLE.fullmatch)
    for at, heading in enumerate(headings):
        part = headers.part_of_an_angle(heading)
        if (part == "hemisphere" and is_hemisphere(at)) or (
            part in ("minutes", "seconds") and has_minutes and headers.roles_of(heading) == [axis]
        ):
            parts.setdefault(part, at)
    at = column + 1
    if has_minutes:
        for part in ("minutes", "seconds"):
            heading = heading_at(headings, at)
            is_bare = not heading or heading.startswith("Unnamed")
            named = headers.part_of_an_angle(heading) in (part, "seconds") and not headers.roles_of(
                heading
            )
            if parts.get(part) == at or named or (is_bare and mostly(at, _SIXTIETH.fullmatch)):
                parts.setdefault(part, at)
                at += 1
    for beside in filter(is_hemisphere, (at, column - 1)):
        parts.setdefault("hemisphere", beside)
    return parts
