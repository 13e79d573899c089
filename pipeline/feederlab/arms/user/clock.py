"""The time that a user's function itself takes, and ending it at its time limit."""

import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

from feederlab.support.processes import children_cpu_seconds

# Told whether Numba is compiling, by every clock of this process.
COMPILING_LISTENERS: list[Callable[[bool], None]] = []

_SOONEST_ALARM_SECONDS = 1e-4
_ALARM_EVERY_SECONDS = 0.005  # It rings again, since the clock may have been standing still.
_LONGEST_ALARM_SECONDS = 1e8  # The system refuses much more.


class TimeIsUp(BaseException):
    """Raised inside a generator at its time limit. `except Exception` does not swallow it."""


class Clock:
    """A stopwatch that runs only inside `running`, and stands still while Numba compiles."""

    def __init__(self) -> None:
        self._spent = 0.0
        self._since: float | None = None
        self._cpu_since = 0.0
        self.cpu_seconds = 0.0

    @property
    def seconds(self) -> float:
        return self._spent + (0 if self._since is None else time.perf_counter() - self._since)

    def _run(self, on: bool) -> None:
        cpu = time.process_time() + children_cpu_seconds()
        if self._since is not None:
            self.cpu_seconds += cpu - self._cpu_since
        self._cpu_since = cpu
        # In one step, since the alarm may ring between two.
        self._spent = self.seconds
        self._since = time.perf_counter() if on else None

    @contextmanager
    def running(self, limit: float | None = None) -> Iterator[None]:
        """Run the clock in the block, and raise TimeIsUp there once it shows `limit` seconds."""
        with ExitStack() as stack:
            if "numba" in sys.modules:
                stack.enter_context(_while_numba_compiles(self._compiling))
            if limit is not None and limit < _LONGEST_ALARM_SECONDS and _can_interrupt():
                stack.enter_context(self._alarm(limit))
            self._run(True)
            try:
                yield
            finally:
                self._run(False)

    def _compiling(self, begins: bool) -> None:
        self._run(not begins)
        for listener in COMPILING_LISTENERS:
            listener(begins)

    @contextmanager
    def _alarm(self, limit: float) -> Iterator[None]:
        def ring(*_: object) -> None:
            if self._since is not None and self.seconds >= limit:
                raise TimeIsUp

        before = signal.signal(signal.SIGALRM, ring)
        timer = signal.setitimer(
            signal.ITIMER_REAL,
            max(limit - self.seconds, _SOONEST_ALARM_SECONDS),
            _ALARM_EVERY_SECONDS,
        )
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, *timer)
            signal.signal(signal.SIGALRM, before or signal.SIG_DFL)


def _can_interrupt() -> bool:
    return hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()


def _while_numba_compiles(notify: Callable[[bool], None]) -> Any:
    from numba.core import event

    return event.install_listener("numba:compiler_lock", _listener_class()(notify))


@cache
def _listener_class() -> type:

    from numba.core import event

    class OutermostLock(event.Listener):
        def __init__(self, notify: Callable[[bool], None]) -> None:
            self._notify, self._depth = notify, 0

        def on_start(self, _: object) -> None:
            self._depth += 1
            if self._depth == 1:
                self._notify(True)

        def on_end(self, _: object) -> None:
            self._depth -= 1
            if self._depth == 0:
                self._notify(False)

    return OutermostLock
