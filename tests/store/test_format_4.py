"""released/0.3.0.tar.xz has studies that 0.3.0 wrote. Never write them again."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import feederlab as api
from helpers import changed_since, rows, snapshot, unpack_release

WITHOUT_RAY = ("ray=none", "tracking=none")
# The command that made each study, and what extends it.
MADE_BY = {
    "suite": (
        "run ports=instances best_known=known.csv arms=[mu2p,best] max_iterations=20 "
        "search_iterations=50 seed=range(3)",
        "seed=range(4)",
    ),
    "race": (
        "run arms=[mu2p,no_flip] n_ports=30 d_max=inf max_iterations=40 seed=range(40) race=true "
        "report=false",
        "race=false",
    ),
    "tune": ("tune near -cd mine n_ports=10 d_max=1000 noise=0,0.5,4 budget=120", "noise=0.01,9"),
    "own": (
        "run -cd mine arms=[mu2p,mu23p,near,plain] n_ports=12 max_iterations=40 seed=range(4) "
        "report=false",
        "seed=range(5)",
    ),
    "what_if": ("run network=case iterations=200 bunker_price=100,900 seed=range(2)", "seed=2"),
}


@pytest.fixture(autouse=True)
def released():
    unpack_release("0.3.0")


@pytest.mark.parametrize("name", MADE_BY)
def test_it_opens_untouched_with_its_summary_but_for_g(name):
    before = snapshot()
    now, then = api.open_study(name).summary(), pd.read_parquet(Path(name, "summary.parquet"))
    assert changed_since(before) == []
    kept = then.columns[~then.columns.str.fullmatch("g(_iter)?(_low|_high)?")]
    pd.testing.assert_frame_equal(now[kept], then[kept], check_dtype=False)


def test_its_report_brings_g_up_to_date(cli):
    then = pd.read_parquet("own/summary.parquet").set_index("arm")
    assert cli("report", "own")[0] == 0
    now = pd.read_parquet("own/summary.parquet").set_index("arm")
    assert np.allclose(now["g"][1:], 100 - 100 * then["length"][1:] / then["length"]["mu2p"])
    assert not np.allclose(now["g"][1:], then["g"][1:])


def as_in(old, value):
    """With only the columns of an old row, and the fields of its services."""
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return [as_in(old, item) for item in value]
    if not isinstance(value, dict):
        return value
    keys = ["class", "ships", "calls"] if "calls" in value else old
    return {key: as_in(old, value[key]) for key in keys}


def test_its_case_is_the_same_problem_so_that_a_users_arm_keeps_its_runs():
    def nothing(case, rng):
        return []

    (before,) = set(api.open_study("what_if").trials()["network_digest"])
    quiet = {"ray": "none", "tracking": "none", "report": False}
    study = api.run(
        network="case", bunker_price=100, arms=[nothing], seed=0, out="what_if", **quiet
    )
    assert set(study.trials()["network_digest"]) == {before}
    assert study.summary().query("bunker_price == 100")["configuration"].nunique() == 1


@pytest.mark.parametrize("name", MADE_BY)
@pytest.mark.slow
def test_it_resumes_and_extends(cli, name):
    command, more = MADE_BY[name]
    before = rows(name)
    assert cli(*command.split(), *WITHOUT_RAY, f"out={name}")[0] == 0
    resumed = as_in(before[0], rows(name))
    assert (resumed == before) == (name != "what_if")  # Its search has another version.
    assert cli(*command.split(), more, *WITHOUT_RAY, f"out={name}")[0] == 0
    after = as_in(before[0], rows(name))
    assert len(after) > len(before) == sum(row in after for row in before)


@pytest.mark.parametrize("arm", ["mu23p", "near", "plain"])
def test_it_replays(arm):
    assert api.replay("own", config_dir="mine", arm=arm, seed=1).identical


def test_its_what_if_keeps_its_answer(cli):
    then = pd.read_csv("what_if/tables/scenarios.csv")
    assert cli("report", "what_if")[0] == 0
    pd.testing.assert_frame_equal(pd.read_csv("what_if/tables/scenarios.csv"), then)
