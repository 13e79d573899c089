import numpy as np
import pandas as pd
import pytest
from scipy import stats

from feederlab.paper import claims
from feederlab.paper import tables as paper
from helpers import request
from made_up import by_arm


def study_with(lengths, sizes=paper.SIZES, seeds=400):
    """Runs with the paper's settings, whose lengths come from `lengths(arm, count)`."""
    settings = request("study=paper").sweeps[0].configurations[0].settings
    grid = pd.MultiIndex.from_product([sizes, range(seeds)], names=["n_ports", "seed"]).to_frame(
        False
    )
    grid = grid.assign(**{k: v for k, v in settings.items() if k != "n_ports"})
    frames = [
        grid.assign(arm=arm, cost=lengths(arm, len(grid)))
        for arm in ("mu2p", "mu23p", "mu2p_again")
    ]
    runs = pd.concat(frames, ignore_index=True).assign(
        problem=lambda runs: runs["n_ports"],
        spread=0.0,
        optimal=False,
        provably_infeasible=False,
        replayable=True,
        feeders=2,
        iterations=500,
        solve_seconds=1.0,
    )
    return runs.assign(
        configuration=runs["n_ports"], run=runs.index, excess=0, failed=False, feasible=True
    )


def verdicts(runs):
    return claims.judge_claims(claims.claim_parts(by_arm(runs))).set_index("claim")["verdict"]


def test_the_tables_take_g_from_the_two_means():
    lengths = {"mu2p": [100, 300, 100, 100], "mu23p": [50, 270, 100, 125], "mu2p_again": 1}
    table = paper.paper_tables(by_arm(study_with(lambda arm, _: lengths[arm], [10], 4)))[
        1
    ].set_index("source")
    assert table.loc["ours", ["win_pct", "win_g", "loss_pct", "loss_g"]].tolist() == [
        50,
        20,
        25,
        -25,
    ]
    assert table.loc["paper", "win_pct"] == 23


@pytest.mark.parametrize(
    ("factor", "first", "last"), [(1, "holds", "does not hold"), (0.9, "does not hold", "holds")]
)
def test_the_verdicts_follow_the_data(factor, first, last):
    rng = np.random.default_rng(0)
    runs = study_with(
        lambda arm, count: rng.normal(400, 14.5, count) * (factor if arm == "mu23p" else 1)
    )
    assert verdicts(runs)[[1, 3, 4, 7]].tolist() == [first, "does not hold", "cannot tell", last]


def test_other_settings_say_nothing_of_the_paper():
    runs = study_with(lambda arm, count: np.arange(count) + 1.0).assign(p_merge=0.5)
    assert set(verdicts(runs)) == {"cannot tell"}
    assert paper.paper_tables(by_arm(runs))[1].empty


@pytest.mark.parametrize("change", [{"sizes": [10, 15]}, {"d_max_factor": 20.0}])
def test_claim_7_takes_the_papers_grid(change):
    rng = np.random.default_rng(0)
    runs = study_with(
        lambda arm, count: rng.normal(400, 14.5, count), change.get("sizes", paper.SIZES)
    )
    assert verdicts(runs.assign(d_max_factor=change.get("d_max_factor", 1.0)))[7] == "cannot tell"


def test_a_claim_is_judged_by_an_interval_that_holds_at_any_time():
    longer = np.resize([True, False], 400 * 29)
    runs = study_with(
        lambda arm, count: np.where(longer & (arm == "mu23p"), 104, 100 - 4 * (arm == "mu23p"))
    )
    part = claims.claim_parts(by_arm(runs)).iloc[0]
    fixed = stats.binomtest(200, 400).proportion_ci()
    assert part["ours"] == 50
    assert (part["ours_high"] - 50) / (100 * fixed.high - 50) == pytest.approx(1.6, abs=0.07)
