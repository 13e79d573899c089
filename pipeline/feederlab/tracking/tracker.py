"""The driver's handle on the one process that writes to MLflow."""

import contextlib
import json
import logging
import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from feederlab.arms.kind import Kind
from feederlab.store.folder import Folder
from feederlab.support.startup import ONE_THREAD
from feederlab.support.uris import without_secrets, without_secrets_of
from feederlab.tracking import destinations
from feederlab.tracking.destinations import Destination

log = logging.getLogger(__name__)

# One line of JSON between a tracker and its process.
Message = dict[str, Any]

SILENT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "DO_NOT_TRACK": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
}
# By default MLflow tries a dead server for minutes. The user's own values win over these.
_IMPATIENT = {
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "2",
    "MLFLOW_HTTP_REQUEST_BACKOFF_FACTOR": "0",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "10",
}
_PROMPT_END_SECONDS = 2.0
_TRY_LATER = "No trial is lost: run the same command later to catch MLflow up."
_LONGEST_REASON = 240


class Tracker:
    """The process that logs a study. If MLflow fails, it warns once and the study goes on.

    With `catch_up` it writes only if MLflow is behind the study, and no `run` is logging it. One
    that `gives_way` takes only the time that the solvers leave.
    """

    def __init__(
        self,
        study: Folder,
        kind: Kind,
        wanted: Destination,
        catch_up: bool = False,
        remember: bool = True,
        gives_way: bool = False,
    ) -> None:
        self._study, self._wanted, self._remember = study, wanted, remember
        self._logged: Destination | None = None
        self.has_work = self._closing = self._solved = self._finished = False
        self._opened = threading.Event()
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "feederlab.tracking.writer"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            env=_IMPATIENT | ONE_THREAD | dict(os.environ) | SILENT,
            # Ctrl-C is for the driver, which then ends this. In a session of its own, it would
            # take a core from the compiler, unless it gives way.
            process_group=None if gives_way else 0,
            start_new_session=gives_way,
            text=True,
        )
        self._outbox: queue.SimpleQueue[Message | None] = queue.SimpleQueue()
        address = study.address.absolute() if isinstance(study.address, Path) else study.address
        self._outbox.put(
            {
                "study": str(address),
                "kind": pickle.dumps(kind).hex(),
                "wanted": vars(wanted),
                "catch_up": catch_up,
                "gives_way": gives_way,
            }
        )
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()
        threading.Thread(target=self._send, daemon=True).start()

    def opened(self) -> Destination | None:
        """Wait until the study has an experiment. None if the store cannot be used."""
        self._opened.wait()
        return self._logged

    def stored(self) -> None:
        """Say that more trials are on disk. It never waits."""
        self._outbox.put({"stored": True})

    def solved(self) -> None:
        """Say that no more trials will come, so that the rest can be logged. It never waits."""
        if not self._solved:
            self._solved = True
            self._outbox.put({"solved": True})

    def finish(self) -> Destination | None:
        """Wait until all is logged, the report too. None if that did not work."""
        self.solved()
        self._outbox.put({"published": True})
        self._listener.join()
        return self._logged if self._finished else None

    def close(self) -> None:
        self._closing = True
        self._outbox.put(None)
        self._process.terminate()  # It first finishes setting up a new store.
        try:
            self._process.wait(_PROMPT_END_SECONDS)
        except subprocess.TimeoutExpired:
            log.info("Waiting for MLflow to finish setting up its store.")
            self._process.wait()
        self._listener.join()
        self._errors.close()

    def _send(self) -> None:
        assert self._process.stdin is not None
        with contextlib.suppress(OSError), self._process.stdin as pipe:
            while message := self._outbox.get():
                print(json.dumps(message), file=pipe, flush=True)

    def _listen(self) -> None:
        assert self._process.stdout is not None
        reply: Message = {}
        with self._process.stdout as pipe:
            for reply in map(json.loads, pipe):
                if "warning" in reply:
                    log.warning("%s", reply["warning"])
                elif "logged" in reply:
                    self._logged = replace(self._wanted, **reply["logged"])
                    self.has_work, self._finished = not reply["done"], reply["done"]
                    self._opened.set()
                    if self._remember:
                        destinations.remember(self._study, self._logged)
        if not (self._finished or self._closing):
            reason = reply.get("error") or last_line(self._errors) or "its process ended"
            log.warning(
                "MLflow at %s is not updated: %s. %s",
                without_secrets(self._wanted.uri, one_word=True),
                without_secrets_of([self._wanted.uri], reason)[:_LONGEST_REASON].rstrip("."),
                reply.get("advice") or _TRY_LATER,
            )
        self._opened.set()


def last_line(output: IO[bytes]) -> str:
    output.seek(0)
    return output.read().decode(errors="replace").strip().rpartition("\n")[2]
