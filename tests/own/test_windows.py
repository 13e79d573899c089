"""The shipped problem: feeders with berth windows."""

import json
from pathlib import Path

import pytest

import feederlab as api
from helpers import ROOT, rows

# Without windows, one tour 1 2 3 of length 40 would do. Port 2 closes first, and 1 and 3 together.
SOLOMON = """SQUARE

VEHICLE
NUMBER     CAPACITY
  3         100

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0       0         0          0          0        200          0
    1      10         0         10         30         35          5
    2      10        10         10          0         15          5
    3       0        10         10         30         35          5
"""
BEST = 200**0.5 + 40


@pytest.mark.parametrize(
    "saved",
    [SOLOMON, "\ufeff" + SOLOMON.replace("\n", "  \r\n"), SOLOMON.lower().replace("    ", "\t")],
)
def test_both_arms_keep_the_windows(run, saved):
    Path("square.txt").write_bytes(saved.encode())
    Path("square.sol").write_text("Route #1: 2 1\nRoute #2: 3\nCost 54.1\n")
    run("problem=windows instances=square.txt seed=range(2) steps=20")
    assert {row["arm"] for row in rows("a")} == {"insertion", "pyvrp"}
    for row in rows("a"):
        assert (row["cost"], row["best_known"]) == pytest.approx((BEST, BEST))
        assert (row["feasible"], row["feeders"]) == (True, 2)
        assert sorted(map(len, json.loads(row["answer"]))) == [1, 2]


@pytest.mark.parametrize(
    ("change", "tours"),
    [
        (("", ""), [[1, 2, 3]]),
        (("3         100", "1         100"), [[2, 1], [3]]),
        (("3         100", "3         19"), [[2, 1], [3]]),
        (("0        200", "0         44"), [[2, 1], [3]]),
    ],
)
def test_each_limit_is_checked(change, tours):
    def given(case, rng):
        return tours

    Path("square.txt").write_text(SOLOMON.replace(*change))
    words = "problem=windows", "instances=square.txt", "seed=0", "ray=none", "tracking=none"
    study = api.run(*words, arms=[given], report=False, out="a")
    assert study.trials()["feasible"].tolist() == [False]


def test_a_study_of_tours_on_such_a_file_points_here(run):
    Path("square.txt").write_text(SOLOMON)
    assert "problem=windows instances=" in run("ports=square.txt seed=0")


def test_it_has_under_80_lines_with_its_arms():
    files = [
        file for file in (ROOT / "examples/windows").rglob("*") if file.suffix in (".py", ".yaml")
    ]
    assert len(files) == 6
    assert sum(len(file.read_text().splitlines()) for file in files) < 80


def test_a_faulty_row_is_quoted(cli):
    Path("square.txt").write_text(f"{SOLOMON}\n 4 10 10 5 0\n")
    code, _, err = cli("run", "problem=windows", "instances=square.txt", "out=a")
    assert (code, "unlike this one: 4 10 10 5 0" in err) == (2, True)
