"""Several real Ray nodes on this machine."""

import os
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from feederlab.execution.cluster.dispatch import ATTEMPTS
from fixtures_ray import RAY, autoscaling_cluster, node, running_cluster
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
    write,
)

pytestmark = pytest.mark.slow

STUDY = ("run", *LONG, *QUIET, "out=a")

OTHER_VERSION = """
from feederlab.tours.solvers.ga import GeneticAlgorithm
GeneticAlgorithm.version = lambda self: "0"
"""

OTHER_JOB = """
import sys, time, ray
ray.init(sys.argv[1])
holder = ray.remote(num_cpus=1)(type("Holder", (), {"hold": lambda self: "held"})).remote()
print(ray.get(holder.hold.remote()), flush=True)
time.sleep(600)
"""

# It leaves its process id in the folder HERE, and is slow until it finds the file `hurry` there.
WAITING = """
import os, pathlib, time

def solve(instance, rng):
    here, end = pathlib.Path(HERE), time.monotonic() + 0.1
    (here / f"pid-{os.getpid()}").touch()
    while time.monotonic() < end and not (here / "hurry").exists():
        time.sleep(0.01)
    return [range(1, instance.n_ports)]
"""


def waiting_arm(seconds):
    write("waiting.py", WAITING.replace("0.1", str(seconds)).replace("HERE", repr(os.getcwd())))
    write("arm/waiting.yaml", "_target_: waiting.solve")


def actors_on(ray_node):
    raylet = psutil.Process(ray_node.all_processes["raylet"][0].process.pid)
    titles = []
    for child in raylet.children(recursive=True):
        try:
            titles.append("".join(child.cmdline()))
        except psutil.Error:
            continue
    return titles.count("ray::Worker.solve")


def test_a_trial_outlives_more_lost_nodes_than_it_may_have_crashes():
    waiting_arm(1000)
    study = ("run", "-cd", "mine", "arms=[waiting]", "n_ports=5", "seed=0", *QUIET, "out=a")
    with (
        running_cluster(cpus=0) as cluster,
        started(*COMMAND, *study, f"ray.address={cluster.address}") as driver,
    ):
        for lost in range(ATTEMPTS):
            doomed = cluster.add_node(**node(1))
            wait_until(lambda lost=lost: len(list(Path().glob("pid-*"))) > lost)
            cluster.remove_node(doomed, allow_graceful=True)
        Path("hurry").touch()
        cluster.add_node(**node(1))
        assert driver.wait(180) == 0, Path("process.log").read_text()
    assert "refused" not in Path("process.log").read_text()
    assert len(stored("a")) == 1


def test_a_node_of_three_is_removed(undisturbed):
    with running_cluster(cpus=1) as cluster:
        _, doomed = cluster.add_node(**node(1)), cluster.add_node(**node(1))
        with started(*COMMAND, *STUDY, f"ray.address={cluster.address}") as driver:
            wait_until(lambda: actors_on(doomed))
            cluster.remove_node(doomed, allow_graceful=False)
            assert driver.wait(180) == 0
    assert "A node was lost or drained" in Path("process.log").read_text()
    assert rows("a") == undisturbed


def test_a_cluster_without_workers_grows_as_far_as_the_work_needs_and_shrinks():
    waiting_arm(0.1)
    with autoscaling_cluster(most_nodes=3) as (address, nodes):
        study = (*COMMAND, "run", "-cd", "mine", "arms=[waiting]", "n_ports=5", *QUIET, "out=a")
        study += (f"ray.address={address}",)
        with started(*study, "seed=range(4)") as driver:
            assert most_while(driver, nodes) == 1
        assert "An autoscaler would add a node now" in Path("process.log").read_text()

        with started(*study, "seed=range(3000)", "ray.actors=2") as driver:
            wait_until(lambda: len(list(Path().glob("pid-*"))) == 3)
            Path("hurry").touch()
            assert most_while(driver, nodes) == 2
        wait_until(lambda: not nodes())
    assert len(stored("a")) == 3000


def most_while(driver, count):
    most = 0
    while driver.poll() is None:
        most = max(most, count())
        time.sleep(0.1)
    assert driver.returncode == 0, Path("process.log").read_text()
    return most


def test_it_waits_beside_another_job_takes_the_cpu_that_is_free_and_shares_it():
    small = ("run", "n_ports=20", "seed=range(200)", *QUIET, "ray.actors=1")
    with running_cluster(cpus=1) as cluster:
        small += (f"ray.address={cluster.address}",)
        with started(sys.executable, "-c", OTHER_JOB, cluster.address, log="job.log") as job:
            wait_until(lambda: "held" in Path("job.log").read_text())
            with (
                started(*COMMAND, *small, "out=a") as first,
                started(*COMMAND, *small, "out=b", log="b.log") as second,
            ):
                said = "all 1 of the cluster's are held by other jobs"
                wait_until(lambda: said in Path("process.log").read_text())
                cluster.add_node(**node(1))
                assert (first.wait(180), second.wait(180), job.poll()) == (0, 0, None)
    assert rows("a") == rows("b")
    assert len(rows("a")) == 400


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
        job = [*COMMAND, "run", *LONG, *QUIET, f"out={out}"]
        submit = [RAY, "job", "submit", "--address", f"http://127.0.0.1:{port}", "--", *job]
        done = subprocess.run(submit, capture_output=True, text=True, timeout=240)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Joining the Ray cluster" in done.stdout
    assert rows("a") == undisturbed


def test_a_local_ray_starts_without_the_private_names_that_we_use():
    hidden = """
import feederlab.execution.cluster.connection as connection

def gone(name):
    raise ImportError(name)

connection.import_module = gone
"""
    feederlab("run", "n_ports=5", "seed=0", "ray.actors=1", *QUIET, env=with_startup_code(hidden))
    assert len(stored("runs/default")) == 2
