"""MLflow beside a study: while it runs, and when its server is down."""

import sys
import time
from pathlib import Path

import pytest
from mlflow import MlflowClient

from helpers import COMMAND, answers, feederlab, free_port, started, stored, wait_until

pytestmark = pytest.mark.slow


def test_with_the_mlflow_server_down_the_study_goes_on_and_the_next_run_catches_up():
    port = free_port()
    uri = f"http://127.0.0.1:{port}"
    study = ("run", "n_ports=10,20", "seed=0,1", "report=false", "ray=none", f"tracking.uri={uri}")
    assert feederlab(*study).stderr.count("warning: MLflow") == 1
    assert len(stored("runs/default")) == 8

    server = (
        "server",
        "--port",
        port,
        "--workers",
        1,
        "--backend-store-uri",
        "sqlite:///server.db",
        "--allowed-hosts",
        f"127.0.0.1:{port}",
    )
    with started(sys.executable, "-m", "mlflow", *server):
        wait_until(lambda: answers(f"{uri}/health") or time.sleep(0.3))
        refused = feederlab(*study[:-1], f"tracking.uri=http://localhost:{port}", "out=b").stderr
        assert ("--allowed-hosts" in refused, "password" in refused) == (True, False), refused
        done = feederlab(*study)
        assert f"{uri}/#/experiments/1/runs" in done.stdout
        assert feederlab("ui", "runs/default", "--no-browser").stdout.split()[0] in done.stdout
        runs = MlflowClient(uri).search_runs(["1"])
    assert sorted(run.info.run_name for run in runs) == ["n_ports=10", "n_ports=20", "overview"]


def test_a_configuration_is_in_mlflow_while_the_study_still_runs(on_cluster):
    store = f"sqlite:///{Path('mlflow.db').resolve()}"
    MlflowClient(store).search_experiments()
    endless = (
        "n_ports=10",
        "seed=0,1",
        "max_iterations=1000000000",
        "stall_iterations=9,1000000000",
    )
    with started(*COMMAND, "run", *endless, on_cluster) as driver:
        (run,) = wait_until(lambda: MlflowClient(store).search_runs(["1"]) or time.sleep(0.3))
        assert run.info.run_name == "stall_iterations=9"
        driver.terminate()
        assert driver.wait(60) == 130
