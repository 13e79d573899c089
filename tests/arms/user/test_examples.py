"""The folder examples/mine, copied out of the checkout, and a user's operators."""

import shutil
import subprocess
from pathlib import Path

import pytest

import feederlab as api
from fixtures_ray import node, running_cluster
from helpers import BALTIC, COMMAND, QUIET, ROOT, rows, started, wait_until, write

pytestmark = pytest.mark.slow

EXAMPLES = ROOT / "examples" / "mine"
ARMS = "arms=[mu2p,savings,restarts,nearest,relocating]"
STUDY = f"{ARMS} n_ports=30 d_max_factor=3 seed=range(20) restarts=5"
UNTIL_BOTH_NODES_RUN_IT = """
import os
import time
from pathlib import Path

def solve(instance, rng):
    cache = Path(os.environ["FEEDERLAB_CACHE"])
    (cache / "running").touch()
    while len(list(cache.parent.glob("*/running"))) < 2:
        time.sleep(0.1)
    return [list(range(1, instance.n_ports))]
"""


@pytest.fixture(autouse=True)
def mine():
    shutil.copytree(EXAMPLES, "mine")


def compile_it():
    if not shutil.which("cc"):
        pytest.skip("There is no C compiler")
    subprocess.run(["cc", "-O2", "-o", "nearest", "nearest.c"], cwd="mine", check=True)


def test_each_is_short():
    sources = [*EXAMPLES.rglob("*.py"), *EXAMPLES.glob("*.c")]
    assert len(sources) == 4
    assert all(len(path.read_text().splitlines()) < 40 for path in sources)


def test_each_runs_here_and_on_two_nodes_that_cannot_see_the_folder(run, cli, monkeypatch):
    compile_it()
    run(STUDY)
    summary = api.open_study("a").summary().set_index("arm")
    assert (summary["trials"] == 20).all()
    assert summary.loc["savings", "length"] < summary.loc["restarts", "length"]
    for arm in ("savings", "nearest"):
        assert (
            cli("solve", BALTIC, "--config-dir", "mine", "--solver", arm, "--d-max", 4000)[0] == 0
        )

    # The folder is gone once the command has read it, and the nodes have a cache of their own.
    write("arm/waits.yaml", "_target_: waits.solve")
    write("waits.py", UNTIL_BOTH_NODES_RUN_IT)
    with running_cluster(cpus=0) as cluster:
        command = (
            "run",
            "-cd",
            "mine",
            *STUDY.replace("arms=[", "arms=[waits,").split(),
            *QUIET,
            "out=b",
            f"ray.address={cluster.address}",
        )
        with started(*COMMAND, *command) as driver:
            wait_until(lambda: "Waiting for a free CPU" in Path("process.log").read_text())
            driver.suspend()  # so that it finds both nodes at once
            for folder in ("mine", "b/code"):
                shutil.rmtree(folder)
            for name in ("one", "two"):
                monkeypatch.setenv("FEEDERLAB_CACHE", str(Path(name).resolve()))
                cluster.add_node(**node(1))
            driver.resume()
            assert driver.wait(200) == 0, Path("process.log").read_text()
    assert all(list(Path(name).glob("code/*/savings.py")) for name in ("one", "two"))
    assert [row for row in rows("b") if row["arm"] != "waits"] == rows("a")


def test_without_splice_an_operator_gives_the_same_routes_and_says_once_that_it_is_slow(run):
    small = "arms=[relocating] n_ports=20 d_max_factor=3 seed=range(3) max_iterations=40"
    assert "splice" not in run(small)
    source = Path("mine/operator/relocate.py")
    source.write_text(source.read_text().partition("def splice")[0])
    assert run(f"{small} out=b").count("relocate has no splice") == 1
    kernel, plain = (api.open_study(out).trials() for out in "ab")
    for name in ("length", "iterations"):
        assert kernel[name].tolist() == plain[name].tolist()
    assert [*map(list, kernel["improvements"])] == [*map(list, plain["improvements"])]
    with pytest.raises(api.InputError, match="--config-dir"):
        api.replay("b", seed=0)
    assert api.replay("b", seed=0, config_dir="mine").identical


@pytest.mark.parametrize(
    ("right", "wrong", "said"),
    [
        ("child.tail(taker, place)", "child.tail(taker, taker.size)", "mutate gives"),
        ("child.tail(giver, port + 1)", "child.tail(giver, port + 99)", "outside a tour"),
        (
            "        child.head(giver, port)",
            "        child.below(2); child.head(giver, port)",
            "number of draws",
        ),
        ("def mutate", "def mutant", "needs mutate"),
    ],
)
def test_a_splice_that_disagrees_is_refused_before_it_is_compiled(run, right, wrong, said):
    source = Path("mine/operator/relocate.py")
    source.write_text(source.read_text().replace(right, wrong))
    assert said in run("arms=[relocating]", code=2)


def test_a_splice_that_numba_cannot_compile_costs_only_its_own_runs(run):
    source = Path("mine/operator/relocate.py")
    source.write_text(source.read_text() + "    open\n")
    assert "does not work in the kernel" in run("arms=[mu2p,relocating] n_ports=8 seed=0", code=1)
    assert len(rows("a")) == 1


def test_a_misspelt_operator_gets_the_users_name(run):
    write("arm/own.yaml", "solver: ga\nbrood: [copy, relocat]")
    assert "Did you mean 'relocate'" in run("arms=[own]", code=2)
