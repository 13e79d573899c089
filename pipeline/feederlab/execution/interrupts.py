"""Ctrl-C, SIGTERM and SIGHUP as a request to stop, honoured where stopping loses nothing."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

# What a closed terminal sends. Windows has no such signal.
_HANGUP = {signal.SIGHUP} if hasattr(signal, "SIGHUP") else set()


@contextmanager
def hangups_held_back() -> Iterator[None]:
    """Processes that are started in the block never get SIGHUP. This one gets it afterwards."""
    if not _HANGUP:
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, _HANGUP)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class Interrupts:
    """A block in which each of the signals raises KeyboardInterrupt, but SIGHUP not under nohup."""

    def __init__(self) -> None:
        self.received = False
        self._deferred = False
        self._before: dict[signal.Signals, Any] = {}

    def __enter__(self) -> "Interrupts":
        if threading.current_thread() is threading.main_thread():
            heeded = [number for number in _HANGUP if signal.getsignal(number) != signal.SIG_IGN]
            self._before = {
                number: signal.getsignal(number)
                for number in (signal.SIGINT, signal.SIGTERM, *heeded)
            }
            self.listen()
        return self

    def listen(self) -> None:
        """Take the signals (back: Ray sets a handler of its own when it starts)."""
        for number in self._before:
            signal.signal(number, self._handle)

    @contextmanager
    def deferred(self) -> Iterator[None]:
        """A block in which a first signal only sets `received`, and raises at the end."""
        self._deferred = True
        try:
            yield
        finally:
            self.listen()
            self._deferred = False
        if self.received:
            raise KeyboardInterrupt

    @contextmanager
    def immediate(self) -> Iterator[None]:
        """A block inside `deferred` that a signal may end at once, or keep from beginning."""
        self._deferred = False
        try:
            if self.received:
                raise KeyboardInterrupt
            yield
        finally:
            self._deferred = True

    def _handle(self, number: int, frame: FrameType | None) -> None:
        again, self.received = self.received, True
        if again and number in _HANGUP:  # Both the terminal and its shell send one.
            return
        if again or not self._deferred:
            raise KeyboardInterrupt

    def __exit__(self, *_: object) -> None:
        for number, handler in self._before.items():
            signal.signal(number, handler or signal.SIG_DFL)
