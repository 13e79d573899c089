"""An error in a solver as its author wants to read it: without feederlab's own frames."""

import os
import traceback
from pathlib import Path

from feederlab.errors import FeederlabError

PACKAGE = os.path.join(Path(__file__).parents[1], "")
_OURS = (PACKAGE, "<frozen ", str(Path(traceback.__file__).with_name("importlib")))
_MOST_CHARACTERS = 4000


def error_text(error: BaseException) -> str:
    if isinstance(error, FeederlabError):
        return shortened(str(error))
    report = traceback.TracebackException.from_exception(error)
    frames = [frame for frame in report.stack if not frame.filename.startswith(_OURS)]
    report.stack = traceback.StackSummary.from_list(frames)
    return shortened("".join(report.format()).strip())


def shortened(text: str) -> str:
    half = _MOST_CHARACTERS // 2
    return text if len(text) <= _MOST_CHARACTERS else f"{text[:half]}\n[...]\n{text[-half:]}"
