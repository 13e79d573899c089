"""The interval behind a verdict: its formula, its error rates, and the seeds that it needs."""

import math
import runpy

import numpy as np
import pytest
from benchmarks import verdicts as simulated
from scipy import stats

from feederlab.analysis import sequential
from feederlab.sweeps.criteria import Criteria
from made_up import noisy, overall, summarised, table, with_scores

PLANNED = Criteria(margin=0.05, planned_seeds=10)


def radius(scores, alpha=0.05, planned=None):
    """docs/reference/statistics.md in code. `scores` has a row for each independent column."""
    columns, seeds = scores.shape
    trials, free = scores.size, scores.size - columns
    share = 0.4 * alpha if planned else alpha
    r = (4 * share**2 / (free + 5)) ** (1 / (free + 1))
    t = math.sqrt(free * (1 - r) * (free + 5) / ((free + 5) * r - 4))
    t = stats.t.isf(0.3 * alpha, free) if seeds == planned else t
    unseen = max(abs(scores).max(), 10 if trials < 60 else 0.25)
    error = math.sqrt(scores.var(axis=1, ddof=1).mean() / trials)
    return math.hypot(t * error, unseen * (1 + math.log(1 / alpha)) / trials)


def study_of(scores, sizes=None, **further_arms):
    """A configuration for each row of `scores`. Unless `sizes` says so, each has its own size."""
    scores = np.atleast_2d(scores)
    runs = table({"mu2p": np.full(scores.shape, 100), "mu23p": with_scores(scores), **further_arms})
    sizes = np.array(sizes or range(len(scores)))
    return runs.assign(n_ports=sizes[runs["configuration"]])


def row_of(scores, margin=0.5, planned=None):
    return overall(study_of(scores), criteria=Criteria(margin, planned))


def half_width(row):
    assert row["score"] == pytest.approx((row["score_low"] + row["score_high"]) / 2)
    return row["score_high"] - row["score"]


@pytest.mark.parametrize(("n", "times_students"), [(10, 2.1), (30, 1.6), (100, 1.6), (3000, 1.8)])
def test_the_sequence_is_the_known_multiple_of_students_interval(n, times_students):
    multiple = sequential.any_time_quantile(n - 1, 0.05) / stats.t.isf(0.025, n - 1)
    assert multiple == pytest.approx(times_students, abs=0.05)


@pytest.mark.parametrize("planned", [None, 10, 12])
@pytest.mark.parametrize("shape", [(1, 40), (5, 10), (6, 10), (20, 12)])
def test_every_trial_of_another_size_is_evidence(shape, planned):
    scores = np.random.default_rng(0).normal(np.arange(shape[0])[:, None] / 5, 0.3, shape)
    row = row_of(scores, planned=planned)
    assert row["score"] == pytest.approx(scores.mean())
    assert half_width(row) == pytest.approx(radius(scores, planned=planned))


@pytest.mark.slow
def test_it_equals_the_reference_implementation(data):
    if not (path := data.parent / "baseline" / "verdicts.py").exists():
        pytest.skip("there is no reference beside the public data")
    reference, rng = runpy.run_path(str(path)), np.random.default_rng(1)
    for _ in range(80):
        shape = rng.choice([1, 3, 10, 30]), rng.choice([2, 5, 10, 11, 25])
        scores = rng.normal(rng.choice([0, 0.03, -0.2]), rng.choice([0.01, 0.2, 4]), shape)
        scores *= rng.random(shape) < rng.choice([0.05, 1])
        planned, margin = [None, 10, 25][rng.integers(3)], rng.choice([0.05, 0.5])
        sample, row = reference["Sample"].of(scores.T), row_of(scores, margin, planned)
        assert row["score_high"] == pytest.approx(
            sample.mean + reference["radius"](sample, planned)
        )
        assert row["verdict"] == reference["verdict"](sample, planned, margin)
        if row["verdict"] == "cannot tell":
            needed = reference["seeds_needed"](sample, planned, margin) or math.nan
            assert row["seeds_needed"] == pytest.approx(needed, nan_ok=True)


def test_configurations_of_one_size_are_averaged_within_a_seed_first():
    scores = np.random.default_rng(0).normal(1, 2, (4, 30))
    row = overall(study_of(scores, sizes=[20, 20, 50, 50]))
    assert half_width(row) == pytest.approx(radius(scores.reshape(2, 2, 30).mean(axis=1)))


def test_each_file_weighs_the_same_however_many_have_its_size():
    scores = np.random.default_rng(0).normal([[1], [1], [1], [-2]], 0.1, (4, 40))
    row = overall(study_of(scores, sizes=[20, 20, 20, 50]))
    assert (row["score"], row["verdict"]) == (pytest.approx(scores.mean()), "better")


def test_the_planned_look_is_for_configurations_that_all_have_the_planned_seeds():
    scores = np.random.default_rng(0).normal(1, 2, (6, 11))
    scores[1:, 10] = np.nan
    longer, even = (study_of(scores[:, :seeds]) for seeds in (11, 10))
    widths = [half_width(overall(runs, criteria=PLANNED)) for runs in (longer, even)]
    assert widths[0] > 1.2 * widths[1]


@pytest.mark.parametrize("sign", [1, -1])
def test_configurations_share_alpha_and_so_do_the_arms_overall(sign):
    scores = sign * np.random.default_rng(0).normal(2, 4, (3, 40))
    row = summarised(study_of(scores)).iloc[0]
    assert row["score"] == pytest.approx(scores[0].mean())
    assert half_width(row) == pytest.approx(radius(scores[:1], 0.05 / 3))
    row = overall(study_of(scores, third=np.full(scores.shape, 100)))
    assert half_width(row) == pytest.approx(radius(scores, 0.025))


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


@pytest.mark.parametrize("scores", ["normal", "heavy tails", "only ±10"])
def test_at_any_look_equal_arms_are_rarely_called_different(scores):
    drawn = simulated.EQUAL[scores](np.random.default_rng(0), (600, 10, 40))
    assert simulated.ever_different(drawn, looks=range(2, 41, 2)).mean() <= 0.05


def test_files_of_one_size_are_no_more_evidence_than_one():
    drawn, looks = simulated.correlated(np.random.default_rng(0), (400, 10, 40)), range(2, 41, 4)
    assert simulated.ever_different(drawn, one_size=True, looks=looks).mean() <= 0.05
    assert simulated.ever_different(drawn, looks=looks).mean() > 0.2


def test_ten_seeds_on_ten_instances_show_a_tenth_of_a_percent():
    drawn = np.random.default_rng(0).normal(0.1, 0.15 * math.sqrt(2), (500, 10, 10))
    assert (simulated.verdicts_of(drawn) == "better").mean() > 0.97


def test_ties_are_the_same_once_a_rare_forfeit_is_ruled_out():
    assert [row_of(np.zeros(n))["verdict"] for n in (59, 60)] == ["cannot tell", "same"]
    assert 60 <= row_of(np.zeros(20))["seeds_needed"] <= 62
    assert row_of(np.zeros(20), margin=2)["verdict"] == "same"
    assert np.isnan(row_of(np.zeros(20), margin=0)["seeds_needed"])


def test_equal_values_show_no_more_than_their_signs():
    assert [row_of(np.full(n, 50))["verdict"] for n in (8, 9)] == ["cannot tell", "better"]


@pytest.mark.parametrize("seeds", [4, 5, 6])
def test_equal_values_have_the_p_value_of_their_signs(seeds):
    assert row_of(np.full(seeds, 50))["p_value"] == pytest.approx(stats.binomtest(0, seeds).pvalue)


@pytest.mark.parametrize("instances", [1, 100])
def test_one_seed_bounds_nothing(instances):
    row = row_of(np.full((instances, 1), 20))
    assert (row["score_low"], row["score_high"]) == (-math.inf, math.inf)
    assert row["verdict"] == "cannot tell"


def test_there_is_no_estimate_of_the_seeds_before_ten():
    scores = np.tile([6.0, -4.0], 5)
    assert np.isnan(row_of(scores[:9])["seeds_needed"])
    assert row_of(scores)["seeds_needed"] > 10


def test_the_seeds_that_are_said_to_be_needed_settle_most_studies():
    drawn = np.random.default_rng(0).normal(0.03, 0.2, (150, 10, 600))
    assert simulated.settled(drawn) > 0.75


@pytest.mark.parametrize(("factor", "noise"), [(0.8, 0.04), (0.95, 0.007)])
def test_a_plain_win_shows_in_300_configurations_of_24_seeds(factor, noise):
    runs = noisy(np.random.default_rng(0), 300, 24, factor, noise)
    verdicts = summarised(runs, criteria=Criteria(0.5, planned_seeds=24))["verdict"]
    assert (verdicts == "better").mean() > 0.97
