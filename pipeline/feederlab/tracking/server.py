"""MLflow's own server on loopback, in a process that cannot outlive ours."""

import contextlib
import gc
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
    """It holds its port from the first, so no other program can come to answer at `site`."""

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
        handed_over = theirs, self._listener.fileno()
        scratch = tempfile.mkdtemp(prefix="feederlab-")
        inherited = {k: v for k, v in os.environ.items() if k != "MLFLOW_STATIC_PREFIX"}
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, *map(str, handed_over)],
            cwd=scratch,
            # A password would show in the list of processes if the store were an argument.
            env=inherited | SILENT | _LEAN | {"MLFLOW_BACKEND_STORE_URI": store.uri},
            stdin=subprocess.DEVNULL,
            stdout=self._output,
            stderr=self._output,
            pass_fds=handed_over,
            start_new_session=True,
        )
        os.close(theirs)
        self._listener.close()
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


def _serve(listener: socket.socket) -> None:
    """`mlflow server` loads MLflow twice: to read its options, and in the worker that it starts.

    This is that worker, told what the command would tell it. The names are MLflow's own
    business, so where they have changed, the command does the work.
    """
    uri = os.environ["MLFLOW_BACKEND_STORE_URI"]
    artifacts = os.path.abspath("mlartifacts")
    told = {
        "BACKEND_STORE_URI_ENV_VAR": ("_MLFLOW_SERVER_FILE_STORE", uri),
        "REGISTRY_STORE_URI_ENV_VAR": ("_MLFLOW_SERVER_REGISTRY_STORE", uri),
        "ARTIFACT_ROOT_ENV_VAR": ("_MLFLOW_SERVER_ARTIFACT_ROOT", "mlflow-artifacts:/"),
        "ARTIFACTS_DESTINATION_ENV_VAR": ("_MLFLOW_SERVER_ARTIFACT_DESTINATION", artifacts),
        "SERVE_ARTIFACTS_ENV_VAR": ("_MLFLOW_SERVER_SERVE_ARTIFACTS", "true"),
    }
    os.environ.update(told.values())
    gc.disable()  # Nothing that is imported is garbage.
    import uvicorn
    from mlflow import server

    from feederlab.tracking.databases import objection_to

    if objection := objection_to(Destination(uri, None, ""), is_named=False):
        sys.exit(f"{objection}.")
    if any(getattr(server, constant, None) != name for constant, (name, _) in told.items()):
        gc.enable()
        sys.argv[1:] = ["server", "--host", _HOST, "--port", str(listener.getsockname()[1])]
        listener.close()  # The command opens its own.
        runpy.run_module("mlflow", run_name="__main__")
        return
    from mlflow.server.fastapi_app import app
    from mlflow.server.handlers import initialize_backend_stores

    initialize_backend_stores(uri, uri, "mlflow-artifacts:/")
    gc.freeze()
    gc.enable()
    uvicorn.Server(uvicorn.Config(app, log_level="warning")).run(sockets=[listener])


if __name__ == "__main__":
    guard(int(sys.argv[1]), os.getcwd())
    _serve(socket.socket(fileno=int(sys.argv[2])))
