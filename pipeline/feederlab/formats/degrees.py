"""Latitudes and longitudes: decimal, in degrees and minutes, or in UN/LOCODE's form."""

import re

from feederlab.formats.numbers import TO_ASCII

_NUMBER = r"\d+(?:[.,]\d*)?"
_ANGLE = re.compile(
    rf"""(?P<before>[NSEW])?\s*(?P<sign>[-+])?\s*
    (?P<degrees>{_NUMBER}(?:E[-+]?\d+)?|[.,]\d+)\s*(?:DEG|[°º˚*:D-])?\s*
    (?:(?<![\d.,])(?P<minutes>{_NUMBER})\s*(?:MIN|['′’´:M-])?\s*
    (?:(?<![\d.,])(?P<seconds>{_NUMBER})\s*(?:SEC|["″”]|''|′′|’’)?\s*)?)?
    (?P<after>[NSEW])?""",
    re.VERBOSE,
)
_PACKED = re.compile(r"(\d\d)(\d\d)(\d\d)?\s*([NS])|(\d\d\d)(\d\d)(\d\d)?\s*([EW])")
_PAIRS = tuple(
    map(
        re.compile,
        (
            r"([^NSEW]+[NSEW])[\s,;/]*([^NSEW]+[NSEW])",
            r"([NSEW][^NSEW]+?)[\s,;/]*([NSEW][^NSEW]+)",
            r"([^/;]+)[/;]([^/;]+)",
            r"(\S+?),?\s+(\S+)",
            r"([^,]+\.[^,]+),([^,]+)",
        ),
    )
)


def angle(cell: str) -> tuple[float, str]:
    """Signed degrees, and the hemisphere's letter if there is one. Raises ValueError."""
    text = cell.upper().translate(TO_ASCII).removeprefix("'").strip()
    if packed := _PACKED.fullmatch(text):
        *parts, letter = packed.groups()[:4] if packed[1] else packed.groups()[4:]
        text = " ".join(filter(None, parts)) + letter
    found = _ANGLE.fullmatch(text)
    if not found or (found["before"] and found["after"]):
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


def split_position(cell: str, longitude_first: bool) -> tuple[str, str]:
    """The latitude and the longitude of a cell that holds both. Raises ValueError."""
    text = cell.upper().strip()
    if point := re.fullmatch(r"POINT\s*\((.*)\)", text):
        text, longitude_first = point[1], True
    found = next(filter(None, (pair.fullmatch(text.strip("()[] ")) for pair in _PAIRS)), None)
    if not found:
        raise ValueError("is no position such as 53.54, 8.58 or 5332N 00835E")
    first, second = found[1].strip(), found[2].strip()
    if letter := angle(first)[1]:
        longitude_first = letter in "EW"
    return (second, first) if longitude_first else (first, second)


def position(latitude: str, longitude: str) -> tuple[float, float]:
    """(longitude, latitude) in degrees. Raises ValueError with the cause."""
    swap = "Are latitude and longitude swapped?"
    values = []
    for what, cell, letters in (("latitude", latitude, "NS"), ("longitude", longitude, "EW")):
        try:
            value, letter = angle(cell)
        except ValueError as error:
            raise ValueError(f"the {what} {cell!r} {error}.") from None
        if letter not in letters:
            raise ValueError(f"the {what} is {cell}. {swap}")
        values.append(value)
    lat, lon = values
    if abs(lat) > 90:
        hint = swap if abs(lat) <= 180 and abs(lon) <= 90 else "Is a decimal point missing?"
        raise ValueError(f"the latitude {latitude} is not between -90 and 90. {hint}")
    if not -180 <= lon <= 360:
        raise ValueError(f"the longitude {longitude} is not between -180 and 180.")
    return lon - 360 if lon > 180 else lon, lat
