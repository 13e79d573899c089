"""How to read a list of ports, and their distances. Each field is a key and an option."""

from dataclasses import dataclass
from typing import Any

from feederlab.geography.passages import PASSAGES, named
from feederlab.support.checked import Checked, Option, choice, flag, rules, setting, text

# The titles of two groups of options.
PROBLEM_OPTIONS, FILE_OPTIONS = "the problem", "reading the file"


def reading_option(allowed: Any, option: Option, **traits: Any) -> Any:
    return setting(
        allowed,
        option=option,
        only_says_how_to_read=True,
        **traits,
    )


def column_option(content: str) -> Any:
    words = f"that of {content}, by its heading or its number from 1"
    return reading_option(text(), Option(FILE_OPTIONS, words, "COLUMN"))


def columns_option(content: str) -> Any:
    """Several columns are added. As one text they are "a+b"."""
    words = f"that of {content}; several are added"
    return reading_option(text(), Option(FILE_OPTIONS, words, "COLUMN", repeatable=True))


@dataclass(frozen=True)
class ListOptions(Checked):
    """The options for reading a list of ports. None leaves the choice to the reader."""

    metric: str | None = reading_option(
        choice("sea", "great-circle", "euclidean", optional=True),
        Option(PROBLEM_OPTIONS, "default: sea for degrees"),
        changes_with=("distances", "rounding"),
        decided_by=("ports", "distances", "rounding"),
    )
    distances: str | None = reading_option(
        text(),
        Option(PROBLEM_OPTIONS, "your own table: square, or from, to, distance", "FILE"),
        changes_with=("metric",),
        is_a_path=True,
    )
    skip_missing: bool = reading_option(
        flag(), Option(FILE_OPTIONS, "leave out ports without coordinates")
    )
    sheet: str | None = reading_option(text(), Option(FILE_OPTIONS, "the workbook's sheet", "NAME"))
    encoding: str | None = reading_option(text(), Option(FILE_OPTIONS, "such as cp1250", "NAME"))
    name_column: str | None = column_option("the names")
    lat_column: str | None = column_option("the latitudes")
    lon_column: str | None = column_option("the longitudes")
    x_column: str | None = column_option("planar x")
    y_column: str | None = column_option("planar y")
    avoid: str | None = reading_option(
        text(),
        Option(PROBLEM_OPTIONS, f"close some of {', '.join(PASSAGES)}", "NAMES", repeatable=True),
    )
    position_order: str | None = reading_option(
        choice("lat-lon", "lon-lat", optional=True),
        Option(FILE_OPTIONS, "where one cell holds both"),
    )
    o_means: str | None = reading_option(
        choice("east", "west", optional=True),
        Option(FILE_OPTIONS, "the letter O after a longitude"),
    )
    zeros: str | None = reading_option(
        choice("distance", "forbidden", optional=True),
        Option(FILE_OPTIONS, "a 0 between two ports of a table"),
    )
    from_column: str | None = column_option("a leg's start")
    to_column: str | None = column_option("a leg's end")
    distance_column: str | None = columns_option("a leg's distance")
    distance_unit: str | None = reading_option(
        choice("nm", "km", "metres", "statute-miles", optional=True),
        Option(FILE_OPTIONS, "that of a table, or of x and y"),
    )
    thousands: str | None = reading_option(
        choice("point", "comma", "none", optional=True),
        Option(FILE_OPTIONS, "what parts thousands, in 1.200 or 1,200"),
    )

    @property
    def columns_of_quantities(self) -> tuple[str | None, ...]:
        """The columns that the user has named for cargo or hours. They hold no position."""
        return ()

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "avoid", "+".join(named(self.avoid or "")) or None)


# A case has its own table of distances, and its description says which sheet is which.
OF_A_CASE = {n: rule for n, rule in rules(ListOptions).items() if n not in ("distances", "sheet")}
