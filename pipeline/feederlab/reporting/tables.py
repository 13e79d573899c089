"""A table of the report as text cells, CSV and LaTeX. Names stay text in each."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from types import MappingProxyType

import pandas as pd

from feederlab.formats.escaping import for_latex, not_a_formula
from feederlab.reporting.wording import (
    COLUMNS,
    Columns,
    as_printed,
    formatted,
    heading,
    plain,
    with_interval,
)

# The columns that a reader sees of a comparison.
PAIRED = ["wins", "ties", "losses", "score", "verdict", "seeds_needed"]

_ROWS_ON_A_PAGE = 45
_LONGEST_NOTE = 70  # characters in a line


class Bold(str):
    """A cell that stands out."""

    bold = True


@dataclass(frozen=True)
class Table:
    """A table of the report. A reader sees `columns` and `rows`, and the CSV has all of `frame`.

    The page sets `formats` to those of the study's kind of problem, and `caveats` to what no result
    may be read without. Each file of the table has those, the CSV as a column of the key's name.
    """

    name: str
    title: str
    frame: pd.DataFrame
    columns: Sequence[str]
    note: str = ""
    rows: pd.Series | None = None
    formats: Columns = field(default_factory=lambda: COLUMNS)
    own_headings: Mapping[str, str] = field(default_factory=dict)
    caveats: Mapping[str, str] = field(default_factory=dict)
    is_unfolded: bool = False  # however long it is

    def __post_init__(self) -> None:
        """Leave out the columns that would be empty."""
        shown = self.frame if self.rows is None else self.frame[self.rows]
        object.__setattr__(self, "columns", filled(shown, self.columns))

    @property
    def shown(self) -> pd.DataFrame:
        return self.frame if self.rows is None else self.frame[self.rows]

    @property
    def headings(self) -> list[str]:
        return [self.own_headings.get(name, heading(name, self.formats)) for name in self.columns]

    @property
    def groups(self) -> list[tuple[str, int]]:
        """Headings above the headings, each with the number of columns that it spans."""
        return []

    @property
    def foot(self) -> list[list[str]]:
        return []

    @property
    def footnotes(self) -> list[str]:
        """The notes that the LaTeX needs to be understood by itself."""
        return [self.note, *self.caveats.values()]

    @property
    def numeric(self) -> list[bool]:
        return [column in self.formats for column in self.columns]

    def cells(self, most: int | None = None) -> list[list[str]]:
        rows = self.shown.iloc[:most].to_dict("records")
        # Beside a verdict stands the one interval that it follows from.
        bare = set(self.columns) - {"score", "feasible_score"} if "score" in self.columns else set()
        return [
            [
                formatted(name, row[name], self.formats)
                if name in bare
                else with_interval(row, name, columns=self.formats)
                for name in self.columns
            ]
            for row in rows
        ]

    def csv(self) -> str:
        safe = self.frame.assign(**{k: v for k, v in self.caveats.items() if k not in self.frame})
        for name in safe.select_dtypes(exclude="number"):
            safe[name] = safe[name].astype(object).map(_as_a_cell)
        return safe.to_csv(index=False, lineterminator="\n")

    def latex(self, labels: Mapping[str, str] = MappingProxyType({})) -> str:
        """The table for the booktabs package, and for longtable if it needs more than a page.

        `labels` take the place of the arms' names.
        """

        def row(cells: Sequence[str]) -> str:
            return _latex_row([type(cell)(as_printed(cell, labels)) for cell in cells])

        environment = "tabular" if len(self.shown) <= _ROWS_ON_A_PAGE else "longtable"
        alignment = "".join("r" if numeric else "l" for numeric in self.numeric)
        lines = [
            f"\\begin{{{environment}}}{{{alignment}}}",
            r"\toprule",
            *_latex_groups([(as_printed(name, labels), span) for name, span in self.groups]),
        ]
        lines += [row(self.headings), r"\midrule", *map(row, self.cells())]
        if self.foot:
            lines += [r"\midrule", *map(row, self.foot)]
        lines.append(r"\bottomrule")
        for note in self.footnotes:
            for line in textwrap.wrap(as_printed(note, labels), _LONGEST_NOTE):
                lines.append(f"\\multicolumn{{{len(alignment)}}}{{l}}{{{for_latex(line)}}} \\\\")
        return "\n".join([*lines, f"\\end{{{environment}}}", ""])


def filled(frame: pd.DataFrame, columns: Sequence[str]) -> list[str]:
    """The columns that have anything to show. Any that the frame lacks are made by its table."""

    def is_empty(name: str) -> bool:
        return len(frame) > 0 and name in frame and (frame[name].isna() | frame[name].eq("")).all()

    return [name for name in columns if not is_empty(name)]


def _as_a_cell(value: object) -> object:
    return plain(value) if pd.api.types.is_bool(value) else not_a_formula(value)


def _latex_row(cells: Sequence[str]) -> str:
    texts = (f"\\textbf{{{for_latex(c)}}}" if isinstance(c, Bold) else for_latex(c) for c in cells)
    return " & ".join(texts) + r" \\"


def _latex_groups(groups: Sequence[tuple[str, int]]) -> list[str]:
    cells = [f"\\multicolumn{{{span}}}{{c}}{{{for_latex(name)}}}" for name, span in groups]
    rules = (
        f"\\cmidrule(lr){{{end - span + 1}-{end}}}"
        for (name, span), end in zip(groups, accumulate(span for _, span in groups), strict=True)
        if name
    )
    return [" & ".join(cells) + r" \\", " ".join(rules)] if groups else []
