"""Where an arm's runs happen: in this process, or in a child process that can be killed."""

import bdb
import contextlib
import json
import math
import os
import select
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, TypeVar

from feederlab.arms.arm import Arm
from feederlab.arms.budget import deadline_for
from feederlab.arms.kind import Kind
from feederlab.arms.programs.process import LATEST_RUN, files_in
from feederlab.arms.running import Run, run_arm
from feederlab.arms.solver import Isolation
from feederlab.errors import FeederlabError
from feederlab.support.processes import signal_name
from feederlab.support.tracebacks import PACKAGE, error_text

T = TypeVar("T")

_MOST_OUTPUT, _KEPT_OUTPUT, _SHOWN_OUTPUT = 2**30, 2**18, 4000  # bytes
_KEPT_LINES = 20
_START = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from feederlab.execution.workers.child import serve; serve(*json.loads(sys.argv[2]))"
)
_LONGEST_LINE = 300
_EXIT_SECONDS = 5  # for a child to end once it should
_POLL_SECONDS = 0.2
_TRACEBACK_SECONDS = 0.1  # for a child to print where it hangs
_CHUNKS_AT_ONCE = 16  # A child that never stops printing must not keep us reading.


class RunFailedError(FeederlabError):
    """A run gave no answer. The message has the solver's traceback or its last lines."""


class Runner:
    """Runs an arm in this process. `printed` counts the last run's output, if that is captured."""

    printed = 0

    def __init__(self, kind: Kind, arm: Arm) -> None:
        self._kind, self._arm = kind, arm

    def warm(self) -> None:
        _guarded(self._arm.solver.warm)

    def run(
        self, instance: Any, settings: Mapping[str, Any], seed: int, detail: bool = False
    ) -> Run:
        return _guarded(
            lambda: run_arm(self._kind, self._arm, instance, settings, seed, detail=detail)
        )

    def files(self) -> dict[str, bytes]:
        """The input and the output of a program's last run, by name."""
        return {}

    def close(self) -> None:
        self._arm.solver.close()


def _guarded(call: Callable[[], T]) -> T:
    try:
        return call()
    except bdb.BdbQuit:  # `quit` at a breakpoint
        raise KeyboardInterrupt from None
    except (Exception, SystemExit) as error:
        raise RunFailedError(error_text(error)) from None


class ChildRunner(Runner):
    """The child stays warm between runs. One that crashes or takes too long is replaced."""

    def __init__(
        self, kind: Kind, arm: Arm, timeout: float | None, environment: Mapping[str, str] | None
    ) -> None:
        super().__init__(kind, arm)
        self._timeout, self._environment = timeout, environment
        self._process: subprocess.Popen[bytes] | None = None
        self._tail, self.printed = b"", 0
        self._scratch = Path()
        self._last_files: dict[str, bytes] = {}  # of a child that has been ended

    def warm(self) -> None:
        if self._process is None:
            self._start()
            try:
                self._ask((self._kind, self._arm), math.inf)
            except RunFailedError:
                self.close()
                raise

    def run(
        self, instance: Any, settings: Mapping[str, Any], seed: int, detail: bool = False
    ) -> Run:
        self._last_files = {}
        self.warm()
        # The user's own timeout takes the place of a program's deadline.
        deadline = math.inf if self._timeout else deadline_for(self._arm.time_limit(settings))
        request = instance, self._arm.used(settings), seed, detail, deadline
        return self._ask(request, self._timeout or math.inf)

    def files(self) -> dict[str, bytes]:
        if self._process is None:
            return self._last_files
        found = files_in(self._scratch / LATEST_RUN)
        return found | {"output.txt": self._tail} if found else {}

    def close(self) -> None:
        if process := self._process:
            self._process = None
            os.close(self._lifeline)  # Its guard now kills it, with all that it has started.
            try:
                process.wait(_EXIT_SECONDS)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
            self._channel.close()
            os.close(self._output)

    def _start(self) -> None:
        ours, theirs = socket.socketpair()
        (lifeline, self._lifeline) = os.pipe()
        (self._output, output) = os.pipe()
        os.set_blocking(self._output, False)
        self._channel = Connection(ours.detach())
        passed = (theirs.detach(), lifeline)
        self._scratch = Path(tempfile.mkdtemp(prefix="feederlab-"))
        self._process = subprocess.Popen(
            [
                sys.executable,
                "-P",
                "-c",
                _START,
                json.dumps(sys.path, default=str),
                json.dumps([*passed, str(self._scratch)]),
            ],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            pass_fds=passed,
            env=self._environment,
            start_new_session=True,
        )
        for descriptor in (*passed, output):
            os.close(descriptor)

    def _ask(self, request: object, timeout: float) -> Any:
        self._tail, self.printed = b"", 0
        try:
            self._channel.send(request)
            status, content = self._reply(timeout)
        except (EOFError, OSError):
            status = "ended"
            content = self._how_it_ended()
        self._read_output()
        if status == "done":
            return content
        if status == "ended":
            self._last_files = self.files()
            self.close()
        raise RunFailedError(content + self._last_lines())

    def _reply(self, left: float) -> tuple[str, Any]:
        """Wait for up to `left` seconds, in which Numba's compilation does not count."""
        assert self._process is not None
        waiting = select.poll()
        compiling = False
        for descriptor in (self._channel.fileno(), self._output):
            waiting.register(descriptor, select.POLLIN)
        while left > 0 or compiling:
            start = time.monotonic()
            ready = dict(
                waiting.poll(1000 * (_POLL_SECONDS if compiling else min(left, _POLL_SECONDS)))
            )
            if self._output in ready and not self._read_output():
                waiting.unregister(self._output)
            left -= 0 if compiling else time.monotonic() - start
            if self.printed > _MOST_OUTPUT:
                return "ended", f"It printed more than {_MOST_OUTPUT >> 30} GB, and was ended."
            if self._channel.fileno() in ready:
                status, content = self._channel.recv()
                if status != "compiling":
                    return status, content
                compiling = content
            elif self._process.poll() is not None:
                raise EOFError
        if self._arm.solver.isolation is not Isolation.ALWAYS:
            self._process.send_signal(signal.SIGUSR1)
            time.sleep(_TRACEBACK_SECONDS)
        return "ended", f"It took longer than run_timeout={self._timeout:g} s, and was ended."

    def _how_it_ended(self) -> str:
        assert self._process is not None
        with contextlib.suppress(subprocess.TimeoutExpired):
            if (code := self._process.wait(_EXIT_SECONDS)) < 0:
                return f"Its process crashed with {signal_name(-code)}."
            return f"Its process exited with code {code}."
        return "Its process no longer answers."

    def _read_output(self) -> bool:
        """Take what has been printed so far, and say whether more may come."""
        with contextlib.suppress(BlockingIOError):
            for _ in range(_CHUNKS_AT_ONCE):
                if not (chunk := os.read(self._output, 2**16)):
                    return False
                self.printed += len(chunk)
                self._tail = (self._tail + chunk)[-_KEPT_OUTPUT:]
        return True

    def _last_lines(self) -> str:
        text = self._tail[-_SHOWN_OUTPUT:].decode(errors="replace").replace("\x1b", "")
        lines = [line[-_LONGEST_LINE:] for line in text.splitlines() if line.strip()]
        lines = [line for line in lines if PACKAGE not in line and '"<string>"' not in line]
        return "\n  ".join(["\nIts last lines:", *lines[-_KEPT_LINES:]]) if lines else ""


def runner_for(
    kind: Kind,
    arm: Arm,
    timeout: float | None = None,
    on_ray: bool = False,
    environment: Mapping[str, str] | None = None,
) -> Runner:
    """The runner that an arm needs. A child process gets `environment` in place of this one's."""
    isolated = {Isolation.NEVER: False, Isolation.ON_RAY: on_ray, Isolation.ALWAYS: True}
    if hasattr(os, "fork") and (isolated[arm.solver.isolation] or timeout not in (None, math.inf)):
        return ChildRunner(kind, arm, timeout, environment)
    return Runner(kind, arm)
