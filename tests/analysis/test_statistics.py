"""The statistics on made-up studies whose truth is known."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from feederlab.analysis.effects import effects
from feederlab.analysis.estimates import Groups, holm
from feederlab.analysis.pairs import Pairs
from feederlab.paper import control
from feederlab.paper.control import best_of
from made_up import ARMS, CRITERIA, by_arm, measured, noisy, overall, pooled, summarised, table


def test_a_case_small_enough_for_paper():
    row = summarised(table({"mu2p": [100, 200, 100, 50], "mu23p": [90, 220, 100, 40]})).iloc[0]
    assert (row["g"], row["wins"], row["ties"], row["losses"]) == (0, 2, 1, 1)
    interval = stats.ttest_1samp(np.array([10, -20, 0, 10]) / 1.125, 0).confidence_interval()
    assert (row["g_low"], row["g_high"]) == pytest.approx(interval)
    assert row["gap"] == pytest.approx(10 / 4)


def test_intervals_cover_at_about_their_rate():
    rows = summarised(noisy(np.random.default_rng(0), 2000, 20, factor=0.99))
    true_g = 1
    assert 0.935 < ((rows["g_low"] < true_g) & (true_g < rows["g_high"])).mean() < 0.965
    assert 0.935 < ((rows["gain_low"] < 1.004) & (rows["gain_high"] > 1.004)).mean() < 0.965


def test_intervals_of_rates_cover():
    keeps = np.random.default_rng(1).random((2000, 30)) > 0.2
    lengths = dict.fromkeys(ARMS, np.ones(keeps.shape))
    rows = summarised(table(lengths, {"mu23p": keeps}))
    assert (
        0.945
        < ((rows["violation_rate_low"] < 0.2) & (rows["violation_rate_high"] > 0.2)).mean()
        < 0.995
    )


@pytest.mark.slow
def test_equal_arms_are_rarely_called_different():
    rng = np.random.default_rng(2)
    assert 0.03 < (summarised(noisy(rng, 2000, 40))["p_value"] < 0.05).mean() < 0.065
    alarms = [
        (summarised(noisy(rng, 20, 30))["verdict"].isin(["better", "worse"])).any()
        for _ in range(60)
    ]
    assert sum(alarms) <= 6


def test_no_paired_measure_leans_between_equal_arms():
    rng = np.random.default_rng(3)
    runs = noisy(rng, 4, 10_000, noise=0.1)
    row = overall(runs.assign(iterations=rng.lognormal(7, 0.3, len(runs)).round()))
    for name in ("g", "g_iter", "gain", "gain_iter", "score"):
        assert row[f"{name}_low"] < 0 < row[f"{name}_high"], name
    assert abs(row["saving"]) < row["g_high"] - row["g_low"]
    assert row["verdict"] == "same"


def test_g_over_configurations_is_the_mean_of_theirs_where_both_have_a_route():
    runs = table(
        {"mu2p": [[100, 300, 200], [10, 10, 10]], "mu23p": [[110, 250, 180], [5, 7, 1]]},
        iterations=[1, 2, 3, 10, 10, 10, 2, 2, 8, 10, 20, 99],
    )
    runs.loc[runs.index[-1], ["cost", "feasible"]] = np.nan, False
    assert summarised(runs)[["g", "g_iter"]].to_numpy() == pytest.approx(
        np.array([[10, -100], [40, -50]])
    )
    assert overall(runs)[["g", "g_iter"]].tolist() == pytest.approx([25, -75])


@pytest.mark.slow
def test_the_interval_of_g_over_unlike_configurations_covers():
    rng = np.random.default_rng(8)
    covered = []
    for _ in range(200):
        size = np.array([[10], [1000]]) * rng.lognormal(0, 0.3, 20)
        lengths = {"mu2p": size, "mu23p": size * [[0.5], [1]] * rng.normal(1, 0.05, (2, 20))}
        row = pooled(table(lengths)).table.iloc[1]
        covered.append(row["g_low"] < 25 < row["g_high"])
    assert 0.91 < np.mean(covered) < 0.99


@pytest.mark.parametrize("seed", range(5))
def test_a_planted_effect_of_one_percent_is_found(seed):
    row = overall(noisy(np.random.default_rng(seed), 3, 1000, factor=0.99))
    assert row["verdict"] == "better"
    assert row["gain"] == pytest.approx(1, abs=0.5)


def test_configurations_that_repeat_each_other_add_no_certainty():
    one = noisy(np.random.default_rng(4), 1, 50)
    ten = pd.concat([one.assign(configuration=number) for number in range(10)], ignore_index=True)
    ten["run"] = ten.index
    for column in ("gain_low", "g_high", "p_value", "score_low"):
        assert overall(ten)[column] == pytest.approx(overall(one)[column])


def test_a_shorter_route_over_the_limit_loses():
    lengths = {"mu2p": np.full(30, 100), "mu23p": np.full(30, 80)}
    row = summarised(table(lengths, {"mu23p": np.zeros(30, bool)})).iloc[0]
    assert (row["g"], row["losses"], row["verdict"]) == (20, 30, "worse")
    assert (row["missed_rate"], row["proved_infeasible_rate"]) == (1, 0)


@pytest.mark.parametrize("lengths", [([5, 6, 7], [5, 6, 7]), ([5], [4]), ([0, 0], [0, 0])])
def test_all_ties_or_one_seed_cannot_tell(lengths):
    row = summarised(table(dict(zip(ARMS, lengths, strict=True)))).iloc[0]
    assert (row["verdict"], row["p_holm"]) == ("cannot tell", 1)
    assert not row[["g", "g_low", "g_high"]].isna().any()


def test_holm():
    assert holm([0.01, 0.04, 0.03, 0.6]) == pytest.approx([0.04, 0.09, 0.09, 0.6])


def test_best_of_both_keeps_the_better_route_then_fewer_feeders():
    runs = table({"mu2p": [9, 9, 9], "mu23p": [8, 8, 9]}, {"mu23p": [True, False, True]})
    runs.loc[runs["arm"] == "mu23p", "feeders"] = 1
    best = best_of(*by_arm(runs).values())
    assert (best["cost"].tolist(), best["feeders"].tolist()) == ([8, 9, 9], [1, 2, 1])


@pytest.mark.parametrize(("factor", "verdict"), [(1, "same"), (0.98, "better")])
def test_the_control_tells_a_better_operator_from_a_restart(factor, verdict):
    rng = np.random.default_rng(5)
    factors = {"mu2p": 1, "mu23p": factor, "mu2p_again": 1}
    runs = table({arm: 400 * f * rng.lognormal(0, 0.04, 3000) for arm, f in factors.items()})
    assert control.compare_with_restart(by_arm(runs), CRITERIA)["verdict"].tolist() == [
        "better",
        "better",
        verdict,
    ]


def linearised_saving(base, other):
    """Values whose mean is the saving of the means, and whose spread is the delta method's."""
    ratio = other.mean() / base.mean()
    return 100 * (1 - ratio + (ratio * base - other) / base.mean())


def test_each_column_of_the_summary_against_scipy():
    rng = np.random.default_rng(6)
    base, other = rng.uniform(300, 400, (2, 2, 40))
    keeps = {arm: rng.random((2, 40)) > 0.2 for arm in ARMS}
    runs = table({"mu2p": base, "mu23p": other}, keeps)
    runs = runs.assign(
        iterations=rng.integers(400, 900, 160),
        feeders=rng.integers(1, 5, 160),
        provably_infeasible=~runs["feasible"] & (runs["seed"] < 20) & (runs["arm"] == "mu23p"),
    )
    rows = summarised(runs)
    row, (b, o) = rows.iloc[0], (runs.query("configuration == 0 and arm == @arm") for arm in ARMS)
    (lb, lo), (ib, io), (kb, ko) = (
        (b[n].to_numpy(), o[n].to_numpy()) for n in ("cost", "iterations", "feasible")
    )
    gain = 200 * (lb - lo) / (lb + lo)
    best = np.minimum(np.where(kb, lb, np.inf), lo)
    for name, values in {
        "length": lo,
        "m_star": o["feeders"],
        "iterations": io,
        "g": linearised_saving(lb, lo),
        "g_iter": linearised_saving(ib, io),
        "gain": gain[kb & ko],
        "gain_iter": 200 * (ib - io) / (ib + io),
        "gap": 100 * (lo / best - 1)[ko],
    }.items():
        expected = np.mean(values), *stats.ttest_1samp(values, 0).confidence_interval()
        assert row[[name, f"{name}_low", f"{name}_high"]].tolist() == pytest.approx(expected), name

    neither = np.clip(200 * (lb - lo) / (lb + lo + 2 * 100 * 5), -10, 10)
    score = np.select([kb & ko, kb, ko], [gain, -10, 10], neither)
    assert row["score"] == pytest.approx(score.mean())
    assert row[["wins", "losses", "feasible_pairs"]].tolist() == [
        sum(score > 0),
        sum(score < 0),
        sum(kb & ko),
    ]
    assert row["saving"] == pytest.approx(100 * (1 - lo[kb & ko].sum() / lb[kb & ko].sum()))
    assert row["p_value"] == pytest.approx(
        stats.wilcoxon(score, method="asymptotic", correction=True).pvalue
    )
    assert rows["p_holm"].min() == pytest.approx(min(1, 2 * rows["p_value"].min()))
    violations = stats.binomtest(sum(~ko), 40).proportion_ci()
    assert row["violation_rate"] == pytest.approx(np.mean(~ko))
    assert (row["violation_rate_low"], row["violation_rate_high"]) == pytest.approx(violations)
    assert row["proved_infeasible_rate"] == pytest.approx(sum(~ko[:20]) / 40)
    assert row["missed_rate"] == pytest.approx(sum(~ko[20:]) / 40)


def test_routes_past_the_limit_are_judged_by_one_penalty_within_the_forfeit():
    runs = table({"mu2p": [100, 100], "mu23p": [90, 90]}, dict.fromkeys(ARMS, (False, False)))
    runs["excess"] = [1, 1, 1.2, 9]
    assert Pairs(*by_arm(runs).values())["score"].tolist() == pytest.approx(
        [200 * (200 - 210) / 410, -10]
    )
    assert best_of(*by_arm(runs).values())["cost"].tolist() == [100, 100]


def test_rounding_is_a_tie():
    row = summarised(table({"mu2p": [100, 100], "mu23p": [100 + 1e-11, 100 + 1e-4]})).iloc[0]
    assert (row["ties"], row["losses"]) == (1, 1)


def test_a_lone_run_has_a_gap_only_if_it_is_proved_optimal():
    runs = table({"mu2p": [100, 100]}, optimal=[True, False])
    assert measured(runs)["gap"].tolist() == pytest.approx([0, np.nan], nan_ok=True)


def test_intervals_that_hold_at_any_time_are_the_sequences():
    values = np.random.default_rng(7).normal(0, 1, 100)
    fixed, any_time = (
        Groups(np.zeros(100, int), np.arange(100), any_time=flag) for flag in (False, True)
    )
    for estimate, chosen in (("mean", values), ("rate", values > 0)):
        narrow, wide = (getattr(groups, estimate)(chosen) for groups in (fixed, any_time))
        assert (wide.high - wide.low) / (narrow.high - narrow.low) == pytest.approx(1.56, abs=0.06)


def test_a_settings_effect_is_paired_by_seed():
    size = np.random.default_rng(6).uniform(100, 900, 40)
    runs = table(
        {"mu2p": [size, 1.02 * size]}, spread=[4] * 40 + [3] * 40, feeders=[2] * 40 + [5] * 40
    )
    runs = runs.assign(balance=runs["configuration"] * 0.5)
    row = effects(measured(runs), "balance", ["balance"], 0, CRITERIA).table.iloc[0]
    assert row[["balance", "verdict", "m_star_change"]].tolist() == [0.5, "worse", 3]
    assert (row["length_change_low"], row["length_change_high"]) == pytest.approx((2, 2))
    assert row["spread_change"] == pytest.approx(-25)
    assert (
        effects(measured(runs), "balance", ["balance"], 0.5, CRITERIA).table["verdict"].item()
        == "better"
    )


def test_a_setting_is_compared_only_where_all_else_is_equal():
    runs = table({"mu2p": np.outer([100, 300, 330, 50], np.ones(30))})
    runs["n_ports"] = runs["configuration"].map({0: 20, 1: 60, 2: 60, 3: 10})
    runs["population"] = runs["configuration"].map({0: 80, 1: 40, 2: 160, 3: 40})
    found = effects(measured(runs), "population", ["n_ports", "population"], 80, CRITERIA)
    assert found.table[["reference", "population"]].to_numpy().tolist() == [[40, 160]]
    assert (found.table["length_change"].item(), found.left_out) == (pytest.approx(10), [0, 3])


def test_a_settings_change_is_that_of_the_means_with_the_routes_past_a_limit():
    keeps = np.array([[True, False], [True, True]])
    runs = table({"mu2p": [[100, 300], [90, 110]]}, {"mu2p": keeps})
    runs = runs.assign(balance=runs["configuration"])
    row = effects(measured(runs), "balance", ["balance"], 0, CRITERIA).table.iloc[0]
    assert row[["length_change", "pairs", "feasible_pairs"]].tolist() == [-50, 2, 1]
    assert row["score"] == pytest.approx(100 * 10 / 95)
