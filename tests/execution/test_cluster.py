"""Several real Ray nodes on this machine."""

import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from fixtures_ray import node, running_cluster
from helpers import (
    COMMAND,
    LONG,
    QUIET,
    feederlab,
    free_port,
    rows,
    started,
    stored,
    wait_until,
    with_startup_code,
)

STUDY = ("run", *LONG, *QUIET, "out=a")

OTHER_VERSION = """
from feederlab.solvers.ga import GeneticAlgorithm
GeneticAlgorithm.version = lambda self: "0"
"""


def actors_on(ray_node):
    raylet = psutil.Process(ray_node.all_processes["raylet"][0].process.pid)
    titles = []
    for child in raylet.children(recursive=True):
        try:
            titles.append("".join(child.cmdline()))
        except psutil.Error:
            continue
    return titles.count("ray::Worker.solve")


def test_a_node_of_three_is_removed(undisturbed):
    with running_cluster(cpus=1) as cluster:
        _, doomed = cluster.add_node(**node(1)), cluster.add_node(**node(1))
        with started(*COMMAND, *STUDY, f"ray.address={cluster.address}") as driver:
            wait_until(lambda: actors_on(doomed))
            cluster.remove_node(doomed, allow_graceful=False)
            assert driver.wait(180) == 0
    assert "An actor was lost" in Path("process.log").read_text()
    assert rows("a") == undisturbed


def test_it_waits_for_a_first_cpu_and_takes_up_nodes_that_join(undisturbed):
    with (
        running_cluster(cpus=0) as cluster,
        started(*COMMAND, *STUDY, "seed=range(700)", f"ray.address={cluster.address}") as driver,
    ):
        wait_until(lambda: "Waiting for a free CPU" in Path("process.log").read_text())
        first = cluster.add_node(**node(1))
        wait_until(lambda: actors_on(first))
        second = cluster.add_node(**node(1))
        wait_until(lambda: actors_on(second))
        assert driver.wait(180) == 0
    assert len(stored("a")) == 2800
    assert [row for row in rows("a") if row["seed"] < 200] == undisturbed


def test_a_worker_with_another_solver_version_is_refused():
    small = ("run", "n_ports=20", "seed=range(50)", *QUIET)
    with running_cluster(cpus=0) as cluster:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("PYTHONPATH", with_startup_code(OTHER_VERSION)["PYTHONPATH"])
            cluster.add_node(**node(1))
        done = feederlab(*small, f"ray.address={cluster.address}", code=1)
        assert "solver ga version 0 (here: 1)" in done.stderr
        assert not stored("runs/default")
        cluster.add_node(**node(1))
        feederlab(*small, f"ray.address={cluster.address}")
    assert len(stored("runs/default")) == 100


def test_a_study_submitted_through_the_jobs_api(undisturbed):
    port, out = free_port(), Path("a").resolve()
    with running_cluster(
        cpus=2, include_dashboard=True, dashboard_port=port, dashboard_agent_listen_port=free_port()
    ):
        ray = Path(sys.executable).with_name("ray")
        job = [*COMMAND, "run", *LONG, *QUIET, f"out={out}"]
        submit = [ray, "job", "submit", "--address", f"http://127.0.0.1:{port}", "--", *job]
        done = subprocess.run(submit, capture_output=True, text=True, timeout=240)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Joining the Ray cluster" in done.stdout
    assert rows("a") == undisturbed
