"""The picture of a replayed run."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from feederlab.arms.kind import Kind
from feederlab.arms.solution import History
from feederlab.errors import FeederlabError
from feederlab.reporting.examples import to_the_end
from feederlab.reporting.figures.style import plot_style
from feederlab.reporting.figures.trials import trial
from feederlab.support.atomic import replacing


def save_replay(
    kind: Kind, scene: Any, arm: str, run: Mapping[str, Any], history: History, path: Path
) -> None:
    """`run` has the columns of a row of trials."""
    histories = {arm: to_the_end(history, run["iterations"])} if history else {}
    try:
        with plot_style(), replacing(path) as draft:
            figure = trial(kind.presentation(), scene, [{"arm": arm, **run}], histories, [arm])
            figure.savefig(draft, format=path.suffix[1:].lower(), dpi=130)
    except OSError as error:
        raise FeederlabError(f"{path} cannot be written: {error.strerror}.") from None
