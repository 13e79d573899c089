"""MLflow's own server on loopback, in a process that cannot outlive ours."""

import contextlib
import http.client
import os
import runpy
import socket
import subprocess
import sys
import tempfile
import time

from feederlab.errors import FeederlabError, InputError
from feederlab.support.processes import guard
from feederlab.support.uris import without_secrets_of
from feederlab.tracking.destinations import Destination
from feederlab.tracking.tracker import SILENT, last_line

_HOST = "127.0.0.1"
_PORTS = range(5000, 5050)
# Its job runners and further workers take most of a plain start, and browsing needs none.
_LEAN = {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false", "MLFLOW_WORKERS": "1"}


def _listen(asked: int | None) -> socket.socket:
    for port in [asked] if asked else [*_PORTS, 0]:
        with contextlib.suppress(OSError):
            return socket.create_server((_HOST, port))
    raise InputError(f"Port {asked} is taken, or not allowed. Choose another, or leave it out.")


class Server:
    """MLflow's server. Its port is held until it starts, so that `site` is known beforehand."""

    def __init__(self, port: int | None) -> None:
        self._listener = _listen(port)
        self._port = self._listener.getsockname()[1]
        self.site = f"http://{_HOST}:{self._port}"
        self.is_started = False

    def start(self, store: Destination) -> None:
        self._uri = store.uri
        self._output = tempfile.TemporaryFile()  # noqa: SIM115
        theirs, ours = os.pipe()
        self._lifeline = os.fdopen(ours, "wb")
        self._listener.close()
        scratch = tempfile.mkdtemp(prefix="feederlab-")
        inherited = {k: v for k, v in os.environ.items() if k != "MLFLOW_STATIC_PREFIX"}
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(theirs), str(self._port)],
            cwd=scratch,
            # A password would show in the list of processes if the store were an argument.
            env=inherited | SILENT | _LEAN | {"MLFLOW_BACKEND_STORE_URI": store.uri},
            stdin=subprocess.DEVNULL,
            stdout=self._output,
            stderr=self._output,
            pass_fds=[theirs],
            start_new_session=True,
        )
        os.close(theirs)
        self.is_started = True

    def wait_until_ready(self) -> None:
        while self._process.poll() is None:
            client = http.client.HTTPConnection(_HOST, self._port, timeout=5)
            with (
                contextlib.suppress(OSError, http.client.HTTPException),
                contextlib.closing(client),
            ):
                client.request("GET", "/health")
                if client.getresponse().status == http.client.OK:
                    return
            time.sleep(0.1)
        self.wait()

    def wait(self) -> None:
        self._process.wait()
        if not self._lifeline.closed:
            reason = without_secrets_of([self._uri], last_line(self._output))
            raise FeederlabError(f"MLflow's server has ended: {reason}")

    def close(self) -> None:
        self._listener.close()
        if self.is_started and not self._lifeline.closed:
            self._lifeline.close()
            self._process.wait()
            with contextlib.suppress(OSError):
                for _ in range(100):  # Until its group is empty, and the port free.
                    os.killpg(self._process.pid, 0)
                    time.sleep(0.02)
            self._output.close()


def _serve(port: str) -> None:
    from feederlab.tracking.databases import objection_to  # It imports MLflow.

    store = Destination(os.environ["MLFLOW_BACKEND_STORE_URI"], None, "")
    if objection := objection_to(store, is_named=False):
        sys.exit(f"{objection}.")
    sys.argv[1:] = ["server", "--host", _HOST, "--port", port]
    runpy.run_module("mlflow", run_name="__main__")


if __name__ == "__main__":
    guard(int(sys.argv[1]), os.getcwd())
    _serve(sys.argv[2])
