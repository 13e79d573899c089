"""Results that others have published, to stand beside a suite's own."""

import math
from collections.abc import Iterable, Sequence
from pathlib import Path, PurePath
from typing import NamedTuple

from feederlab.errors import InputError
from feederlab.formats.opening import error_context, open_grid
from feederlab.formats.tables.grid import Row, rows_by_cell
from feederlab.formats.tables.numbers import Notation, is_blank, is_number, read_numbers
from feederlab.formats.unread.judging import has_words

_INSTANCE = "instances?|file|problem|name"
# Papers have these beside their results.
_NO_RESULT = r"^(n|k|m|q|size|ports|customers|vehicles|ub|lb|opt|bks|best known)$|times?|cpu"
_MARKS = "*†‡ "


class PublishedColumn(NamedTuple):
    """One solver's figures, by the instance's name in lower case. They are costs or percent."""

    name: str
    figures: dict[str, float]
    are_gaps: bool
    source: str

    def gaps(
        self, instances: Iterable[str], files: Iterable[str], references: Iterable[float], sign: int
    ) -> list[float]:
        """The gap in percent behind each instance's reference, and NaN where there is none."""
        found = []
        for instance, file, reference in zip(instances, files, references, strict=True):
            names = (name.casefold() for name in (instance, file, PurePath(file).stem))
            figure = next((self.figures[name] for name in names if name in self.figures), math.nan)
            if self.are_gaps:
                found.append(figure)
            else:
                found.append(100 * sign * (figure / reference - 1) if reference > 0 else math.nan)
        return found


def read_published(file: str, thousands: str | None) -> list[PublishedColumn]:
    """A row for each instance, and a column for each solver."""
    path = Path(file).expanduser()
    with error_context(path), open_grid(path) as grid:
        start = next((at for at, row in enumerate(grid.head) if row.filled > 1), None)
        if start is None:
            raise InputError("it needs a column of instances, and one for each solver.")
        headings, rows = grid.head[start].cells, list(grid.rows(start + 1))
        first = next(column for column, heading in enumerate(headings) if heading)
        names = next((c for c, h in enumerate(headings) if has_words(_INSTANCE, h)), first)
        notation = Notation(grid.separator, thousands, are_whole=True)
        columns = [
            _column(heading, _figures(rows, names, column, notation), path.name)
            for column, heading in enumerate(headings)
            if heading and column != names and not has_words(_NO_RESULT, heading)
        ]
        if any(map(is_number, headings)) or not columns:
            raise InputError("its first row must name the instances' column, and each solver.")
        if len({column.name for column in columns}) < len(columns):
            raise InputError("two of its columns have one heading.")
        return columns


def _column(heading: str, figures: dict[str, float], source: str) -> PublishedColumn:
    are_gaps = "%" in heading or has_words("gaps?", heading)
    if not are_gaps and min(figures.values(), default=1) <= 0:
        raise InputError(f"{heading!r} has a cost of 0 or less. Head a column of gaps with %.")
    return PublishedColumn(heading, figures, are_gaps, source)


def _figures(rows: Sequence[Row], names: int, column: int, notation: Notation) -> dict[str, float]:
    bare = [Row(row.number, [row.cell(names), row.cell(column).strip(_MARKS)]) for row in rows]
    filled = [row for row in bare if row.cells[0] and not is_blank(row.cells[1])]
    values = read_numbers(rows_by_cell(filled, 1), notation)
    figures: dict[str, float] = {}
    for number, (name, cell) in filled:
        if figures.setdefault(name.casefold(), values[cell]) != values[cell]:
            raise InputError(f"row {number} gives {name} a second result.")
    return figures
