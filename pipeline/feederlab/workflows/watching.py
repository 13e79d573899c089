"""What a study shows while it runs: the answer so far, and a report from a process of its own.

Both keep to a small share of the time, so they come less often as the study grows.
"""

import logging
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

from feederlab.arms.kind import Kind
from feederlab.errors import FeederlabError
from feederlab.reporting.analysis import Analysis
from feederlab.reporting.conclusions import so_far
from feederlab.reporting.mishaps import Mishaps
from feederlab.reporting.publishing import publish
from feederlab.store.folder import Folder, open_folder
from feederlab.store.layout import REPORT
from feederlab.store.study import StoredStudy
from feederlab.store.trials.index import Trials
from feederlab.support.pacing import Pace
from feederlab.support.startup import ONE_THREAD, give_way

log = logging.getLogger(__name__)

# With less than so many seconds to go, the end itself is soon enough.
_LEFT_FOR_AN_ANSWER, _LEFT_FOR_A_REPORT = 3.0, 20.0


class Watcher:
    """Looks at the stored trials now and then. Beside timed runs, a report takes only idle time."""

    def __init__(self, folder: Folder, kind: Kind, with_report: bool, is_timed: bool) -> None:
        self._folder, self._kind, self._is_timed = folder, kind, is_timed
        self._with_report, self._has_told = with_report, False
        self._answers = Pace(times=100, least_pause=2.0, first_pause=1.0)
        self._reports = Pace(times=40, least_pause=20.0, first_pause=2.0)
        self._trials: Trials | None = None
        self._answer = ""
        self._process: subprocess.Popen[bytes] | None = None
        self._started = 0.0

    def look(self, seconds_left: float) -> str:
        """Return the answer so far."""
        if self._process and self._process.poll() is not None:
            self._reports.took(time.monotonic() - self._started)
            if not (self._process.returncode or self._has_told):
                log.info("The report so far: %s", self._folder.place(REPORT))
                self._has_told = True
            self.close()
        is_wanted = self._with_report and seconds_left >= _LEFT_FOR_A_REPORT
        if is_wanted and self._reports.is_due and not self._process:
            self._start_a_report()
        if seconds_left >= _LEFT_FOR_AN_ANSWER and self._answers.is_due:
            with self._answers.turn(), suppress(FeederlabError, OSError):
                self._trials = self._trials or Trials(self._folder, self._kind)
                self._trials.refresh()
                self._answer = so_far(Analysis(StoredStudy(self._folder, self._kind, self._trials)))
        return self._answer

    def _start_a_report(self) -> None:
        self._started = time.monotonic()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=ONE_THREAD | dict(os.environ),
            start_new_session=True,  # Ctrl-C is for the driver, which then ends this.
        )
        assert self._process.stdin is not None
        address = self._folder.address  # It may hold a password, which arguments would show.
        address = address.absolute() if isinstance(address, Path) else address
        with suppress(OSError):
            os.write(
                self._process.stdin.fileno(), pickle.dumps((address, self._kind, self._is_timed))
            )

    def close(self) -> None:
        """End a report that is being made. The last word is the driver's."""
        if process := self._process:
            self._process = None
            process.terminate()
            process.communicate()


def _report() -> None:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # So that it leaves no draft behind.
    address, kind, is_timed = pickle.load(sys.stdin.buffer)
    if is_timed:
        give_way()
    threading.Thread(target=_end_with_the_driver, daemon=True).start()
    publish(StoredStudy(open_folder(address), kind), True, Mishaps(log), with_pdf=False)


def _end_with_the_driver() -> None:
    os.read(sys.stdin.fileno(), 1)
    os.kill(os.getpid(), signal.SIGTERM)


if __name__ == "__main__":
    _report()
