"""How to read a ports file. Each field is a key of `run` and an option of `solve`."""

from dataclasses import dataclass
from typing import Any

from feederlab.geography.passages import PASSAGES, named
from feederlab.problem.constraints import PROBLEM_OPTIONS
from feederlab.support.checked import Checked, Option, choice, flag, setting, text

FILE_OPTIONS = "reading the file"


def _reading(allowed: Any, option: Option, changes_with: tuple[str, ...] = (), **facts: Any) -> Any:
    """Another file may have to be read in another way."""
    return setting(
        allowed,
        option=option,
        only_says_how_to_read=True,
        changes_with=("ports", *changes_with),
        **facts,
    )


def _column() -> Any:
    return _reading(text(), Option(FILE_OPTIONS, "a heading, or a number from 1", "COLUMN"))


@dataclass(frozen=True)
class FileOptions(Checked):
    """None leaves the choice to the reader."""

    hub: str | None = setting(
        text(),
        option=Option(PROBLEM_OPTIONS, "default: the file's depot, else its first port", "NAME"),
        decided_by=("ports", "hub_position"),
        changes_with=("ports", "hub_position"),
    )
    metric: str | None = _reading(
        choice("sea", "great-circle", "euclidean", optional=True),
        Option(PROBLEM_OPTIONS, "default: sea for degrees"),
        changes_with=("distances", "rounding"),
        decided_by=("ports", "distances", "rounding"),
    )
    distances: str | None = _reading(
        text(),
        Option(PROBLEM_OPTIONS, "your own table: square, or from, to, distance", "FILE"),
        changes_with=("metric",),
    )
    skip_missing: bool = _reading(
        flag(), Option(FILE_OPTIONS, "leave out ports without coordinates")
    )
    rounding: bool = _reading(flag(), Option(FILE_OPTIONS, "unrounded TSPLIB distances"))
    sheet: str | None = _reading(text(), Option(FILE_OPTIONS, "the workbook's sheet", "NAME"))
    encoding: str | None = _reading(text(), Option(FILE_OPTIONS, "such as cp1250", "NAME"))
    name_column: str | None = _column()
    lat_column: str | None = _column()
    lon_column: str | None = _column()
    x_column: str | None = _column()
    y_column: str | None = _column()
    deliver_column: str | None = _column()
    collect_column: str | None = _column()
    stay_column: str | None = _column()
    ignore_cargo: bool = _reading(
        flag(), Option(FILE_OPTIONS, "read distances and d_max alone"), is_null_at_its_default=True
    )
    avoid: str | None = _reading(
        text(),
        Option(PROBLEM_OPTIONS, f"close some of {', '.join(PASSAGES)}", "NAMES", repeatable=True),
    )
    position_order: str | None = _reading(
        choice("lat-lon", "lon-lat", optional=True),
        Option(FILE_OPTIONS, "where one cell holds both"),
    )
    o_means: str | None = _reading(
        choice("east", "west", optional=True),
        Option(FILE_OPTIONS, "the letter O after a longitude"),
    )
    zeros: str | None = _reading(
        choice("distance", "forbidden", optional=True),
        Option(FILE_OPTIONS, "a 0 between two ports of a table"),
    )
    from_column: str | None = _column()
    to_column: str | None = _column()
    distance_column: str | None = _column()

    def __post_init__(self) -> None:
        if isinstance(self.avoid, list | tuple | set):
            object.__setattr__(self, "avoid", "+".join(map(str, self.avoid)) or None)
        super().__post_init__()
        object.__setattr__(self, "avoid", "+".join(named(self.avoid or "")) or None)
