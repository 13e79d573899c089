"""The child process that runs one arm for a `ChildRunner`."""

import contextlib
import faulthandler
import os
import signal
import sys
from multiprocessing.connection import Connection

from feederlab.arms.programs.process import DEADLINE
from feederlab.arms.running import run_arm
from feederlab.arms.user.clock import COMPILING_LISTENERS
from feederlab.support.processes import guard
from feederlab.support.tracebacks import error_text


def serve(channel: int, lifeline: int, scratch: str) -> None:
    """Load the arm that comes first, then answer each request with a run or an error."""
    guard(lifeline, scratch)
    signal.pthread_sigmask(signal.SIG_SETMASK, [])  # Ray's processes block some.
    sys.breakpointhook = lambda *_, **__: None  # There is no terminal to debug in.
    faulthandler.enable(all_threads=False)
    faulthandler.register(signal.SIGUSR1, all_threads=False)  # shows where it hangs
    os.set_inheritable(channel, False)

    parent = Connection(channel)
    arm = None
    COMPILING_LISTENERS.append(lambda begins: parent.send(("compiling", begins)))
    with contextlib.suppress(OSError):
        while True:
            parent.poll(None)
            try:
                if arm is None:
                    kind, arm = parent.recv()
                    arm.solver.warm()
                    reply: tuple[str, object] = "done", None
                else:
                    instance, settings, seed, detail, deadline = parent.recv()
                    DEADLINE.set(deadline)
                    reply = "done", run_arm(kind, arm, instance, settings, seed, detail=detail)
            except BaseException as error:
                reply = "error", error_text(error)
            for stream in (sys.stdout, sys.stderr):
                with contextlib.suppress(Exception):
                    stream.flush()
            parent.send(reply)
