"""Squares of several sizes. The shortest route goes around, and `crossing` sails the diagonals."""

import os
import re
import shutil
import tracemalloc
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import feederlab
from feederlab.execution.workers.machine import cores, processor
from helpers import QUIET, request, rows, write


def instance(name, points):
    nodes = "".join(f"{node} {x} {y}\n" for node, (x, y) in enumerate(points, 1))
    path = Path("set", name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(
        f"DIMENSION : {len(points)}\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n{nodes}"
    )


def oblong(name, scale):
    """Around it is 14 times the scale, and by the diagonals 18."""
    instance(name, scale * np.array([[0, 0], [3, 0], [3, 4], [0, 4]]))


@pytest.fixture(autouse=True)
def files():
    oblong("small.vrp", 1)
    oblong("large.vrp", 10)
    write("arm/crossing.yaml", "_target_: crossing.solve")
    write(
        "crossing.py",
        """
        def solve(instance, rng, fails_at=0.0):
            assert instance.distance[0, 1] != fails_at
            return [[2, 1, 3]]
        """,
    )


STUDY = "ports=set arms=[exact,crossing] seed=0,1"


def test_a_folder_gives_the_table_of_a_paper(run):
    Path("set/README.txt").write_text("Two oblongs.")
    Path("set/small.sol").write_text("Route #1: 1 2 3\nCost 14\n")
    Path("set/best.csv").write_text("instance,length\nlarge,125\n")
    said = run(STUDY, "report=true")
    assert re.search(r"(?m)^mean +69\.50 +6\.00 +36\.29$", said)
    stored = {(r["instance"], r["arm"]): (r["best_known"], r["gap_known"]) for r in rows("a")}
    assert stored["large", "exact"] == (125, pytest.approx(12))
    assert stored["small", "crossing"] == (14, pytest.approx(400 / 14))
    table = feederlab.open_study("a").table("suite").set_index(["instance", "arm"])
    assert list(table.loc[("large", "crossing"), ["best", "mean", "gap"]]) == [180, 180, 44]
    latex = Path("a/tables/suite.tex").read_text()
    assert r"large & 4 & 125 & \textbf{140} & \textbf{140.00} & \textbf{12.00} &" in latex
    assert r"\multicolumn{4}{c}{crossing}" in latex
    assert latex.splitlines()[-3].startswith(r"mean &  & 69.50 & \textbf{77.00}")
    page = Path("a/report.html").read_text()
    for part in (
        "<b>12.00</b>",
        processor(),
        "performance-profile",
        "no primal integral and no curve",
    ):
        assert part in page
    assert not Path("a/figures/gap-against-time.svg").exists()


def test_an_arm_that_reports_its_progress_gets_a_curve(run):
    write("crossing.py", "def solve(instance, rng):\n    yield [[2, 1, 3]]\n    yield [[1, 2, 3]]")
    run(STUDY, "report=true")
    assert "crossing" in Path("a/figures/gap-against-time.svg").read_text()


def test_all_bad_files_are_named_before_anything_is_solved(run):
    Path("set/empty.vrp").write_text("")
    Path("set/short.vrp").write_text(Path("set/small.vrp").read_text().replace(": 4", ": 5"))
    instance("many.vrp", np.arange(44).reshape(22, 2))
    said = run(STUDY, code=2)
    for words in ("3 of the 5", "empty.vrp: it is empty", "short.vrp: NODE", "many.vrp: Arm exact"):
        assert words in said
    assert not Path("a").exists()
    assert "has no files" in run("ports=set/*.tsp", code=2)


def test_adding_a_file_extends_it_and_one_stem_stays_apart(run):
    run(STUDY)
    oblong("more/small.vrp", 2)
    oblong("large.tsp", 3)
    assert "Solving 4 trials" in run(STUDY)
    lengths = {r["instance"]: r["length"] for r in rows("a") if r["arm"] == "exact"}
    assert lengths == {"small": 14, "more/small": 28, "large.tsp": 42, "large.vrp": 140}
    assert "Nothing to solve" in run("ports=set/**/*.vrp arms=[exact] seed=0")


def test_a_second_folder_with_the_same_names_is_no_edit_of_the_first(run):
    run(STUDY)
    shutil.move("set", "first")
    assert "Nothing to solve" in run(STUDY, "ports=first")
    oblong("small.vrp", 2)
    assert "has changed" not in run(STUDY)
    assert set(feederlab.open_study("a").summary()["instance"]) == {"small", "large", "set/small"}


def test_a_record_is_beaten_saved_and_corrected_without_solving(run):
    Path("known.csv").write_text("instance,length\nsmall,15\nlarge.vrp,140\n")
    assert "small: 14 against 15, by `exact`" in " ".join(
        run(STUDY, "best_known=known.csv").split()
    )
    assert os.listdir("a/records") == ["small.sol"]
    assert Path("a/records/small.sol").read_text() in (
        "Route #1: 1 2 3\nCost 14\n",
        "Route #1: 3 2 1\nCost 14\n",
    )
    Path("known.csv").write_text("As of today\ninstance,length\nsmall,14\nlarge.vrp,140\n")
    Path("a/records/mine.sol").write_text("Route #1: 1\n")
    said = run(STUDY, "best_known=known.csv")
    assert "Nothing to solve" in said
    assert "beats" not in said
    assert {r["gap_known"] for r in rows("a") if r["arm"] == "exact"} == {0}
    assert os.listdir("a/records") == ["mine.sol"]


@pytest.mark.parametrize(
    ("file", "text", "words", "record"),
    [
        (
            "odd.sol",
            "Route #1: 1 2\nCost 14.14",
            "likely on unrounded distances (rounding=false)",
            15,
        ),
        ("odd.sol", "Route #1: 1 2\nCost 14", "rounded half to even", 15),
        ("odd.sol", "Route #1: 1 2\nCost 99", "no usual rounding explains", None),
        (
            "odd.opt.tour",
            "COMMENT : (14)\nTOUR_SECTION\n2 3 1\n-1",
            "states 14, but its route measures 15",
            15,
        ),
        ("odd.sol", "Route #1: 1\nCost 14", "not used. The route misses ports [2]", None),
        ("odd.sol", "Route #1: 1 7\nCost 14", "a node that the instance lacks", None),
        ("best.csv", "instance,length\nodd,14.14", "add rounding=false", None),
    ],
)
def test_a_record_is_measured_and_its_rounding_is_named(run, file, text, words, record):
    instance("odd.vrp", [[0, 0], [0, 6.5], [0, 7.07]])  # Legs of 6.5, 0.57 and 7.07.
    Path("set", file).write_text(text)
    assert words in run("ports=set/odd* arms=[exact] seed=0")
    assert rows("a")[0]["best_known"] == record


def test_a_record_is_not_used_for_another_problem(run):
    Path("set/small.sol").write_text("Route #1: 1 2 3\nCost 14\n")
    assert "changes the problem" in run("ports=set arms=[exact] seed=0 d_max=inf,12")
    known = {r["d_max"]: r["best_known"] for r in rows("a") if r["instance"] == "small"}
    assert known == {np.inf: 14, 12: None}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a,b\nx,1", "needs the columns"),
        ("instance,length\nx,1\nx,2", "row 3"),
        ("instance,length\nx,-1", "row 2"),
    ],
)
def test_a_bad_table_of_records_is_refused(run, text, words):
    Path("known.csv").write_text(text)
    assert words in run(STUDY, "best_known=known.csv", code=2)


def test_an_arm_gains_nothing_from_having_no_route(run):
    run(STUDY, "fails_at=30", "report=true", code=1)
    means = feederlab.open_study("a").table("primal-integral").set_index("arm")
    assert means.loc["crossing", "gap"] == pytest.approx((400 / 14 + 100) / 2)
    assert means.loc["exact", "gap"] == 0
    assert np.isnan(means.loc["crossing", "mean"])
    assert "0/2" in Path("a/tables/suite.tex").read_text()


def test_the_instance_is_the_unit_of_the_test_over_instances(run):
    def tested():
        row = feederlab.open_study("a").table("instances").set_index("arm").loc["crossing"]
        return list(row[["wins", "losses", "p_holm"]])

    run(STUDY, "seed=range(60)", "report=true")
    assert tested() == [0, 2, 0.5]
    findings = feederlab.open_study("a").findings()
    assert findings[0].startswith("`crossing` is worse than `exact`.")
    assert "does not show which is better on other instances" in findings[1]
    for scale in range(2, 8):
        oblong(f"more{scale}.vrp", scale)
    assert "expect `exact` to be better" in " ".join(run(STUDY, "report=true").split())
    assert tested() == [0, 8, pytest.approx(2 / 2**8)]


@pytest.mark.slow
def test_time_goes_by_size_and_no_count_ends_a_run_before_it(run):
    for n_ports in (10, 30):
        instance(f"timed{n_ports}.vrp", np.random.default_rng(0).integers(0, 99, (n_ports, 2)))
    run("ports=set/timed* arms=[best,pyvrp] time_per_port=0.001,0.002 seed=0")
    assert {(r["n_ports"], r["time_limit"]) for r in rows("a")} == {
        (10, 0.01),
        (10, 0.02),
        (30, 0.03),
        (30, 0.06),
    }
    assert {
        (r["search_iterations"], r["pyvrp_iterations"], r["replayable"]) for r in rows("a")
    } == {(None, None, False)}
    assert "timed30 time_per_port=0.002" in feederlab.report("a").read_text()
    assert request("ports=set arms=[best] time_limit=1").sweeps[0].axes["search_iterations"] == [
        None
    ]
    assert request("arms=[best] time_limit=1").sweeps[0].axes["search_iterations"] == [20_000]
    assert "one or the other" in run("arms=[best] time_per_port=1 time_limit=1", code=2)
    assert "no arm takes" in run("arms=[mu2p] time_per_port=1", code=2)


@pytest.mark.slow
def test_timed_runs_never_outnumber_the_cores():
    def sleeps(instance, rng, time_limit=1.0):
        import time

        start = time.time()
        time.sleep(time_limit)
        return [[1, 2, 3]], {"start": start, "end": time.time()}

    asked = f"ray.actors={cores() + 1}", "ports=set", f"seed=range({6 * cores()})", "time_limit=0.7"
    runs = feederlab.run(*asked, *QUIET, arms=[sleeps], out="a").trials()
    at_once = [
        ((runs["start"] <= moment) & (moment < runs["end"])).sum() for moment in runs["start"]
    ]
    assert max(at_once) <= cores()


def test_runs_from_unlike_machines_are_pointed_out(run):
    run(STUDY)
    assert "unlike machines" not in str(feederlab.open_study("a").findings())
    (part,) = Path("a/trials").glob("*.parquet")
    table = pq.read_table(part)
    other = pa.repeat("Another CPU", len(table))
    pq.write_table(
        table.set_column(table.column_names.index("processor"), "processor", other), part
    )
    said = " ".join(run(STUDY, "seed=2").split())
    assert "unlike machines" in said
    assert "Another CPU" in said


@pytest.mark.slow
def test_memory_does_not_grow_with_the_sum_of_the_tables(run):
    for number in range(60):
        instance(f"big/{number}.vrp", np.random.default_rng(number).integers(0, 999, (700, 2)))
    study = "arms=[best] search_iterations=1 seed=0"
    run(study, "ports=set/small.vrp", "out=warm")
    tracemalloc.start()
    try:
        run(study, "ports=set/big")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 0.4 * 60 * 8 * 700**2


def test_mlflow_has_a_run_for_each_instance_with_its_gaps(run):
    from mlflow import MlflowClient

    Path("set/best.csv").write_text("instance,length\nlarge,125\nsmall,14\n")
    run(STUDY, "tracking=mlflow")
    client = MlflowClient(f"sqlite:///{Path('mlflow.db').resolve()}")
    runs = client.search_runs([one.experiment_id for one in client.search_experiments()])
    gaps = {r.data.params.get("instance"): r.data.metrics.get("gap_known/exact") for r in runs}
    assert gaps == {"large": pytest.approx(12), "small": 0, None: None}
