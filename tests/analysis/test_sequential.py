"""The confidence sequence: its formula, its error rates, and the verdicts."""

import math

import numpy as np
import pytest
from benchmarks import verdicts as simulated
from scipy import stats

from feederlab.analysis import sequential
from made_up import noisy, overall, summarised, table, with_scores


def radius(scores, alpha):
    """The published formula, written out again."""
    n = len(scores)
    r = (alpha**2 * 4 / (n + 4)) ** (1 / n)
    return np.std(scores) * math.sqrt((1 - r) * (n + 4) / ((n + 4) * r - 4))


def expected_interval(scores, alpha):
    mean, n = np.mean(scores), len(scores)
    inward, outward = (
        math.hypot(radius(scores, alpha), 10 * math.log(1 / a) / n) for a in (0.05, alpha)
    )
    return (mean - inward, mean + outward) if mean > 0 else (mean - outward, mean + inward)


def row_of(scores, margin=0.5):
    lengths = {"mu2p": np.full(np.shape(scores), 100), "mu23p": with_scores(scores)}
    return summarised(table(lengths), margin=margin).iloc[0]


@pytest.mark.parametrize(("n", "times_students"), [(10, 2.1), (30, 1.6), (100, 1.6), (3000, 1.8)])
def test_its_width_is_the_known_multiple_of_students(n, times_students):
    students = stats.t.isf(0.025, n - 1) / math.sqrt(n - 1)
    assert sequential.radius_per_deviation(n, 0.05) / students == pytest.approx(
        times_students, abs=0.05
    )


@pytest.mark.parametrize("sign", [1, -1])
def test_configurations_share_alpha_and_so_do_the_arms_overall(sign):
    scores = sign * np.random.default_rng(0).normal(2, 4, (3, 40))
    row = row_of(scores)
    assert row["score"] == pytest.approx(scores[0].mean())
    assert (row["score_low"], row["score_high"]) == pytest.approx(
        expected_interval(scores[0], 0.05 / 3)
    )

    base = np.full(scores.shape, 100)
    row = overall(table({"mu2p": base, "mu23p": with_scores(scores), "third": base}))
    assert (row["score_low"], row["score_high"]) == pytest.approx(
        expected_interval(scores.mean(0), 0.025)
    )


@pytest.mark.parametrize(
    ("low", "high", "verdict"),
    [
        (0.01, 0.2, "better"),
        (-0.2, -0.01, "worse"),
        (-0.5, 0.5, "same"),
        (0, 0.3, "same"),
        (0, 3, "cannot tell"),
        (-3, 0, "cannot tell"),
        (-0.51, 0.2, "cannot tell"),
        (-0.2, 0.51, "cannot tell"),
        (-math.inf, math.inf, "cannot tell"),
        (math.nan, math.nan, "cannot tell"),
    ],
)
def test_the_verdict_follows_from_the_interval(low, high, verdict):
    assert sequential.verdicts(np.array(low), np.array(high), 0.5) == verdict


@pytest.mark.parametrize("kind", simulated.EQUAL)
def test_with_a_look_after_every_seed_equal_arms_are_rarely_called_different(kind):
    assert simulated.ever(simulated.EQUAL[kind], ["better", "worse"], studies=3000) <= 0.05


def test_an_arm_that_forfeits_one_trial_in_ten_is_not_called_the_same():
    assert simulated.ever(simulated.forfeiting(0.1), ["same"], studies=2000) < 0.01


def test_ties_are_the_same_once_a_rare_forfeit_is_ruled_out():
    # 10 ln(20) / n is within 0.5 from n = 60.
    assert (row_of(np.zeros(59))["verdict"], row_of(np.zeros(60))["verdict"]) == (
        "cannot tell",
        "same",
    )
    assert row_of(np.zeros(20))["seeds_needed"] == 60
    assert row_of(np.zeros(20), margin=2)["verdict"] == "same"
    assert np.isnan(row_of(np.zeros(20), margin=0)["seeds_needed"])


def test_equal_values_show_no_more_than_their_signs():
    assert (row_of(np.full(8, 50))["verdict"], row_of(np.full(9, 50))["verdict"]) == (
        "cannot tell",
        "better",
    )


def test_one_seed_bounds_nothing():
    row = row_of([20])
    assert (row["score_low"], row["score_high"], row["verdict"]) == (
        -math.inf,
        math.inf,
        "cannot tell",
    )
    assert 1 < row["seeds_needed"] < 20


def test_as_many_seeds_as_were_said_to_be_needed_settle_it():
    pattern = np.tile([6.0, -4.0], 1000)
    needed = int(row_of(pattern[:100])["seeds_needed"])
    assert row_of(pattern[: needed + needed % 2])["verdict"] == "better"
    assert np.isnan(row_of(pattern[: needed + needed % 2])["seeds_needed"])
    assert row_of(pattern[: int(0.45 * needed) * 2])["verdict"] == "cannot tell"


@pytest.mark.parametrize(("factor", "noise"), [(0.88, 0.04), (0.97, 0.007)])
def test_a_plain_win_shows_in_300_configurations_of_24_seeds(factor, noise):
    verdicts = summarised(noisy(np.random.default_rng(0), 300, 24, factor, noise))["verdict"]
    assert (verdicts == "better").mean() > 0.97
