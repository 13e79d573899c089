"""Real Ray clusters for the tests, and the reference study that fault tests are held to."""

import os
import socket
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest
import yaml

import feederlab as api
from helpers import HERE, LONG, rows, started, wait_until

RAY = Path(sys.executable).with_name("ray")
_HEAD = "ray.head.default"  # Under any other name, the fake provider keeps launching heads.
_STAGES = (
    "initialization",
    "setup",
    "head_setup",
    "worker_setup",
    "head_start_ray",
    "worker_start_ray",
)


@contextmanager
def running_cluster(cpus, **head):
    from ray.cluster_utils import Cluster

    cluster = Cluster(
        initialize_head=True, head_node_args={"include_dashboard": False, **node(cpus), **head}
    )
    try:
        yield cluster
    finally:
        cluster.shutdown()


def node(cpus):
    return {"num_cpus": cpus, "object_store_memory": 100 * 2**20}


@pytest.fixture(scope="session")
def on_cluster(private_home):
    """The override that joins a running cluster of two CPUs, which saves starting one."""
    with running_cluster(2) as cluster:
        yield f"ray.address={cluster.address}"


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory):
    """The rows of the study LONG, solved without Ray."""
    out = tmp_path_factory.mktemp("undisturbed")
    return rows(api.run(*LONG, *HERE, out=out).path)


@contextmanager
def autoscaling_cluster(most_nodes):
    """Ray's own autoscaler, with nodes of one CPU on this machine. Its port must be 6379."""
    with socket.socket() as probe:
        try:
            probe.bind(("127.0.0.1", 6379))
        except OSError:
            pytest.skip("port 6379 is taken")
    worker = {"CPU": 1, "object_store_memory": 10**8}
    config = {
        "cluster_name": "test",
        "max_workers": most_nodes,
        "idle_timeout_minutes": 0.05,
        "provider": {"type": "fake_multinode", "use_node_id_as_ip": True}
        | dict.fromkeys(("disable_node_updaters", "disable_launch_config_check"), True),
        "head_node_type": _HEAD,
        "available_node_types": {
            _HEAD: {"resources": {"CPU": 0}, "node_config": {}, "max_workers": 0},
            "worker": {"resources": worker, "node_config": {}, "max_workers": most_nodes},
        },
        **{name: {} for name in ("auth", "docker", "file_mounts")},
        **{f"{name}_commands": [] for name in _STAGES},
        "cluster_synced_files": [],
    }
    Path("autoscaler.yaml").write_text(yaml.safe_dump(config))
    options = "--head --num-cpus 0 --port 6379 --include-dashboard false --block"
    options += f" --object-store-memory {10**8} --autoscaling-config autoscaler.yaml"
    fake = os.environ | {"RAY_FAKE_CLUSTER": "1", "AUTOSCALER_UPDATE_INTERVAL_S": "1"}
    with started(RAY, "start", *options.split(), log="head.log", env=fake) as head:
        wait_until(lambda: "--block" in Path("head.log").read_text())

        def nodes():
            with suppress(psutil.Error):
                own = [one for one in head.children(recursive=True) if one.name() == "raylet"]
                ids = {one.pid for one in own}  # A raylet's fork has its name for a moment.
                own = [one for one in own if one.ppid() not in ids]
                return sum(one.status() != psutil.STATUS_ZOMBIE for one in own) - 1
            return nodes()

        yield "127.0.0.1:6379", nodes
