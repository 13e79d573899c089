"""Pooled figures compare like with like, and say what they leave out."""

import numpy as np
import pytest

from made_up import overall, pooled, table, with_scores

NAN = np.nan


def padded(*rows):
    width = max(map(len, rows))
    return np.array(
        [np.pad(np.asarray(r, float), (0, width - len(r)), constant_values=NAN) for r in rows]
    )


def test_a_configuration_weighs_the_same_however_many_seeds_it_has():
    rng = np.random.default_rng(0)
    few, many = rng.normal(6, 2, 30), rng.normal(-2, 2, 900)
    scores = padded(few, many)
    row = overall(table({"mu2p": scores * 0 + 100, "mu23p": with_scores(scores)}))
    assert [row["score"], row["gain"]] == pytest.approx([(few.mean() + many.mean()) / 2] * 2)
    error = np.sqrt(few.var() / 30 + many.var() / 900) / 2
    # Student's factor for the 30 seeds. The seeds that both have add a little covariance.
    assert row["gain_high"] - row["gain"] == pytest.approx(
        2.045 * error * np.sqrt(30 / 29), rel=0.02
    )
    assert (row["verdict"], row["pairs"]) == ("better", 930)


def test_a_configuration_with_a_few_seeds_is_left_out_and_named():
    scores = padded(np.tile([2, 4], 20), [-50] * 9)
    found = pooled(table({"mu2p": scores * 0 + 100, "mu23p": with_scores(scores)}))
    assert found.table["score"].tolist()[1] == pytest.approx(3)
    assert found.unpaired.to_dict() == {(1, "mu23p"): 9}
    assert found.left_out.to_dict() == {(1, "mu2p"): 9, (1, "mu23p"): 9}


def test_the_saving_is_of_the_baseline_and_of_each_scale_alike():
    base = np.outer([1, 1000], np.ones(12))
    assert overall(table({"mu2p": base, "mu23p": base * [[0.15], [0.95]]}))[
        "saving"
    ] == pytest.approx(45)


def test_arms_are_ranked_on_the_trials_that_all_have():
    lengths = {"best": [[100] * 12, [NAN] * 12], "mu2p": [[107] * 12, [20] * 12]}
    found = pooled(table(lengths))
    assert found.table[["length", "gap", "trials"]].to_numpy().ravel() == pytest.approx(
        [100, 0, 12, 107, 7, 12]
    )
    assert found.left_out.to_dict() == {(1, "mu2p"): 12}


def test_an_arm_outside_the_shared_trials_keeps_its_comparison_but_has_no_rank():
    absent = [NAN] * 12
    lengths = {"a": [[100] * 12, [10] * 12], "b": [[90] * 12, absent], "c": [[95] * 12, absent]}
    rows = pooled(table(lengths | {"d": [absent, [5] * 12]})).table.set_index("arm")
    assert rows["length"].tolist() == pytest.approx([100, 90, 95, NAN], nan_ok=True)
    assert rows.loc["d", "saving"] == pytest.approx(50)


def test_no_arm_gets_a_better_gap_by_failing_where_it_is_hard():
    lengths = {"a": [100, 100], "b": [102, 130], "c": [104, 190], "never": [1, 1]}
    gaps = pooled(table(lengths, {"c": [True, False], "never": [False, False]})).table["gap"]
    assert gaps.tolist() == pytest.approx([0, 2, 4, NAN], nan_ok=True)


def test_a_pair_that_several_configurations_share_counts_once():
    runs = table({"mu2p": [[100] * 12] * 2, "mu23p": [[90] * 12] * 2})
    runs["run"] = runs["seed"] + 100 * (runs["arm"] == "mu23p")
    assert overall(runs)["wins"] == 12


def test_the_values_of_a_setting_are_shown_under_the_same_other_settings():
    runs = table({"mu2p": np.outer([10, 11, 500], np.ones(12))})
    runs["n_ports"] = runs["configuration"].map({0: 20, 1: 20, 2: 60})
    runs["population"] = runs["configuration"].map({0: 40, 1: 80, 2: 80})
    found = pooled(runs, "population", varied=["n_ports", "population"])
    assert found.table["length"].tolist() == [10, 11]
    assert found.left_out.to_dict() == {(2, "mu2p"): 12}


def test_times_are_multiples_of_the_baselines():
    runs = table({"mu2p": [9, 9], "mu23p": [9, 9]}, solve_seconds=[1, 3, 5, 7])
    assert overall(runs)["time_ratio"] == 3
