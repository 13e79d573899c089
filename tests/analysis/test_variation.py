"""What matters in a sweep: the split on paper, and its error rates in simulation."""

import numpy as np
import pandas as pd
import pytest
from benchmarks.matters import (
    NAMES,
    ablation,
    false_rates,
    found_rate,
    grid_of,
    sweeps_with_an_idle_setting,
)
from scipy import stats

from feederlab.analysis.variation import CONFOUNDED, IDLE, Block, split


def table_of(grid, means, noise=0.0, seeds=10, planned=True):
    noise = noise * np.random.default_rng(1).normal(size=(len(grid), seeds))
    block = Block(grid, np.asarray(means, float)[:, None] + noise, planned, left_out=0)
    table = split({("cost", "x"): block}, list(grid), lambda n: [o for o in grid if o != n])
    return table.set_index("setting"), block.values


def test_shares_of_a_grid_small_enough_for_paper():
    grid = grid_of(2, 2, 2)
    a, b, _ = (grid[name] for name in NAMES)
    table, _ = table_of(grid, 2 * a + 3 * b + 6 * a * b)  # Half effects of 2.5, 3 and 1.5.
    squares = pd.Series({"b": 9, "a": 6.25, "a:b": 2.25})
    assert table["share"][:3].to_dict() == pytest.approx((squares / squares.sum()).to_dict())
    assert table["verdict"].tolist() == ["matters"] * 3 + ["cannot tell"] * 3
    assert set(table["note"][3:]) == {IDLE}
    ends = ["lowest_at", "lowest", "highest_at", "highest"]
    assert table.loc["a", ends].tolist() == ["0", 1.5, "1", 6.5]
    assert table.loc["a:b", ["change", *ends]].tolist() == ["b from 0 to 1", "a=0", 3, "a=1", 9]


def test_one_switch_is_the_paired_t_test_with_its_share_of_alpha():
    table, values = table_of(pd.DataFrame({"a": [0, 1]}), [0, 1.5], noise=1)
    assert table["p_holm"].item() == pytest.approx(stats.ttest_rel(*values).pvalue / 0.6)


def test_on_an_uneven_grid_an_idle_setting_takes_nothing_from_one_that_goes_with_it():
    grid = grid_of(3, 3, 3).query("c <= a")
    table, _ = table_of(grid, 100 * grid["a"] ** 2 * (1 + grid["b"]), noise=0.1)
    assert set(table.index[table["verdict"] == "matters"]) == {"a", "b", "a:b"}
    assert table.loc["c", "share"] < 1e-6
    assert table["share"].sum() <= 1 + 1e-12


def test_settings_that_only_change_together_are_not_told_apart():
    grid = grid_of(2, 2, 2).query("a == b")
    table, _ = table_of(grid, 10 * grid["a"] + 5 * grid["c"], noise=0.1)
    assert table.loc[["a", "b", "a:b"], "note"].tolist() == [CONFOUNDED] * 3
    assert table.index[table["verdict"] == "matters"].tolist() == ["c"]


@pytest.mark.parametrize(
    ("seeds", "verdict"), [(1, "cannot tell"), (4, "cannot tell"), (5, "matters")]
)
def test_a_huge_effect_takes_five_seeds(seeds, verdict):
    table, _ = table_of(pd.DataFrame({"a": [0, 1]}), [0, 500], noise=1, seeds=seeds, planned=False)
    assert (table["verdict"].item(), table["share"].item()) == (verdict, pytest.approx(1))


@pytest.mark.slow
@pytest.mark.parametrize(("name", "sweep"), list(sweeps_with_an_idle_setting()))
def test_what_is_idle_seldom_matters(name, sweep):
    _, at_any_look = false_rates(sweep, 120, [10, 25], np.random.default_rng(0))
    assert at_any_look <= 0.05


def test_ten_seeds_find_the_ablation():
    assert found_rate(ablation(2.5), 100, np.random.default_rng(0)) >= 0.9
