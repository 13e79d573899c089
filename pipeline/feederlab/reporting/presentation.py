"""What a kind of problem adds to the general report: a picture of an answer, and chapters."""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from feederlab.arms.kind import Kind
from feederlab.reporting.wording import Column, columns_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from feederlab.reporting.analysis import Analysis
    from feederlab.reporting.phrases import Finding
    from feederlab.reporting.sections import Picture, Section
    from feederlab.reporting.tables import Table

# A stored run: its `cost`, whether it is `feasible`, and the columns of its kind.
Row = Mapping[str, Any]

# What makes some sections, under the words that name them if that fails.
Sections = dict[str, Callable[[], Iterator["Section"]]]


class Question(NamedTuple):
    """A comparison that a study was made for, and that goes before that of single runs.

    Attributes:
        subject: What is judged, such as "best of both".
        against: What it is compared with.
        arm: The arm whose single runs are told of next, if the question decides that.
        overall: The one row of paired statistics.
        by_setting: Gives such a row for each value of a setting.
    """

    subject: str
    against: str
    arm: str | None
    finding: "Finding"
    overall: pd.DataFrame
    by_setting: Callable[[str], pd.DataFrame]


class Lead(NamedTuple):
    """A kind's own answer on what the settings of its problem do.

    Where no arms are compared it leads the terminal's text, the report and MLflow, and takes the
    place of the general sections on those settings. Otherwise it follows the verdict.

    Attributes:
        points: Each with a label of a word or two.
    """

    headline: "Finding"
    points: Sequence[tuple[str, "Finding"]]
    table: "Table"


class Chart(NamedTuple):
    """A chart of MLflow. `curves` has for the name of each metric its value at each step."""

    heading: str
    title: str
    curves: Mapping[str, Mapping[int, float]]


class Tracked(NamedTuple):
    """What MLflow has of a lead. Each mapping goes by configuration.

    Attributes:
        columns: Those that its table begins with, such as ("metrics", "profit").
        all_pictures: Those of the overview.
    """

    columns: Sequence[tuple[str, str]] = ()
    metrics: Mapping[str, Mapping[str, float]] = MappingProxyType({})
    tags: Mapping[str, Mapping[str, str]] = MappingProxyType({})
    pictures: Mapping[str, "Picture"] = MappingProxyType({})
    all_pictures: Sequence["Picture"] = ()
    charts: Sequence[Chart] = ()


class Chapter:
    """Further findings and sections on one study. Each method has its place in the report."""

    def __init__(self, analysis: "Analysis") -> None:
        self.analysis = analysis

    def question(self) -> Question | None:
        return None

    def lead(self) -> Lead | None:
        return None

    def lead_picture(self) -> "Picture | None":
        """For the first screen, beside the lead."""
        return None

    def leading_sections(self) -> Sections:
        """Those that bear the lead out."""
        return {}

    def tracked(self) -> Tracked | None:
        return None

    def caveats(self) -> Iterator["Finding"]:
        """What a reader must know to understand the verdicts."""
        yield from ()

    def comparisons(self) -> Iterator["Finding"]:
        """Further verdicts, which follow those on the arms."""
        yield from ()

    def details(self) -> Iterator["Finding"]:
        """These come last."""
        yield from ()

    def sections_on_comparisons(self) -> Sections:
        return {}

    def sections_on_details(self) -> Sections:
        return {}


class Presentation(ABC):
    """How the answers of a kind are shown.

    Attributes:
        legend: What the marks in a picture of an answer mean.
        answer_suffix: The extension of the file in which an answer that beats a record is saved.
        has_a_lead: Whether a chapter will show the answers that matter, once all runs are in.
        columns: How the columns of its tables read.
    """

    legend = ""
    answer_suffix = ".json"
    has_a_lead = False

    def __init__(self, kind: Kind) -> None:
        self.kind = kind
        self.columns: dict[str, Column] = columns_of(kind)

    @abstractmethod
    def draw(self, axes: "Axes", scene: Any, run: Row, is_large: bool) -> None:
        """Draw a run's answer on its trial's `Kind.scene`. Only a large picture has names."""

    def save_answer(self, settings: Mapping[str, Any], scene: Any, run: Row, path: Path) -> None:
        path.write_text(json.dumps({name: run[name] for name in ("cost", *self.kind.columns)}))

    def chapters(self, analysis: "Analysis") -> list[Chapter]:
        return []
