"""What a column holds by its heading, and which columns an option names."""

import re
import shlex
from collections.abc import Callable, Sequence
from itertools import zip_longest

from feederlab.errors import InputError, suggestion
from feederlab.formats.listing import folded
from feederlab.formats.tables.grid import heading_at
from feederlab.formats.tables.numbers import is_blank
from feederlab.support.words import comma_list, unaccented

_WORDS = {
    "lat": "lat latitude latitud latitudine lattitude breite breitengrad breedtegraad breddegrad "
    "bredde szerokosc leveysaste широта 纬度 緯度",
    "lon": "lon long lng longitude longitud longitudine longtitude lange laenge langengrad "
    "laengengrad lengtegraad lengdegrad længdegrad dlugosc długosc pituusaste долгота 经度 経度",
    "x": "x xcoord easting",
    "y": "y ycoord northing",
    "position": "coordinates coordinate coords position latlon latlong latlng lonlat koordinaten "
    "coordonnees coordenadas geometry geom wkt gps lnglat",
    "code": "locode unlocode unloc unlocodes locodes code codes",
    "from": "from origin source start von orig de input departure pol",
    "to": "to destination dest target end nach arrival pod",
    "distance": "distance dist length nm nmi km miles metres meters kilometres kilometers "
    "entfernung distanz distancia",
}
_ROLES = {word: role for role, words in _WORDS.items() for word in words.split()}
_PARTS = {
    "minutes": "m min mins minute minutes minuten minutos minuti",
    "seconds": "s sec secs second seconds sekunden segundos secondes secondi",
    "hemisphere": "h hem hemi hemisphere hemisferio dir direction ref ns ew we eo",
}
RADIANS = {"rad", "rads", "radian", "radians"}
_BESIDE_AN_ANGLE = {
    "deg",
    "degree",
    "degrees",
    "d",
    "decimal",
    "dec",
    "dd",
    "mm",
    "ddmm",
    "dddmm",
    "ddd",
    "dms",
    "e",
    "w",
    "o",
    "east",
    "west",
    "port",
    "wgs",
    "in",
    "location",
    "geo",
    *RADIANS,
    *" ".join(_PARTS.values()).split(),
}

# The best first. A heading counts if it has no other words than these and _BESIDE_A_NAME.
_NAMES = (
    "name names portname nom nombre nome naam navn namn nazwa nimi название",
    "port ports harbour harbor seaport hafen haven havn hamn puerto porto satama порт terminal",
    "city place location label title site stop node ort stadt",
)
_BESIDE_A_NAME = {"main", "of", "the", "du", "de", "del", "do", "call"}
_NUMBERING = {"no", "nr", "num", "number", "cust", "customer", "client", "node", "port", "index"}
_TOTAL = re.compile(r"(?i)(^|\s)((grand |sub-?)?totals?|sum|summe|gesamt\w*|Σ|average)(:|\s|$)")
_MOST_WORDS = 5  # A longer cell is a sentence, and no heading.

_LONGEST_COLUMN_NUMBER = 6  # digits


def normalised(text: str) -> str:
    """The text in lower case and without accents, and with "FFEPerWeek" as three words."""
    return unaccented(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{3})(?=[A-Z][a-z]{2})", " ", text))


def tokens_of(heading: str) -> list[str]:
    """A heading's words and numbers. "Ship's FFEPerWeek 40ft" has six, and "m³" one."""
    return re.findall(r"\bm3\b|[^\W\d_]+|\d+", normalised(re.sub(r"['’]s\b", " ", heading)))


def words_of(heading: str) -> list[str]:
    return [token for token in tokens_of(heading) if not token.isdecimal()]


def roles_of(heading: str) -> list[str]:
    """What a heading speaks of, in its own order. Both latitude and longitude are a position."""
    words = words_of(heading)
    if not (set(words) <= _ROLES.keys() | _BESIDE_AN_ANGLE or "." in heading[1:-3]):
        words = [word for word in words if word not in ("lng", "long", "lange")]  # "LNG terminal"
    roles = [_ROLES[word] for word in words if word in _ROLES] if len(words) <= _MOST_WORDS else []
    if "lat" in roles and "lon" in roles:
        return ["position"]
    if "code" in roles and not set(words) <= {*_WORDS["code"].split(), "un", "port", "lo"}:
        roles.remove("code")  # such as "Country Code"
    axes = [role for role in roles if role in ("lat", "lon")]
    return axes or [role for role in roles if role in ("x", "y")] or roles


def columns_with(role: str, headings: Sequence[str]) -> list[int]:
    found = [column for column, heading in enumerate(headings) if role in roles_of(heading)]
    # Beside a longitude, LNG is the gas.
    return [column for column in found if headings[column].casefold() != "lng"] or found


def part_of_an_angle(heading: str) -> str | None:
    """Which of minutes, seconds and hemisphere a column holds by itself, if any."""
    words = [word for word in words_of(heading) if word not in _ROLES and word != "of"]
    if marks := {"'": "minutes", "′": "minutes", '"': "seconds", "″": "seconds"}.get(heading):
        return marks
    if "".join(words) in _PARTS["hemisphere"].split():
        return "hemisphere"
    is_south = words == ["s"] and roles_of(heading) == ["lat"]
    parts = (
        part for part, known in _PARTS.items() if len(words) == 1 and words[0] in known.split()
    )
    return None if is_south else next(parts, None)


def order_in(heading: str) -> str | None:
    """The order "lat-lon" or "lon-lat", if the heading of a column with both says it."""
    if found := re.search(r"lat.*(lon|lng)|((lon|lng).*lat)|(\bx\W*y\b)", heading.casefold()):
        return "lat-lon" if found[1] else "lon-lat"
    return None


def name_column(headings: Sequence[str]) -> int | None:
    known = {word for words in _NAMES for word in words.split()} | _BESIDE_A_NAME
    ranked = []
    for column, heading in enumerate(headings):
        words = set(words_of(heading))
        ranks = [rank for rank, names in enumerate(_NAMES) if words & set(names.split())]
        if ranks and words <= known:
            ranked.append((ranks[0], 1 not in ranks, column))
    return min(ranked)[-1] if ranked else None


def is_of_numbering(heading: str) -> bool:
    """Whether it heads the file's own numbers for its ports, as "CUST NO." does."""
    words = set(words_of(heading))
    return "id" in words or heading == "#" or (bool(words) and words <= _NUMBERING)


def is_a_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(label))


def mentions_a_total(label: str) -> bool:
    """Whether one of its words is such as "total". A port's name may have one too."""
    return bool(_TOTAL.search(label))


def joined_headings(
    upper: Sequence[str],
    lower: Sequence[str],
    is_merged: Callable[[str, str], object] = lambda above, below: below,
) -> list[str]:
    """A header of two rows as one: "Import" above "20 ft" and "40 ft" is a part of both.

    A merged heading stands in its first cell alone. By default, any with a cell below it is one.
    """
    headings, merged = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        own = "" if below == above or is_blank(below) else below
        headings.append(f"{above or (below and merged)} {own}".strip())
        if above or not own:
            merged = above if is_merged(above, own) else ""
    return headings


def column_named(choice: str, headings: Sequence[str], option: str) -> int:
    matches = _headed(choice, headings)
    if len(matches) > 1:
        numbers = " or ".join(f"{option} {column + 1}" for column in matches)
        raise InputError(f"several columns are headed {choice!r}. Choose with {numbers}.")
    if matches:
        return matches[0]
    if choice.isdecimal() and len(choice) <= _LONGEST_COLUMN_NUMBER and int(choice) > 0:
        return int(choice) - 1
    named = list(filter(None, headings))
    known = (
        f"The columns are: {comma_list(named, most=30)}."
        if named
        else "Give its number, counted from 1."
    )
    raise InputError(f"{option} {choice} is no column.{suggestion(choice, named)} {known}")


def columns_named(choice: str, headings: Sequence[str], option: str) -> list[int]:
    """The columns that a text such as "a+b" names. A heading may itself hold a plus."""
    pieces = choice.split("+")
    found: list[int] = []
    while pieces:
        longest_first = range(len(pieces), 0, -1)
        count = next((n for n in longest_first if _headed("+".join(pieces[:n]), headings)), 1)
        found.append(column_named("+".join(pieces[:count]).strip(), headings, option))
        del pieces[:count]
    if len(set(found)) < len(found):
        raise InputError(f"{option} {choice} names a column twice.")
    return found


def _headed(choice: str, headings: Sequence[str]) -> list[int]:
    """The columns with this very heading, else those whose heading differs in case or accents."""
    exact = [column for column, heading in enumerate(headings) if heading == choice]
    near = [column for column, heading in enumerate(headings) if folded(heading) == folded(choice)]
    return (exact or near) if choice.strip() else []


def option_for(option: str, columns: Sequence[int], headings: Sequence[str]) -> str:
    """What to type to name these columns."""

    def name(column: int) -> str:
        heading = heading_at(headings, column)
        is_clear = _headed(heading, headings) == [column] and not heading.startswith("-")
        return shlex.quote(heading) if is_clear else str(column + 1)

    return " ".join(f"{option} {name(column)}" for column in columns)
