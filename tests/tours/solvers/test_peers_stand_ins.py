"""What we write for `hgs` and `LKH`, and how we read and end them, with programs of our own."""

import os
import sys
from pathlib import Path

import numpy as np
import pytest

import feederlab
from feederlab.arms import budget
from feederlab.arms.running import stream_of
from helpers import stored

SOURCE = Path(__file__).with_name("stand_in.py").read_text()
FILE = """NAME : a
TYPE : CVRP
DIMENSION : 6
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 70
{}NODE_COORD_SECTION\n1 50 50\n2 3 81\n3 94 17\n4 28 9\n5 71 88\n6 12 40
DEMAND_SECTION\n1 0\n2 25\n3 30\n4 20\n5 28\n6 11
"""


@pytest.fixture(autouse=True)
def stand_ins(monkeypatch):
    Path("bin").mkdir()
    for name in ("hgs", "LKH"):
        Path("bin", name).write_text(f"#!{sys.executable} -S\n{SOURCE}")
        Path("bin", name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{Path('bin').resolve()}:{os.environ['PATH']}")
    Path("a.vrp").write_text(FILE.format(""))
    Path("timed.vrp").write_text(FILE.format("DISTANCE : 170\nSERVICE_TIME : 10\n"))
    table = np.random.default_rng(0).uniform(1, 9, (6, 6)) * (1 - np.eye(6))
    np.savetxt("one-way.csv", table, delimiter=",", fmt="%.4f")


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(budget, "DEADLINE_SECONDS", 2)


def kept(name):
    (path,) = Path("a/programs").glob(f"*/*/{name}")
    return path.read_text()


@pytest.mark.parametrize(
    ("study", "arms"),
    [
        ("n_ports=2,6 d_max_factor=inf", "hgs,lkh"),
        ("n_ports=6 max_feeders=4 d_max=95", "hgs,lkh"),
        ("ports=a.vrp rounding=true,false", "hgs,lkh"),
        ("ports=timed.vrp rounding=false", "hgs,lkh"),
        ("n_ports=6 d_max_factor=inf capacity=200 max_collect=100", "lkh"),
        ("ports=one-way.csv max_feeders=1", "lkh"),
    ],
)
@pytest.mark.slow
def test_the_optimum_of_what_they_get_is_that_of_the_instance(run, study, arms):
    assert "states another length" not in run(f"{study} arms=[exact,{arms}] seed=0")
    trials = feederlab.open_study("a").trials()
    assert trials["feasible"].all()
    lengths = trials.groupby("arm")["length"].agg(sorted)
    for arm in arms.split(","):
        assert lengths[arm] == pytest.approx(lengths["exact"], rel=1e-4), arm


def test_hgs_gets_its_options_and_its_progress_is_read(run):
    run("ports=a.vrp arms=[hgs] seed=3 hgs_iterations=9 time_limit=2 keep_files=true")
    seed = stream_of(3, 6, "hgs") % 2**31
    assert kept("command.txt").endswith(f"-seed {seed} -round 1 -veh 5 -t 2.0 -it 9\n")
    (row,) = stored("a")
    assert (row["iterations"], row["stated_cost"]) == (77, row["length"])
    assert row["trace_length"] == [2 * row["length"], row["length"]]


def test_lkh_gets_its_parameters_and_its_progress_is_read(run):
    run("ports=a.vrp arms=[lkh] seed=3 lkh_trials=9 time_limit=2 keep_files=true")
    seed = stream_of(3, 6, "lkh") % (2**31 - 1) + 1
    given = set(kept("run.par").splitlines())
    assert {f"SEED = {seed}", "RUNS = 1", "MAX_TRIALS = 9", "TIME_LIMIT = 2.0"} < given
    (row,) = stored("a")
    assert row["trace_length"] == [2 * row["length"], row["length"]]


def test_without_a_route_they_give_none(run):
    Path("a.vrp").write_text(FILE.format("").replace("70", "40"))
    run("ports=a.vrp max_feeders=3 arms=[hgs,lkh] seed=0")
    assert [row["feeders"] for row in stored("a")] == [0, 0]


@pytest.mark.slow
def test_waiting_for_a_core_is_not_taken_for_the_start_of_hgs(run, monkeypatch):
    monkeypatch.setenv("STAND_IN", "waits")
    run("ports=a.vrp arms=[hgs] seed=0 time_limit=1")
    (row,) = stored("a")
    assert row["trace_seconds"][-1] == pytest.approx(0.002 * row["solve_seconds"], rel=1e-3)


def test_a_refusal_by_hgs_is_passed_on(run, monkeypatch):
    monkeypatch.setenv("STAND_IN", "refuses")
    assert "hgs refused the instance: no such luck" in run("ports=a.vrp arms=[hgs] seed=0", code=1)


@pytest.mark.parametrize("arm", ["hgs", "lkh"])
@pytest.mark.slow
def test_one_that_spins_is_ended(run, monkeypatch, impatient, arm):
    monkeypatch.setenv("STAND_IN", "hangs")
    said = run(f"ports=a.vrp arms=[{arm}] seed=0 time_limit=0.02", code=1)
    assert "still running after 2.04 s" in said


@pytest.mark.slow
def test_lkh_keeps_the_route_that_it_had_when_it_was_ended(run, monkeypatch, impatient):
    monkeypatch.setenv("STAND_IN", "overruns")
    run("ports=a.vrp arms=[exact,lkh] seed=0 time_limit=0.5")
    exact, lkh = sorted(stored("a"), key=lambda row: row["arm"])
    assert (lkh["length"], lkh["late"]) == (exact["length"], True)


def test_a_build_behind_a_script_is_part_of_the_version(run):
    Path("real").mkdir()
    real = Path("bin/hgs").rename("real/hgs").resolve()
    Path("bin/hgs").write_text(f'#!/bin/sh\nexec {real} "$@"\n')
    Path("bin/hgs").chmod(0o755)
    run("ports=a.vrp arms=[hgs] seed=0")
    real.write_text(f"{real.read_text()}# built again\n")
    assert "Arm hgs has changed" in run("ports=a.vrp arms=[hgs] seed=0")
