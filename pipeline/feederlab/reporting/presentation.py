"""How a report shows the answers of one kind of problem."""

import json
from abc import ABC, abstractmethod
from collections.abc import Iterable
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from feederlab.arms.kind import Kind, Settings
from feederlab.reporting.wording import Column, Columns, Row, columns_of, significant

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Scene = TypeVar("Scene")


class Presentation(ABC, Generic[Scene]):
    """A kind's picture of an answer, and its chapters. A `run` is a row of the trials.

    Attributes:
        draws: Whether it can draw an answer.
        legend: What the marks in a picture of an answer mean.
        answer_suffix: The extension of the file in which an answer that beats a record is saved.
        chapters: The subclasses of `Chapter` that its reports have.
        shows_best_answers: Whether a chapter will draw the answers that matter, in the end.
        own_columns: The formats of the columns of its chapters. `columns` has all of them.
    """

    draws = True
    legend = ""
    answer_suffix = ".json"
    chapters: tuple[type, ...] = ()
    shows_best_answers = False
    own_columns: Columns = MappingProxyType({})

    def __init__(self, kind: Kind) -> None:
        self.kind = kind
        self.columns = {**columns_of(kind), **self.own_columns}

    def add_figures(self, names: Iterable[str]) -> None:
        """Give the solvers' own figures their formats."""
        self.columns = {name: Column(name, significant) for name in names} | self.columns

    def scene(self, settings: Settings, seed: int, source: Any) -> Scene:
        """What the answers of a trial are drawn on."""
        return self.kind.instance(settings, seed, source)

    @abstractmethod
    def draw(self, axes: "Axes", scene: Scene, run: Row, is_large: bool) -> None:
        """Draw a run's answer on its trial's scene. Only a large picture has names."""

    def save_answer(self, settings: Settings, scene: Scene, run: Row, path: Path) -> None:
        path.write_text(json.dumps({name: run[name] for name in ("cost", *self.kind.columns)}))
