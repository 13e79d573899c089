"""When a search ends: after a count of iterations, by the clock, or whichever comes first."""

import math
import time
from typing import Any

from feederlab.errors import InputError

# A run may pass its time limit by both of these, for starting, and for ending its last step.
LATE_BY_SHARE, LATE_BY_SECONDS = 0.1, 0.1
# A program that has not ended by this multiple of its time limit, and these seconds, is ended.
DEADLINE_FACTOR, DEADLINE_SECONDS = 2, 5


class Budget:
    """Tells how far a search has come, and remembers whether the clock had a say in that."""

    def __init__(
        self, count: int | None, seconds: float | None, began: float | None = None
    ) -> None:
        """`began` is a reading of `time.perf_counter`, and by default now."""
        self.count = count
        self.seconds = math.inf if seconds is None else seconds
        self.iterations = 0
        self.replayable = True
        self._start = time.perf_counter() if began is None else began

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._start

    def progress(self) -> float:
        """The share of the budget that is spent. At 1 the search must stop.

        Beside a count, the clock stays silent for half of the time and then catches up. So it
        hurries only a search that would not have finished at its pace.
        """
        by_count = self.iterations / self.count if self.count else 0.0
        by_clock = self.elapsed / self.seconds
        if self.count:
            by_clock = 2 * by_clock - 1
        if by_count >= min(by_clock, 1.0):
            return min(by_count, 1.0)
        self.replayable = False
        return min(by_clock, 1.0)

    def extend(self, more: int) -> None:
        """Add to the count of iterations, if there is one."""
        if self.count:
            self.count += more

    def take(self, wanted: int) -> int:
        """Spend up to `wanted` iterations, and return how many the count allows."""
        granted = min(wanted, self.count - self.iterations) if self.count else wanted
        self.iterations += granted
        return granted


def check_it_ends(solver: str, name: str, count: int | None, seconds: float | None) -> None:
    """Refuse a search that has neither a count of iterations, the setting `name`, nor a clock."""
    if count is None and seconds in (None, math.inf):
        raise InputError(
            f"Solver {solver} would never stop: {name} is null and there is no time_limit. "
            "Set at least one of them."
        )


def late_after(time_limit: Any) -> Any:
    """The seconds after which a run counts as late. It takes arrays too."""
    return time_limit * (1 + LATE_BY_SHARE) + LATE_BY_SECONDS


def deadline_for(time_limit: float) -> float:
    """The seconds after which a program is ended. A late one still has time to answer."""
    return DEADLINE_FACTOR * time_limit + DEADLINE_SECONDS
