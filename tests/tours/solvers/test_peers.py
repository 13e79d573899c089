"""HGS-CVRP and LKH-3 themselves, as arms and as a user's programs. They skip without those."""

import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import feederlab
from feederlab.arms.running import stream_of
from helpers import stored, write

EXAMPLES = Path(__file__).parents[3] / "examples" / "peers"
QUICK = "hgs_iterations=200 lkh_trials=200"


@pytest.fixture
def peers():
    if not all(map(shutil.which, ["hgs", "LKH"])):
        pytest.skip("hgs and LKH are not on the PATH")


def classic(name, n_ports, seed=0, more=""):
    rng = np.random.default_rng(seed)
    points = rng.integers(0, 100, (n_ports, 2))
    demands = [0, *rng.integers(1, 30, n_ports - 1)]
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(
        f"NAME : a\nCOMMENT : made up\nTYPE : CVRP\nDIMENSION : {n_ports}\n"
        f"EDGE_WEIGHT_TYPE : EUC_2D\nCAPACITY : 70\n{more}NODE_COORD_SECTION\n"
        + "".join(f"{node} {x} {y}\n" for node, (x, y) in enumerate(points, 1))
        + "DEMAND_SECTION\n"
        + "".join(f"{node} {demand}\n" for node, demand in enumerate(demands, 1))
        + "DEPOT_SECTION\n1\n-1\nEOF\n"
    )


def by_arm(column="length"):
    found = {}
    for row in sorted(stored("a"), key=lambda row: row["seed"]):
        found.setdefault(row["arm"], []).append(row[column])
    return found


@pytest.mark.parametrize("arm", ["hgs", "lkh"])
def test_a_missing_program_is_named_with_its_source_before_any_work(run, monkeypatch, arm):
    monkeypatch.setenv("PATH", "")
    assert "is not on the PATH. Build it from http" in run(f"arms=[best,{arm}]", code=2)
    assert not Path("a").exists()


def test_a_users_arm_of_that_name_wins(run, monkeypatch):
    monkeypatch.setenv("PATH", "")
    write("arm/hgs.yaml", "solver: exact")
    run("arms=[hgs] n_ports=5 seed=0")
    assert stored("a")[0]["solver"] == "exact"


@pytest.mark.parametrize(
    ("study", "arms"),
    [
        ("n_ports=2,3,9 d_max_factor=inf", "hgs,lkh"),
        ("n_ports=10 max_feeders=5 d_max_factor=2", "hgs,lkh"),
        ("n_ports=10 d_max_factor=inf capacity=200 max_collect=0", "hgs,lkh"),
        ("ports=a.vrp rounding=true,false", "hgs,lkh"),
        ("ports=timed.vrp rounding=false", "hgs,lkh"),
        ("n_ports=9 d_max_factor=inf capacity=200 max_collect=100", "lkh"),
        ("ports=both-ways.csv max_feeders=3 d_max=22", "lkh"),
        ("ports=one-way.csv max_feeders=1", "lkh"),
    ],
)
def test_they_find_the_optimum_of_small_instances(run, peers, study, arms):
    classic("a.vrp", 11)
    classic("timed.vrp", 11, more="DISTANCE : 260\nSERVICE_TIME : 10\n")
    table = np.random.default_rng(0).uniform(1, 9, (7, 7)) * (1 - np.eye(7))
    np.savetxt("one-way.csv", table, delimiter=",", fmt="%.4f")
    np.savetxt("both-ways.csv", (table + table.T) / 2, delimiter=",", fmt="%.4f")
    said = run(f"{study} arms=[exact,{arms}] {QUICK} seed=0")
    assert "states another length" not in said
    assert all(all(feasible) for feasible in by_arm("feasible").values())
    lengths = by_arm()
    for arm in arms.split(","):
        assert sorted(lengths[arm]) == pytest.approx(sorted(lengths["exact"]), rel=1e-4), arm


def test_without_a_route_they_give_none(run, peers):
    classic("a.vrp", 11)
    run(f"ports=a.vrp max_feeders=2 arms=[hgs,lkh] {QUICK} seed=0")
    assert by_arm("feasible") == {"hgs": [False], "lkh": [False]}


def test_what_hgs_cannot_take_is_refused(run, peers):
    assert "does not take cargo to collect" in run("arms=[hgs] capacity=200 max_collect=9", code=2)


@pytest.mark.parametrize("rounding", [True, False])
def test_hgs_gives_the_very_route_that_it_gives_when_called_directly(run, peers, rounding):
    classic("a.vrp", 40)
    run(f"ports=a.vrp arms=[hgs] hgs_iterations=100 seed=3 rounding={rounding}")
    seed = stream_of(3, 40, "hgs") % 2**31
    command = f"hgs a.vrp a.out -it 100 -seed {seed} -round {rounding:d} -log 0"
    subprocess.run(command.split(), check=True)
    *routes, _ = Path("a.out").read_text().splitlines()
    (row,) = stored("a")
    assert row["tours"] == [list(map(int, line.split()[2:])) for line in routes]
    assert row["iterations"] >= 100
    assert feederlab.replay("a").identical


def test_a_timed_suite_needs_no_other_file(run, peers):
    for seed in range(2):
        classic(f"set/{seed}.vrp", 30, seed)
    run("ports=set arms=[best,hgs,lkh,pyvrp] time_per_port=0.01 seed=0 report=true")
    table = feederlab.open_study("a").table("primal-integral").set_index("arm")
    assert (table["gap"] < 10).all()
    assert (table["primal_integral"] < 100).all()
    assert all(min(seconds) > 0 for seconds in by_arm("cpu_seconds").values())


def test_a_planner_can_choose_them(peers):
    classic("a.vrp", 11)
    best = feederlab.solve("a.vrp").length
    for solver in ("hgs", "lkh"):
        assert feederlab.solve("a.vrp", solver=solver, time_limit=0.3).length == best


@pytest.mark.parametrize("form", ["file", "cvrplib"])
def test_hgs_as_a_users_program_needs_no_glue_and_its_rounding_is_noticed(run, peers, form):
    classic("a.vrp", 30)
    write("arm/mine.yaml", f'command: [hgs, "{{{form}}}", "{{solution}}", -it, 50, -log, 0]')
    assert "states another" not in run("ports=a.vrp arms=[mine] seed=0 out=b")
    assert "`mine` states another length" in run("ports=a.vrp arms=[mine] seed=0 rounding=false")


def test_lkh_reads_the_classic_form(run, peers):
    classic("a.vrp", 11, more="DISTANCE : 260\nSERVICE_TIME : 10\n")
    write("arm/copy.yaml", 'command: [cp, "{cvrplib}", "' + str(Path("copy.vrp").resolve()) + '"]')
    run("ports=a.vrp arms=[copy] seed=0", code=1)
    Path("a.par").write_text("SPECIAL\nPROBLEM_FILE = copy.vrp\nVEHICLES = 6\nRUNS = 1\n")
    assert "Cost.min" in subprocess.run(["LKH", "a.par"], capture_output=True, text=True).stdout


@pytest.mark.parametrize("arm", ["vroom", "ortools"])
def test_the_examples(cli, arm):
    if arm == "vroom":
        pytest.importorskip("vroom")
    elif "ORTOOLS_PYTHON" not in os.environ:
        pytest.skip("ORTOOLS_PYTHON does not name a Python with OR-Tools")
    classic("a.vrp", 11)
    answer = feederlab.solve("a.vrp", solver=arm, config_dir=EXAMPLES, time_limit=2)
    assert answer.length == pytest.approx(feederlab.solve("a.vrp").length, rel=0.05)
