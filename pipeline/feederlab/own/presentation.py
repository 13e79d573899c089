"""The answers to a user's problem in a report, as its own `draw` shows them."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from feederlab.arms.kind import Settings
from feederlab.own.kind import OwnKind
from feederlab.reporting.presentation import Presentation
from feederlab.reporting.wording import Row

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# What makes an instance: the settings, the seed and the file.
Trial = tuple[Settings, int, Any]


class OwnPresentation(Presentation[Trial]):
    kind: OwnKind

    def __init__(self, kind: OwnKind) -> None:
        super().__init__(kind)
        self.draws = kind.has("draw")

    def scene(self, settings: Settings, seed: int, source: Any) -> Trial:
        return settings, seed, source

    def draw(self, axes: "Axes", scene: Trial, run: Row, is_large: bool) -> None:
        self.kind.call("draw", axes, self.kind.instance(*scene), json.loads(run["answer"]))

    def save_answer(self, settings: Settings, scene: Trial, run: Row, path: Path) -> None:
        path.write_text(json.dumps({"cost": run["cost"], "answer": json.loads(run["answer"])}))
