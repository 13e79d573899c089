"""The picture of a replayed run."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from feederlab.errors import FeederlabError
from feederlab.problem.ports import Ports
from feederlab.report.examples import History, caption
from feederlab.report.figures.style import plot_style
from feederlab.report.figures.trials import trial
from feederlab.support.atomic import replacing


def save_replay(
    ports: Ports, arm: str, run: Mapping[str, Any], history: History, path: Path
) -> None:
    """`run` has the columns of a row of trials."""
    histories = {arm: (*history, (run["iterations"], history[-1][1]))} if history else {}
    try:
        with plot_style(), replacing(path) as draft:
            figure = trial(ports, {caption({"arm": arm, **run}): run["tours"]}, histories, [arm])
            figure.savefig(draft, format=path.suffix[1:].lower(), dpi=130)
    except OSError as error:
        raise FeederlabError(f"{path} cannot be written: {error.strerror}.") from None
