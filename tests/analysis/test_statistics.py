"""The statistics on made-up studies whose truth is known."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from feederlab.analysis import control, summary
from feederlab.analysis.effects import effects
from feederlab.analysis.estimates import holm
from feederlab.analysis.pairs import best_of, side_by_side

ARMS = ["mu2p", "mu23p"]


def table(lengths, feasible=None, **columns):
    """Runs from an array of (configuration, seed) per arm."""
    frames = []
    for arm, own in lengths.items():
        own = np.atleast_2d(np.asarray(own, float))
        configuration, seed = np.indices(own.shape).reshape(2, -1)
        keeps = np.ravel((feasible or {}).get(arm, np.ones(own.shape, bool)))
        frame = {"configuration": configuration, "problem": configuration, "seed": seed, "arm": arm}
        frame |= {"length": own.ravel(), "fitness": own.ravel() + 500 * ~keeps, "feasible": keeps}
        frames.append(pd.DataFrame(frame))
    usual = {"feeders": 2, "iterations": 500, "spread": 1.0, "solve_seconds": 0.01, "proved": None}
    usual |= {"provably_infeasible": False, "replayable": True}
    return pd.concat(frames, ignore_index=True).assign(**usual | columns)


def noisy(rng, configurations, seeds, factor=1.0, noise=0.04):
    """Runs vary by about 4 % on one instance, as the GA's do."""
    size = 400 * rng.lognormal(0, 0.2, (configurations, seeds))
    return table(
        {
            arm: f * size * rng.lognormal(0, noise, size.shape)
            for arm, f in zip(ARMS, (1, factor), strict=True)
        }
    )


def second(runs):
    return summary.summarise(runs, ARMS).query("arm == 'mu23p'")


def pooled(runs):
    return summary.overall(summary.measure(runs, ARMS)).iloc[1]


def test_a_case_small_enough_for_paper():
    row = second(table({"mu2p": [100, 200, 100, 50], "mu23p": [90, 220, 100, 40]})).iloc[0]
    assert (row["g"], row["wins"], row["ties"], row["losses"]) == (5, 2, 1, 1)
    interval = stats.ttest_1samp([10, -10, 0, 20], 0).confidence_interval()
    assert (row["g_low"], row["g_high"]) == pytest.approx(interval)
    assert row["gap"] == pytest.approx(10 / 4)


def test_intervals_cover_at_about_their_rate():
    rows = second(noisy(np.random.default_rng(0), 2000, 20, factor=0.99))
    true_g = 100 * (1 - 0.99 * np.exp(0.04**2))
    assert 0.935 < ((rows["g_low"] < true_g) & (true_g < rows["g_high"])).mean() < 0.965
    assert 0.935 < ((rows["gain_low"] < 1.004) & (rows["gain_high"] > 1.004)).mean() < 0.965


def test_intervals_of_rates_cover():
    keeps = np.random.default_rng(1).random((2000, 30)) > 0.2
    lengths = dict.fromkeys(ARMS, np.ones(keeps.shape))
    rows = second(table(lengths, {"mu23p": keeps}))
    assert (
        0.945
        < ((rows["violation_rate_low"] < 0.2) & (rows["violation_rate_high"] > 0.2)).mean()
        < 0.995
    )


def test_equal_arms_are_rarely_called_different():
    rng = np.random.default_rng(2)
    assert 0.03 < (second(noisy(rng, 2000, 40))["p_value"] < 0.05).mean() < 0.065
    alarms = [(second(noisy(rng, 20, 30))["verdict"] != "cannot tell").any() for _ in range(60)]
    assert sum(alarms) <= 6


def test_the_mean_of_g_leans_between_equal_arms_and_the_test_does_not():
    row = pooled(noisy(np.random.default_rng(3), 1, 40_000, noise=0.1))
    assert row["g_high"] < 0
    assert row["gain_low"] < 0 < row["gain_high"]
    assert row["verdict"] == "cannot tell"


@pytest.mark.parametrize("seed", range(5))
def test_a_planted_effect_of_one_percent_is_found(seed):
    row = pooled(noisy(np.random.default_rng(seed), 3, 400, factor=0.99))
    assert row["verdict"] == "better"
    assert row["gain"] == pytest.approx(1, abs=0.5)


def test_configurations_that_repeat_each_other_add_no_certainty():
    one = noisy(np.random.default_rng(4), 1, 50)
    ten = pd.concat([one.assign(configuration=number) for number in range(10)], ignore_index=True)
    for column in ("gain_low", "g_high", "p_value"):
        assert pooled(ten)[column] == pytest.approx(pooled(one)[column])


def test_a_shorter_route_over_the_limit_loses():
    lengths = {"mu2p": np.full(30, 100), "mu23p": np.full(30, 80)}
    row = second(table(lengths, {"mu23p": np.zeros(30, bool)})).iloc[0]
    assert (row["g"], row["losses"], row["verdict"]) == (20, 30, "worse")
    assert (row["missed_rate"], row["proved_infeasible_rate"]) == (1, 0)


@pytest.mark.parametrize("lengths", [([5, 6, 7], [5, 6, 7]), ([5], [4]), ([0, 0], [0, 0])])
def test_all_ties_or_one_seed_cannot_tell(lengths):
    row = second(table(dict(zip(ARMS, lengths, strict=True)))).iloc[0]
    assert (row["verdict"], row["p_holm"]) == ("cannot tell", 1)
    assert not row[["g", "g_low", "g_high"]].isna().any()


def test_holm():
    assert holm([0.01, 0.04, 0.03, 0.6]) == pytest.approx([0.04, 0.09, 0.09, 0.6])


def test_best_of_both_keeps_the_lower_fitness_then_fewer_feeders():
    runs = table({"mu2p": [9, 9, 9], "mu23p": [8, 8, 9]}, {"mu23p": [True, False, True]})
    runs.loc[runs["arm"] == "mu23p", "feeders"] = 1
    best = best_of(*side_by_side(runs, *ARMS))
    assert (best["length"].tolist(), best["feeders"].tolist()) == ([8, 9, 9], [1, 2, 1])


@pytest.mark.parametrize(("factor", "verdict"), [(1, "cannot tell"), (0.98, "better")])
def test_the_control_tells_a_better_operator_from_a_restart(factor, verdict):
    rng = np.random.default_rng(5)
    factors = {"mu2p": 1, "mu23p": factor, "mu2p_again": 1}
    runs = table({arm: 400 * f * rng.lognormal(0, 0.04, 800) for arm, f in factors.items()})
    assert control.compare_with_restart(runs)["verdict"].tolist() == ["better", "better", verdict]


def test_a_settings_effect_is_paired_by_seed():
    size = np.random.default_rng(6).uniform(100, 900, 40)
    runs = table({"mu2p": [size, 1.02 * size]})
    row = effects(runs.assign(balance=runs["configuration"] * 0.5), "balance", ["balance"]).iloc[0]
    assert (row["balance"], row["verdict"]) == (0.5, "longer")
    assert (row["length_change_low"], row["length_change_high"]) == pytest.approx((2, 2))
