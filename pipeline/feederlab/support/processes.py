"""The processes that a solver has started: ending them, their time, and how one ended."""

import contextlib
import ctypes
import os
import shutil
import signal
import sys
import tempfile
from functools import cache
from pathlib import Path

import psutil

from feederlab.errors import InputError

_PR_SET_CHILD_SUBREAPER = 36
_scratch: str | None = None  # It is set in a process under `guard`, and in no other.


def signal_name(number: int) -> str:
    with contextlib.suppress(ValueError):
        return signal.Signals(number).name
    return f"signal {number}"


def guard(lifeline: int, scratch: str) -> None:
    """Make this process, a session's leader, end with all that it starts once `lifeline` closes.

    A second process waits for that, since this one may be stuck in compiled code. It also
    removes the folder `scratch`.
    """
    global _scratch
    leader = os.getpid()
    if not (middle := os.fork()):
        if not os.fork():  # A grandchild, so that it is none of the leader's descendants.
            os.closerange(0, lifeline)
            os.closerange(lifeline + 1, 1024)
            os.read(lifeline, 1)
            _kill_session(leader)
            shutil.rmtree(scratch, ignore_errors=True)
        os._exit(0)
    os.waitpid(middle, 0)
    os.close(lifeline)
    if sys.platform == "linux":  # Orphans become this process's children, and can be found.
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    _scratch = scratch


def scratch_folder() -> str | None:
    """The folder that is removed however this process ends, if it is under `guard`."""
    return _scratch


def private_folder() -> Path:
    """A folder that only this user can read, and that ends with this process."""
    return Path(_private().name)


def remove_private_folder() -> None:
    """Remove the private folder, for an exit that skips Python's own tidying."""
    _private().cleanup()


@cache
def _private() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(
        prefix="feederlab-", dir=_scratch, ignore_cleanup_errors=True
    )


def require_posix(what: str) -> None:
    """Refuse a feature that needs `guard` on a system without `fork`."""
    if not hasattr(os, "fork"):
        raise InputError(f"{what} does not work on Windows itself. Run feederlab in WSL.")


def _kill_session(leader: int) -> None:
    members = []
    with contextlib.suppress(psutil.Error):
        members = [child.pid for child in psutil.Process(leader).children(recursive=True)]
    for pid in psutil.pids():
        with contextlib.suppress(OSError):
            if pid != os.getpid() and os.getsid(pid) == leader:
                members.append(pid)
    for pid in members:
        with contextlib.suppress(OSError):
            os.kill(pid, signal.SIGKILL)


def end_descendants() -> None:
    """Kill all that this process has started, if it is under `guard`. Else they are not ours."""
    with contextlib.suppress(ChildProcessError):  # There are none, or no more.
        while _scratch is not None:
            if os.waitpid(-1, os.WNOHANG)[0] == 0:
                for child in psutil.Process().children(recursive=True):
                    with contextlib.suppress(psutil.Error):
                        child.kill()
                os.waitpid(-1, 0)


def children_cpu_seconds() -> float:
    """The processor time of the children that have ended and have been waited for."""
    if sys.platform == "win32":
        return 0.0
    import resource

    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
