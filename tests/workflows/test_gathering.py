"""One report on several studies, or on some of a study's arms."""

from pathlib import Path

import pandas as pd
import pytest

import feederlab as api
from helpers import changed_since, snapshot
from own_problems import OWN, edit, write_knapsack

PAIRED = "arm == 'tries' and score.notna()"


@pytest.fixture(autouse=True)
def knapsack():
    write_knapsack()


def test_studies_are_paired_where_they_share_instances_and_seeds(run, cli):
    run("problem=knapsack arms=[in_turn] n_items=8,9 seed=range(20) out=one")
    run("problem=knapsack arms=[tries] n_items=9,10 seed=range(5,30) out=two")
    run(f"{OWN} n_items=9 seed=range(5,20) out=fresh")
    before = snapshot()
    code, out, _ = cli("report", "one", "two", "--out", "both")
    assert (code, "`tries` is better than `in_turn`" in out) == (0, True)
    assert Path("both/report.html").exists()
    assert not changed_since(before)
    both, fresh = (api.open_study(n).summary().query(PAIRED) for n in ("both", "fresh"))
    assert both["n_items"].tolist() == [9]
    assert both["score"].tolist() == pytest.approx(fresh["score"].tolist())
    assert "report on" in run(f"{OWN} out=both", code=2)


def test_namesakes_that_differ_are_told_apart_by_their_studies(run):
    run("problem=knapsack arms=[tries] seed=range(20) out=old")
    edit("packers.py", "return max(", "return min(")
    run("problem=knapsack arms=[tries] seed=range(20) out=new")
    api.report("old", "new", out="both")
    verdicts = api.open_study("both").summary().set_index("arm")["verdict"]
    assert (list(verdicts.index), verdicts["tries-new"]) == (["tries-old", "tries-new"], "worse")


def test_some_arms_are_judged_as_if_they_had_run_alone(run):
    line = "n_ports=8 seed=range(12) max_iterations=10"
    run(f"{line} arms=[mu2p,mu23p,no_flip]")
    run(f"{line} arms=[mu2p,no_flip] out=fresh")
    api.report("a", arms=["mu2p", "no_flip"], out="some")
    some, fresh = (
        api.open_study(n).summary().filter(regex="^score|verdict") for n in ("some", "fresh")
    )
    assert some["score_low"].notna().any()
    pd.testing.assert_frame_equal(some, fresh)


@pytest.mark.parametrize(
    ("words", "error"),
    [
        (["a", "--arms", "trys"], "Did you mean 'tries'?"),
        (["a", "tours"], "tours"),
        (["a", "--arms", "tries", "--out", "tours"], "tours"),
        (["a", "--arms", "tries", "--out", "a"], "a"),
    ],
)
def test_what_cannot_be_put_together_is_refused(run, cli, words, error):
    run(f"{OWN} seed=0")
    run("n_ports=5 seed=0 out=tours")
    before = snapshot()
    code, _, err = cli("report", *words)
    assert (code, error in err) == (2, True), err
    assert not changed_since(before)
