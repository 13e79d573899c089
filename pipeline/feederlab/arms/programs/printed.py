"""The answers that a program prints as it finds them, as in the DIMACS challenge."""

import math
from typing import NamedTuple

from feederlab.arms.budget import late_after
from feederlab.arms.programs.exchange import Exchange
from feederlab.errors import FeederlabError
from feederlab.support.limits import MAX_FILE_BYTES


class Printed(NamedTuple):
    seconds: float
    text: str


class PrintedAnswers:
    """It only gathers them. Checking them meanwhile would take a core from another run."""

    def __init__(self, exchange: Exchange, time_limit: float | None) -> None:
        self._exchange, self._limit = exchange, time_limit or math.inf
        self._lines: list[str] = []
        self._size = 0
        self.answers: list[Printed] = []

    @property
    def deadline(self) -> float:
        """A program that keeps the time itself may print its only answer a moment after it."""
        return self._limit if self.answers else late_after(self._limit)

    def hear(self, seconds: float, line: str) -> None:
        closes = bool(self._lines and self._exchange.closing_line.match(line))
        if not (closes or self._exchange.answer_line.match(line)):
            print(line)  # So that a failure shows it.
            return
        self._lines.append(line)
        self._size += len(line)
        if self._size > MAX_FILE_BYTES:
            raise FeederlabError(f"It printed more than {MAX_FILE_BYTES >> 20} MB of answers.")
        if closes:
            self.close(seconds)

    def close(self, seconds: float) -> None:
        """Take the lines so far for an answer."""
        if self._lines:
            self.answers.append(Printed(seconds, "\n".join([*self._lines, ""])))
            self._lines = []
