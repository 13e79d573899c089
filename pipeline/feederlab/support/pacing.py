"""Keeping a repeated task to a share of the time."""

import time
from collections.abc import Iterator
from contextlib import contextmanager


class Pace:
    """After each turn of the task, it pauses for `times` as long as that took."""

    def __init__(self, times: float, least_pause: float, first_pause: float = 0.0) -> None:
        self._times, self._least = times, least_pause
        self._next = time.monotonic() + first_pause

    @property
    def is_due(self) -> bool:
        return time.monotonic() >= self._next

    def took(self, seconds: float) -> None:
        self._next = time.monotonic() + max(self._times * seconds, self._least)

    @contextmanager
    def turn(self) -> Iterator[None]:
        start = time.process_time()
        try:
            yield
        finally:
            self.took(time.process_time() - start)
