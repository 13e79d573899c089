"""Real Ray clusters for the tests, and the reference study that fault tests are held to."""

from contextlib import contextmanager

import pytest

import feederlab as api
from helpers import HERE, LONG, rows


@contextmanager
def running_cluster(cpus, **head):
    from ray.cluster_utils import Cluster

    head = {"include_dashboard": False, **node(cpus), **head}
    cluster = Cluster(initialize_head=True, head_node_args=head)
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
