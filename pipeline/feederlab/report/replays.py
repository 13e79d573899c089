"""The picture of a replayed run."""

from pathlib import Path

from feederlab.atomic import replacing
from feederlab.errors import FeederlabError
from feederlab.report.examples import caption
from feederlab.report.figures.style import house_style
from feederlab.report.figures.trials import trial
from feederlab.workflows.replay import Replay


def save_replay(replay: Replay, path: Path) -> None:
    arm, run, history = replay.stored["arm"], replay.again, replay.history
    histories = {arm: (*history, (run["iterations"], history[-1][1]))} if history else {}
    try:
        with house_style(), replacing(path) as draft:
            figure = trial(
                replay.ports, {caption({"arm": arm, **run}): run["tours"]}, histories, [arm]
            )
            figure.savefig(draft, format=path.suffix[1:].lower(), dpi=130)
    except OSError as error:
        raise FeederlabError(f"{path} cannot be written: {error.strerror}.") from None
