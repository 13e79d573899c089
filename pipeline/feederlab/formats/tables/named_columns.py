"""The columns that an option names, and the option that would name some."""

import shlex
from collections.abc import Sequence

from feederlab.errors import InputError, suggestion
from feederlab.formats.listing import folded
from feederlab.formats.tables.grid import heading_at
from feederlab.support.words import comma_list

_LONGEST_COLUMN_NUMBER = 6  # digits


def column_named(given: str, headings: Sequence[str], option: str) -> int:
    matches = _headed(given, headings)
    if len(matches) > 1:
        numbers = " or ".join(f"{option} {column + 1}" for column in matches)
        raise InputError(f"several columns are headed {given!r}. Choose with {numbers}.")
    if matches:
        return matches[0]
    if given.isdecimal() and len(given) <= _LONGEST_COLUMN_NUMBER and int(given) > 0:
        return int(given) - 1
    named = list(filter(None, headings))
    known = (
        f"The columns are: {comma_list(named, most=30)}."
        if named
        else "Give its number, counted from 1."
    )
    raise InputError(f"{option} {given} is no column.{suggestion(given, named)} {known}")


def columns_named(given: str, headings: Sequence[str], option: str) -> list[int]:
    """`given` is such as "a+b". A heading may itself hold a plus."""
    pieces = given.split("+")
    found: list[int] = []
    while pieces:
        longest_first = range(len(pieces), 0, -1)
        count = next((n for n in longest_first if _headed("+".join(pieces[:n]), headings)), 1)
        found.append(column_named("+".join(pieces[:count]).strip(), headings, option))
        del pieces[:count]
    if len(set(found)) < len(found):
        raise InputError(f"{option} {given} names a column twice.")
    return found


def _headed(given: str, headings: Sequence[str]) -> list[int]:
    """Those with this very heading, else those whose heading differs in case or accents."""
    exact = [column for column, heading in enumerate(headings) if heading == given]
    near = [column for column, heading in enumerate(headings) if folded(heading) == folded(given)]
    return (exact or near) if given.strip() else []


def naming(option: str, columns: Sequence[int], headings: Sequence[str]) -> str:
    """What to type to name these columns."""

    def name(column: int) -> str:
        heading = heading_at(headings, column)
        is_clear = _headed(heading, headings) == [column] and not heading.startswith("-")
        return shlex.quote(heading) if is_clear else str(column + 1)

    return " ".join(f"{option} {name(column)}" for column in columns)
