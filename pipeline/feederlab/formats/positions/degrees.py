"""Latitudes and longitudes in any notation, in one cell or spread over several columns."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from feederlab.errors import InputError
from feederlab.formats.tables import headers
from feederlab.formats.tables.grid import Row, heading_at
from feederlab.formats.tables.numbers import TO_ASCII, is_blank

# The points of the compass in several languages. O is west in some, and east in others.
_COMPASS = {
    word: letter
    for letter, words in {
        "N": "N NORTH NORD NORTE NOORD NORDLICHE NÖRDLICHE",
        "S": "S Z SOUTH SUD SÜD SUR SUL SYD ZUID SUDLICHE SÜDLICHE",
        "E": "E L Ø Ö EAST EST ESTE LESTE OST OOST ØST ÖST OSTLICHE ÖSTLICHE",
        "W": "W V WEST OUEST OESTE OVEST VEST VÄST WESTLICHE",
        "O": "O",
    }.items()
    for word in words.split()
}
_WORD = re.compile(r"[^\W\d_º]+")
_LONGEST_CELL = 80

_NUMBER = r"\d+(?:[.,]\d*)?"
_ANGLE = re.compile(
    rf"""(?P<before>[NSEWO])?\s*(?P<sign>[-+])?\s*
    (?P<degrees>{_NUMBER}(?:E[-+]?\d+)?|[.,]\d+)\s*(?:DEG|[°º˚*:D-])?\s*
    (?:(?<![\d.,])(?P<minutes>{_NUMBER})\s*(?:MIN|['′’´:M-])?\s*
    (?:(?<![\d.,])(?P<seconds>{_NUMBER})\s*(?:SEC|["″”]|''|′′|’’)?\s*)?)?
    (?P<after>[NSEWO])?""",
    re.VERBOSE,
)
_PACKED = re.compile(r"(\d\d)(\d\d)(\d\d)?\s*([NS])|(\d\d\d)(\d\d)(\d\d)?\s*([EWO])")
_PAIRS = tuple(
    map(
        re.compile,
        (
            r"([^NSEWO]+[NSEWO])[\s,;/]*([^NSEWO]+[NSEWO])",
            r"([NSEWO][^NSEWO]+?)[\s,;/]*([NSEWO][^NSEWO]+)",
            r"([^/;]+)[/;]([^/;]+)",
            r"(\S+?),?\s+(\S+)",
            r"([^,]+\.[^,]+),([^,]+)",
        ),
    )
)

_LETTERS = {"lat": ("N", "S"), "lon": ("E", "W", "O")}
_PLAIN = re.compile(r"([-+−]?)(\d+)(?:[.,](\d*))?")
_WHOLE = re.compile(r"[-+−]?\d+(?:[.,]0*)?\s*[°º]?")
_SIXTIETH = re.compile(r"[0-5]?\d(?:[.,]\d*)?\s*['′\"″]?")


def compass_letter(word: str) -> str:
    """N, S, E, W or O for a point of the compass, and "" for any other word."""
    return _COMPASS.get(word.upper().strip(". "), "")


def _with_letters(cell: str) -> str:
    if len(cell) > _LONGEST_CELL:
        raise ValueError("is too long for a position")
    return _WORD.sub(lambda word: _COMPASS.get(word[0], word[0]), cell.upper().translate(TO_ASCII))


def angle(cell: str) -> tuple[float, str]:
    """Signed degrees, and the hemisphere's letter if there is one. Raises ValueError."""
    text = _with_letters(cell).removeprefix("'").strip()
    if packed := _PACKED.fullmatch(text):
        *parts, letter = packed.groups()[:4] if packed[1] else packed.groups()[4:]
        text = " ".join(filter(None, parts)) + letter
    found = _ANGLE.fullmatch(text)
    if not found or (found["before"] and found["after"]) or text.endswith("-"):
        raise ValueError("is no angle such as 53.54, 53° 32' N or 5332N")
    letter = found["before"] or found["after"] or ""
    if letter and found["sign"] == "-":
        raise ValueError("has both a minus sign and a hemisphere")
    parts = [found[name] for name in ("degrees", "minutes", "seconds") if found[name]]
    degrees, minutes, seconds, *_ = *(float(part.replace(",", ".")) for part in parts), 0.0, 0.0
    if max(minutes, seconds) > 60 or not all(part.isdecimal() for part in parts[:-1]):
        raise ValueError("has impossible minutes or seconds")
    size = degrees + minutes / 60 + seconds / 3600
    return -size if found["sign"] == "-" or letter in ("S", "W") else size, letter


def split_position(cell: str) -> tuple[str, str]:
    """The two angles of a cell that holds both, in its own order. Raises ValueError."""
    text = cell.upper().strip()[: _LONGEST_CELL + 1]
    if point := re.fullmatch(
        r"(?:SRID=4326;)?POINT\s*Z?\s*\(\s*(\S+)\s+(\S+?)(?:\s+\S+)?\s*\)", text
    ):
        return point[1], point[2]
    text = _with_letters(text)
    found = next(filter(None, (pair.fullmatch(text.strip("()[] ")) for pair in _PAIRS)), None)
    if not found:
        raise ValueError("is no position such as 53.54, 8.58 or 5332N 00835E")
    return found[1].strip(), found[2].strip()


def position(latitude: str, longitude: str, o_is_west: bool = False) -> tuple[float, float]:
    """(longitude, latitude) in degrees. Raises ValueError with the cause."""
    swap = "Are latitude and longitude swapped?"
    values = []
    for what, cell, letters in (("latitude", latitude, "NS"), ("longitude", longitude, "EWO")):
        try:
            value, letter = angle(cell)
        except ValueError as error:
            raise ValueError(f"the {what} {cell!r} {error}.") from None
        if letter not in letters:
            raise ValueError(f"the {what} is {cell}. {swap}")
        values.append(-value if letter == "O" and o_is_west else value)
    lat, lon = values
    if abs(lat) > 90:
        hint = swap if abs(lat) <= 180 and abs(lon) <= 90 else "Is a decimal point missing?"
        raise ValueError(f"the latitude {latitude} is not between -90 and 90. {hint}")
    if not -180 <= lon <= 360:
        raise ValueError(f"the longitude {longitude} is not between -180 and 180.")
    return lon - 360 if lon > 180 else lon, lat


def hemisphere_of(cell: str) -> str | None:
    """The letter of an angle's hemisphere, "" if it names none, and None if it is no angle."""
    try:
        return angle(cell)[1]
    except ValueError:
        return None


@dataclass(frozen=True)
class AngleColumns:
    """The columns of one axis: its `degrees`, and the `parts` that stand apart, such as minutes.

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
    """The columns of the `axis` "lat" or "lon". Those that are `taken` hold something else."""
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
    """The columns of minutes, seconds and hemisphere: by heading, else next to the degrees."""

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
