"""seconds until MLflow's page answers, on the store of the default study."""

import contextlib
import http.client
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from argparse import Namespace

from benchmarks.common import FEEDERLAB, header, row
from feederlab.tracking.tracker import SILENT


def until_it_answers(command: list[str], folder: str) -> float:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    start = time.perf_counter()
    process = subprocess.Popen(
        [*command, "--port", str(port)],
        cwd=folder,
        env=os.environ | SILENT,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    try:
        while process.poll() is None:
            client = http.client.HTTPConnection("127.0.0.1", port, timeout=300)
            with contextlib.suppress(OSError), contextlib.closing(client):
                client.request("GET", "/ajax-api/2.0/mlflow/experiments/get?experiment_id=1")
                if client.getresponse().status == http.client.OK:
                    return time.perf_counter() - start
            time.sleep(0.1)
        raise RuntimeError(f"{command} has ended")
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def main(options: Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([*FEEDERLAB, "run", "ray=none"], cwd=folder, check=True, capture_output=True)
        ours = until_it_answers([*FEEDERLAB, "ui", "runs/default", "--no-browser"], folder)
        plain = until_it_answers([sys.executable, "-m", "mlflow", "ui"], folder)
    header("`feederlab ui`", "`mlflow ui`", "share")
    row(f"{ours:.1f}", f"{plain:.1f}", f"{ours / plain:.2f}")
