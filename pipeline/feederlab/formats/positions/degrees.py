"""Latitudes and longitudes: decimal, in degrees and minutes, or in UN/LOCODE's form."""

import re

from feederlab.formats.tables.numbers import TO_ASCII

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
