"""The driver's handle on the one process that writes to MLflow."""

import contextlib
import json
import logging
import os
import queue
import shlex
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from feederlab.store.folder import Folder
from feederlab.uris import without_secrets

log = logging.getLogger(__name__)

_SILENT = {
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


class Tracker:
    """If MLflow fails, this warns once and the study goes on."""

    def __init__(self, study: Folder, uri: str | None, experiment: str | None) -> None:
        self._default = f"sqlite:///{Path('mlflow.db').resolve()}"
        self._uri = uri or os.environ.get("MLFLOW_TRACKING_URI") or self._default
        self._experiment_id: str | None = None
        self._closing = False
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "feederlab.tracking.writer"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            env=_IMPATIENT | dict(os.environ) | _SILENT,
            start_new_session=True,  # Ctrl-C is for the driver, which then ends this.
            text=True,
        )
        self._outbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._outbox.put({"study": str(study.address), "uri": self._uri, "name": experiment})
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()
        threading.Thread(target=self._send, daemon=True).start()

    def stored(self, configurations: Sequence[Sequence[str]]) -> None:
        """Log the configurations with these run keys, whose trials are on disk. It never waits."""
        if configurations:
            self._outbox.put({"stored": list(configurations)})

    def finish(self) -> str | None:
        """Log whatever is left and the overview, and say how to open them if that worked."""
        self._outbox.put({"finish": True})
        self._listener.join()
        return None if self._experiment_id is None else self._directions()

    def close(self) -> None:
        self._closing = True
        self._outbox.put(None)
        self._process.kill()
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
        with self._process.stdout as pipe:
            reply = json.loads(pipe.readline() or "{}")
        self._experiment_id = reply.get("experiment_id")
        if self._experiment_id is None and not self._closing:
            self._errors.seek(0)
            printed = self._errors.read().decode(errors="replace").strip().rpartition("\n")[2]
            log.warning(
                "MLflow at %s is not updated: %s. The study goes on and loses nothing; "
                "run the same command later to catch MLflow up.",
                without_secrets(self._uri),
                without_secrets(reply.get("error") or printed or "its process ended")[:240],
            )

    def _directions(self) -> str:
        page = f"/#/experiments/{self._experiment_id}/runs?workflowType=machine_learning"
        uri = without_secrets(self._uri)
        if uri.startswith(("http://", "https://")):
            return f"MLflow: {uri.rstrip('/')}{page}"
        store = "" if self._uri == self._default else f" --backend-store-uri {shlex.quote(uri)}"
        return f"MLflow: run  {_program()} ui{store}  and open http://127.0.0.1:5000{page}"


def _program() -> str:
    """The mlflow command, with its path if this environment is not the active one."""
    beside = Path(sys.executable).with_name("mlflow")
    if not beside.exists() or shutil.which("mlflow") == str(beside):
        return "mlflow"
    return shlex.quote(
        str(beside.relative_to(Path.cwd()) if Path.cwd() in beside.parents[1].parents else beside)
    )
