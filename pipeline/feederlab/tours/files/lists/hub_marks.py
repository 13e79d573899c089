"""The column of a port list that marks the hub."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from feederlab.formats.listing import OtherColumns, folded
from feederlab.formats.tables.headers import words_of
from feederlab.formats.tables.numbers import is_blank
from feederlab.formats.unread.judging import NO, YES

_HUB = {"hub", "depot"}
_BESIDE_THE_HUB = {"is", "a", "the", "port", "main", "flag", "y", "n"}


class HubMarks(NamedTuple):
    """`ports` are the places in the list of those that are marked."""

    column: int
    ports: list[int]


def hub_marks(table: OtherColumns, names: Sequence[str], free: Iterable[int]) -> HubMarks | None:
    """A column such as `depot` with yes or the hub's name, or any whose cell says "hub"."""
    for column in free:
        cells = [row.cell(column).casefold() for row in table.rows]
        words = set(words_of(table.headings[column])) - _BESIDE_THE_HUB
        marked = _marked(cells, names) if words and words <= _HUB else []
        marked = marked or [place for place, cell in enumerate(cells) if _says_hub(cell)]
        if 0 < len(marked) < len(cells):
            return HubMarks(column, marked)
    return None


def _says_hub(cell: str) -> bool:
    return set(cell.split()) - {"main", "home", "port"} in ({"hub"}, {"depot"})


def _marked(cells: Sequence[str], names: Sequence[str]) -> list[int]:
    said = {cell for cell in cells if not is_blank(cell)} - NO
    if said <= YES:
        return [place for place, cell in enumerate(cells) if cell in said]
    named = set(map(folded, said))
    if named <= set(map(folded, names)):
        return [place for place, name in enumerate(names) if folded(name) in named]
    return []
