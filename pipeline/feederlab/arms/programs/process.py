"""Running a program in a folder of its own, and ending all that it has started."""

import contextlib
import math
import os
import re
import select
import shlex
import shutil
import subprocess
import tempfile
import threading
import time
import tty
from collections.abc import Iterator, Sequence
from contextvars import ContextVar
from pathlib import Path
from typing import IO, NamedTuple, Protocol

from feederlab.arms.budget import DEADLINE_FACTOR, DEADLINE_SECONDS
from feederlab.errors import FeederlabError
from feederlab.support.processes import (
    children_cpu_seconds,
    end_descendants,
    scratch_folder,
    signal_name,
)

# The folder of the latest run, in the scratch folder of a solver's process.
LATEST_RUN = "run"

# The seconds after which any program is ended. It is set for each run, in a solver's process.
DEADLINE = ContextVar("deadline", default=math.inf)

_SECONDS_TO_SAVE = 1.0  # between SIGTERM and SIGKILL
_MOST_FILES_KEPT, _MOST_BYTES_KEPT = 100, 64 * 2**20
_POLL_SECONDS = 0.05
_LONGEST_LINE = 2**20
_COLOUR = re.compile(r"\x1b\[[\d;]*[A-Za-z]")


class Times(NamedTuple):
    """The time that a program took. `was_stopped` says that it did not end by itself."""

    seconds: float
    cpu_seconds: float
    was_stopped: bool = False


class Listener(Protocol):
    """A receiver of each line that a program prints. Times count from the program's start."""

    @property
    def deadline(self) -> float:
        """When the program is to be ended, as things stand."""

    def hear(self, seconds: float, line: str) -> None: ...


@contextlib.contextmanager
def run_folder() -> Iterator[Path]:
    """An empty folder. In a solver's own process it stays until the next run, to be kept."""
    if scratch := scratch_folder():
        folder = Path(scratch, LATEST_RUN)
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(exist_ok=True)
        yield folder
    else:
        with tempfile.TemporaryDirectory(prefix="feederlab-", ignore_cleanup_errors=True) as name:
            yield Path(name)


def files_in(folder: Path) -> dict[str, bytes]:
    """The plain files of a run's folder by name, the smallest first, as far as there is room."""
    found: dict[str, bytes] = {}
    room = _MOST_BYTES_KEPT
    with contextlib.suppress(OSError):
        plain = (path for path in folder.rglob("*") if path.is_file() and not path.is_symlink())
        for size, path in sorted((path.stat().st_size, path) for path in plain)[:_MOST_FILES_KEPT]:
            if (room := room - size) >= 0:
                found[path.relative_to(folder).as_posix()] = path.read_bytes()
    return found


def run_to_its_end(command: Sequence[str], folder: Path) -> Times:
    """Run a program to its end or to the DEADLINE. It prints where this process does."""
    cpu = children_cpu_seconds()
    with _running(command, folder) as (process, start):
        if was_stopped := not _ends_by(process, start + DEADLINE.get()):
            process.terminate()
            _ends_by(process, time.perf_counter() + _SECONDS_TO_SAVE)
        seconds = time.perf_counter() - start
    if not was_stopped:
        _check_its_end(process)
    return Times(seconds, children_cpu_seconds() - cpu, was_stopped)


def past_its_deadline(advice: str) -> FeederlabError:
    return FeederlabError(
        f"It was still running after {DEADLINE.get():g} s, which is {DEADLINE_FACTOR} times the "
        f"time limit and {DEADLINE_SECONDS} s more, and was ended. {advice} To wait longer, set "
        "run_timeout."
    )


def follow(command: Sequence[str], folder: Path, listener: Listener) -> Times:
    """Run a program on a terminal, since into a pipe most programs print only when they end."""
    cpu = children_cpu_seconds()
    ours, theirs = os.openpty()
    with open(ours, "rb", buffering=0) as output, open(theirs, "wb") as terminal:
        tty.setraw(theirs)
        with _running(command, folder, stdout=terminal) as (process, start):
            terminal.close()
            for seconds, line in _lines(output, process, start, listener):
                listener.hear(seconds, line)
            was_stopped = not _ends_by(process, start + listener.deadline)
            seconds = time.perf_counter() - start
    if not was_stopped:
        _check_its_end(process)
    return Times(seconds, children_cpu_seconds() - cpu, was_stopped)


def _lines(
    output: IO[bytes], process: subprocess.Popen[bytes], start: float, listener: Listener
) -> Iterator[tuple[float, str]]:
    """The printed lines and their times, until the output or the program ends, or the deadline."""
    rest = b""
    while (left := listener.deadline - (time.perf_counter() - start)) > 0:
        has_ended = process.poll() is not None
        if select.select([output], [], [], min(left, _POLL_SECONDS))[0]:
            chunk = _read(output)
        elif has_ended:  # What it has left behind still holds the terminal.
            chunk = b""
        else:
            continue
        if not (chunk or rest):
            return
        now = time.perf_counter() - start
        *lines, rest = (rest[-_LONGEST_LINE:] + (chunk or b"\n")).split(b"\n")
        yield from ((now, _COLOUR.sub("", line.decode(errors="replace"))) for line in lines)
        if not chunk:
            return


def _read(output: IO[bytes]) -> bytes:
    with contextlib.suppress(OSError):  # Linux tells a terminal's end by an error.
        return output.read(2**16)
    return b""


def _ends_by(process: subprocess.Popen[bytes], moment: float) -> bool:
    """Whether the process ends by then. A thread waits, since `wait` would poll and add 50 ms."""
    if process.poll() is not None:
        return True
    waiting = threading.Thread(target=process.wait, daemon=True)
    waiting.start()
    waiting.join(min(max(moment - time.perf_counter(), 0), threading.TIMEOUT_MAX))
    return not waiting.is_alive() or process.returncode is not None


@contextlib.contextmanager
def _running(
    command: Sequence[str], folder: Path, stdout: IO[bytes] | None = None
) -> Iterator[tuple[subprocess.Popen[bytes], float]]:
    """The process and the moment of its start. After the block, nothing of it is left."""
    (folder / "command.txt").write_text(shlex.join(command) + "\n")
    start = time.perf_counter()
    try:
        process = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=stdout)
    except OSError as error:
        name = Path(command[0]).name
        raise FeederlabError(f"{name} cannot be started: {error.strerror}.") from None
    try:
        yield process, start
    finally:
        process.kill()
        process.wait()
        end_descendants()


def _check_its_end(process: subprocess.Popen[bytes]) -> None:
    if code := process.returncode:
        ending = f"was ended by {signal_name(-code)}" if code < 0 else f"exited with code {code}"
        raise FeederlabError(f"The program {ending}.")
