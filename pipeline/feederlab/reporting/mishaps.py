"""Letting a part of the report fail by itself, so that the user still gets all the others."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from feederlab.arms.results import BrokenAnswerError
from feederlab.errors import FeederlabError

_LONGEST_REASON = 300


class Mishaps:
    """The parts of a report that failed: each is a sentence in `missing` and a warning in `log`."""

    def __init__(self, log: logging.Logger) -> None:
        self._log = log
        self.missing: list[str] = []

    def warn(self, what: str, advice: str) -> None:
        self.missing.append(what)
        self._log.warning("%s %s", what, advice)

    @contextmanager
    def contained(self, part: str) -> Iterator[None]:
        try:
            yield
        except BrokenAnswerError as error:  # A user's function has raised.
            self.warn(f"{part} could not be made.", str(error))
        except (FeederlabError, MemoryError):  # Their messages say what to do.
            raise
        except Exception as error:
            reason = " ".join(f"{type(error).__name__}: {error}".split())[:_LONGEST_REASON]
            self.warn(
                f"{part} could not be made ({reason}).",
                "That is a fault in feederlab. The trials and the answer are not affected.",
            )
