"""Counts, times and lists as a sentence has them."""

import unicodedata
from collections.abc import Sequence

_UNITS_OF_TIME = {"h": 3600, "min": 60, "s": 1, "ms": 1e-3, "µs": 1e-6}


def plural(noun: str, number: int) -> str:
    return noun if number == 1 else f"{noun}s"


def counted(number: int, noun: str) -> str:
    """A number with its noun, such as "1 trial" or "2,000 trials"."""
    return f"{number:,} {plural(noun, number)}"


def duration(seconds: float) -> str:
    """Format a time with three digits, in the unit that suits it."""
    fitting = (unit for unit, length in _UNITS_OF_TIME.items() if seconds >= length)
    unit = next(fitting, "µs")
    count = seconds / _UNITS_OF_TIME[unit]
    return f"{count:,.0f} {unit}" if count >= 100 else f"{count:.3g} {unit}"


def capitalised(text: str) -> str:
    """The text with a capital first letter, and the others as they are."""
    return text[:1].upper() + text[1:]


def agreeing(verb: str, subjects: int) -> str:
    """A verb that agrees with its subjects: "beats" for one, and "beat" for several."""
    return f"{verb}s" if subjects == 1 else verb


def listed(words: Sequence[str], most: int = 6) -> str:
    """Words as a list in a sentence, such as "a, b and c" or "a, b and 7 more"."""
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def comma_list(words: Sequence[str], most: int = 12, separator: str = ", ") -> str:
    """The user's own words for a message, between commas, and cut short if they are many."""
    more = f" and {len(words) - most:,} more" if len(words) > most else ""
    return separator.join(words[:most]) + more


def unaccented(text: str) -> str:
    """The text in lower case and without accents, for matching."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
