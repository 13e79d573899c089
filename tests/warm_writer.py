"""The real process that writes to MLflow, forked from one that has loaded its libraries.

Loading them takes three of a writer's four seconds. A command that a test starts as a process of
its own is not affected, and starts its writer as a user's does.
"""

import gc
import multiprocessing
import os
import subprocess
import sys
from multiprocessing.connection import Connection
from types import SimpleNamespace

from feederlab.tracking import tracker, writer

_FORKS = multiprocessing.get_context("forkserver")
_LOADED = [
    "mlflow.store.tracking.sqlalchemy_store",
    "feederlab.tracking.mirror",
    "feederlab.tracking.writer",
    "feederlab.workflows.kinds",
]


def use_warm_writers(patch):
    _FORKS.set_forkserver_preload(_LOADED)
    patch.setattr(tracker, "subprocess", SimpleNamespace(**vars(subprocess) | {"Popen": _Writer}))


class _Writer:
    """As much of `subprocess.Popen` as a Tracker uses."""

    def __init__(self, command, *, stderr, env, **options):
        assert command[-1] == writer.__name__
        (its_input, our_input), (our_output, its_output) = os.pipe(), os.pipe()
        streams = [Connection(end) for end in (its_input, its_output, os.dup(stderr.fileno()))]
        self._process = _FORKS.Process(target=_write, args=(streams, env), daemon=True)
        self._process.start()
        for stream in streams:
            stream.close()
        self.stdin, self.stdout = os.fdopen(our_input, "w"), os.fdopen(our_output)
        self.terminate = self._process.terminate

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self._process.is_alive():
            raise subprocess.TimeoutExpired(writer.__name__, timeout)


def _write(streams, environment):
    gc.freeze()
    writer.collect_rarely()
    for number, stream in enumerate(streams):
        os.dup2(stream.fileno(), number)
        stream.close()
    sys.stdin = os.fdopen(0)
    os.environ.clear()
    os.environ.update(environment)
    writer.main()
