"""The one reader of units: what a heading, a title or the marks around a number state.

No list of words is complete, so each word and sign that is no unit is handed back to the caller.
"""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from feederlab.formats.quantities.units import BOXES, CARGO, PERIOD, SCALE, Dimension, Unit
from feederlab.formats.tables.headers import normalised

FILLERS = frozenset(["/", "per", "pro", "a", "an", "the", "in", "of", "at", "for", "x"])

_WITH_A_PREFIX = "usd|eur|gbp|chf|dkk|nok|sek|teus?|ffe|feu"
_RESPELLED = {
    r"\b(20|40|45)[ -]?(?:['\"]|(?:ft|foot|feet|fuss|f)\b)": r" \1ft ",
    r"(?<![\d,.'])(?:1[,.' ]?|'|\b)000(?:'?s)?(?![\d,.]\d|\d)": " thousand ",
    rf"\b[kt]({_WITH_A_PREFIX})\b|\b({_WITH_A_PREFIX})k\b": r"k \1\2",
    r"\bm(usd|eur|gbp|chf|dkk|nok|sek)\b": r"million \1",
    r"\b(?:week|wk|kw|cw|w) ?\d\d?\b": "datedweek",
    r"\bq[1-4]\b": "datedquarter",
    r"\b20\d\d-\d\d(?:-01(?: 00:00:00)?)?$": "datedmonth",
    r"\bp[./] ?([adw])\b": r"p\1",
    r"\b(t(?=/[sc])|d(?=/a))/(\w)\b": r"\1\2",
    r"\b(nautical|sea|statute) miles?\b": r"\1",
    r"\bmetric (?=ton)|\bus (?=dollar|\$)|\bas per\b|'s\b": "",
    r"(vessel|ship|port|call)\(s\)": r"\1",
    r"\bhh?:mm(?::ss)?": "h",
    r"\bk\$": "k $",
    r"[×@]": " at ",
}
_TERM = re.compile(
    r"\bm3\b|\d\dft|\b[a-z]{1,2}\$|[^\W\d_]+|\d+(?:\.\d+)?|[^\w\s()\[\]{}.,:;'\"*\\–—-]"
)
_YEAR = re.compile(r"(?:19|20)\d\d")

# Titles have these words, whatever their tables hold.
_OF_FIGURES = "all figures values amounts numbers money prices costs rates tariffs currency volumes"
_OF_A_TITLE = (
    f"{_OF_FIGURES} unit units datedweek are is and by note notes data table matrix list budget "
    "forecast plan average avg total laden given stated shown expressed quoted port ports from to "
    "pol pod origin destination od o d pair lane csv"
)


class Stated(NamedTuple):
    """A text's `units` by dimension, its `doubtful` terms that may be units, and its `others`."""

    units: dict[str, Unit]
    doubtful: list[str]
    others: list[str]

    def left_over(self, known: Collection[str]) -> list[str]:
        """The terms that are not understood."""
        others = (term for term in self.others if term not in known and term not in FILLERS)
        return [*self.doubtful, *(term for term in others if not is_a_year(term))]


def is_a_year(term: str) -> bool:
    return bool(_YEAR.fullmatch(term))


@lru_cache(maxsize=4096)
def terms_of(text: str) -> tuple[str, ...]:
    """A text's words, numbers and signs in one spelling: "kUSD/40'" is k, usd, / and 40ft."""
    plain = normalised(re.sub("[’‘′´`]", "'", text).replace("_", " "))
    for pattern, spelling in _RESPELLED.items():
        plain = re.sub(pattern, spelling, plain)
    return tuple(_TERM.findall(plain))


def stated_in(terms: Sequence[str], dimensions: Sequence[Dimension]) -> Stated:
    """A number between "per" or "in" and a unit multiplies it, as in "per 4 weeks"."""
    found, count = Stated({}, [], []), Fraction(1)
    for place, term in enumerate(terms):
        before, after = ["", *terms][place], [*terms, ""][place + 1]
        dimension, of_the_next = (_dimension_of(each, dimensions) for each in (term, after))
        is_a_length = dimension is of_the_next is CARGO  # as in "per 40 box"
        if before in ("/", "per", "in") and _is_a_count(term) and of_the_next and not is_a_length:
            count = Fraction(term)
            continue
        if dimension is PERIOD and len(term) == 1 and before not in ("/", "per"):  # as in 1H
            dimension = None
        if dimension is None:
            is_doubtful = any(term in each.doubtful for each in dimensions)
            is_money = unicodedata.category(term[-1]) == "Sc"
            (found.doubtful if is_doubtful or is_money else found.others).append(term)
            continue
        unit, count = times(count, dimension.units[term]), Fraction(1)
        other = found.units.get(dimension.name)
        if dimension is SCALE and (other or before in ("/", "per") or before.isdecimal()):
            found.doubtful.append(term)
        elif other in (None, BOXES, unit) or (dimension is CARGO and _counts(unit, other)):
            found.units[dimension.name] = unit
        elif not (dimension is CARGO and (unit == BOXES or _counts(other, unit))):
            found.doubtful.append(term)
    return found


def _dimension_of(term: str, dimensions: Sequence[Dimension]) -> Dimension | None:
    return next((dimension for dimension in dimensions if term in dimension.units), None)


def times(count: float | Fraction, unit: Unit) -> Unit:
    if count == 1:
        return unit
    name = f"{float(count):g} {unit.name}{'s' if unit.base == 'week' else ''}"
    return Unit(name, unit.base, Fraction(count) * Fraction(unit.size))


def _is_a_count(term: str) -> bool:
    return bool(re.fullmatch(r"\d{1,4}(\.\d+)?", term) and float(term)) and not is_a_year(term)


def _counts(unit: Unit | None, boxes: Unit | None) -> bool:
    """Whether `unit` says how boxes of some length are counted, as in "40ft (TEU)"."""
    return bool(unit and boxes and unit.name in ("TEU", "FFE") and boxes.name.endswith("ft"))


class Claim(NamedTuple):
    """What a clause of a title or a comment says of a column's unit.

    Attributes:
        is_clear: Whether all of its words are understood, and suit that column.
        has_an_unknown_unit: Whether it has a word that stands where a unit would.
    """

    units: dict[str, Unit]
    is_clear: bool
    has_an_unknown_unit: bool


def clauses_of(remarks: Iterable[str]) -> Iterator[str]:
    for remark in remarks:
        parts = re.split(r"(?:[;|]|[,.] (?!\d{3})| [-–—] )(?![^(]*\))", remark.lstrip("#* "))
        yield from filter(None, map(str.strip, parts))


def claim_of(clause: str, dimensions: Sequence[Dimension], known: Collection[str]) -> Claim:
    """What a clause says of a column's unit. `known` are the words that may name the column."""
    terms = terms_of(clause)
    stated = stated_in(terms, dimensions)
    left = stated.left_over({*_OF_A_TITLE.split(), *known})
    units = {word for dimension in dimensions for word in dimension.units}

    def stands_for_a_unit(place: int) -> bool:
        first, second = ["", "", *terms[:place]][-2:]
        is_after_in = second == "in" and first in ("", *_OF_FIGURES.split(), *units)
        return second in ("per", "pro") or is_after_in or (second == "/" and first in units)

    is_unknown = any(term in left and stands_for_a_unit(at) for at, term in enumerate(terms))
    if left and not any(len(term) > 1 or not term.isalpha() for term in units.intersection(terms)):
        stated.units.clear()
    # A letter such as the M of a name is no unit, unless it stands beside one.
    is_doubtful = any(stated.units or len(t) > 2 or not t.isalpha() for t in stated.doubtful)
    return Claim(stated.units, not left, is_unknown or is_doubtful)
