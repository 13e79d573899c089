"""The parts that a report is made of, and the chapter through which a kind adds its own."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from feederlab.reporting.analysis import Analysis
from feederlab.reporting.tables import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Finding(NamedTuple):
    """A statement and its evidence. `topic` is the id of the section that bears it out."""

    topic: str
    headline: str
    detail: str

    def __str__(self) -> str:
        return f"{self.headline} {self.detail}".strip()


class Picture(NamedTuple):
    """A figure of the report. It is drawn late, where a failure costs this picture alone."""

    name: str
    caption: str
    draw: Callable[[], "Figure"]


Item = Picture | Table


class Section(NamedTuple):
    """A section of the page. Without `has_news` only the files of its tables are written."""

    id: str
    title: str
    text: str
    items: Sequence[Item]
    has_news: bool = True


# Generators of sections, under the words that name each if it fails.
Sections = dict[str, Iterable[Section]]

# Lines of text, each after a label of a word or two.
Points = list[tuple[str, str]]


class Conclusion(NamedTuple):
    """The answer to one question. A report's first opens it, the terminal's text and MLflow.

    Attributes:
        findings: Gives the same in full, for the top of the list of findings.
        sections: Gives the sections that bear it out.
        picture: Gives the figure of the first screen, in place of the scores against the baseline.
        table: What the terminal shows below it, in place of the arms' tables above it.
        replaces: The ids of the general sections that are left out if it comes first.
        size: What the study is of, in place of its counts of arms, configurations and seeds.
        arm: The arm that it speaks of, and `seeds_needed` how many would settle its verdict.
    """

    headline: str
    points: Points
    findings: Callable[[], Iterable[Finding]]
    sections: Callable[[], Sections] = dict
    picture: Callable[[], Picture | None] | None = None
    table: Table | None = None
    replaces: Collection[str] = ()
    size: str = ""
    arm: str | None = None
    seeds_needed: int | None = None


class Question(NamedTuple):
    """A comparison that a study was made for, and that goes before that of single runs.

    Attributes:
        subject: What is judged, such as "best of both".
        against: What it is compared with.
        arm: The arm whose single runs are told of next, if the question decides that.
        remark: What follows the size in the answer.
        overall: The one row of paired statistics.
        by_setting: Gives such a row for each value of a setting.
    """

    subject: str
    against: str
    arm: str | None
    finding: Finding
    remark: str
    overall: pd.DataFrame
    by_setting: Callable[[str], pd.DataFrame]


class Chart(NamedTuple):
    """A chart of MLflow. `curves` has for the name of each metric its value at each step.

    With `along`, that metric is on the axis in place of the step. `span` is the range upwards.
    """

    heading: str
    title: str
    curves: Mapping[str, Mapping[int, float]]
    along: str = ""
    span: tuple[float, float] | None = None


class Tracked(NamedTuple):
    """What a chapter adds to MLflow. Each mapping goes by configuration.

    Attributes:
        columns: The first columns of its table, such as ("metrics", "profit").
        all_pictures: The pictures of the overview.
    """

    columns: Sequence[tuple[str, str]] = ()
    metrics: Mapping[str, Mapping[str, float]] = MappingProxyType({})
    tags: Mapping[str, Mapping[str, str]] = MappingProxyType({})
    pictures: Mapping[str, Picture] = MappingProxyType({})
    all_pictures: Sequence[Picture] = ()
    charts: Sequence[Chart] = ()


class Chapter:
    """What a kind adds to the report on one study. Each method has its place there."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis

    def question(self) -> Question | None:
        return None

    def conclusion(self) -> Conclusion | None:
        """An answer of its own, which comes first unless arms are compared."""
        return None

    def tracked(self) -> Tracked | None:
        return None

    def caveats(self) -> Iterator[Finding]:
        """What a reader must know to understand the verdicts."""
        yield from ()

    def comparisons(self) -> Iterator[Finding]:
        """Further verdicts, which follow those on the arms."""
        yield from ()

    def details(self) -> Iterator[Finding]:
        """The findings that come last."""
        yield from ()

    def sections_on_comparisons(self) -> Sections:
        return {}

    def sections_on_details(self) -> Sections:
        return {}
