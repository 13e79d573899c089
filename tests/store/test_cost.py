"""Release 0.2.0 stored no cost, and let a user's solver have a figure or a setting of that name."""

from pathlib import Path

import pandas as pd
import pytest

import feederlab as api
from helpers import HERE, assert_summary_as_released, rows, unpack_release

AS_STORED = "n_ports=6 d_max=1000 seed=0,1"


@pytest.fixture(autouse=True)
def released():
    unpack_release("0.2.0-cost")


def extended(name, line):
    """The trials, as pandas reads them once the study has a further seed."""
    api.run(*f"{AS_STORED} {line}".split(), "seed=0,1,2", *HERE, out=name, config_dir="mine")
    return pd.read_parquet(f"{name}/trials")


@pytest.mark.parametrize("name", ["figure", "setting", "longest"])
def test_it_opens_with_the_summary_that_the_release_wrote(name):
    assert_summary_as_released(
        name, {"figure": ["own_cost"], "setting": ["own_cost"]}.get(name, ())
    )


def test_the_cost_is_the_value_of_the_objective_in_old_rows_and_new():
    line = "arms=[best] search_iterations=20 objective=length,longest max_feeders=2"
    for trials in (api.open_study("longest").trials(), extended("longest", line)):
        by_longest = trials["objective"].eq("longest").fillna(False)
        assert (trials["longest"] < trials["length"])[by_longest].any()
        assert trials["cost"].equals(trials["longest"].where(by_longest, trials["length"]))
    assert len(trials) == 4 + 6  # of the released `best`, and of today's


def test_a_figure_called_cost_gives_way():
    for trials in (api.open_study("figure").trials(), extended("figure", "arms=[figure]")):
        assert set(trials["own_cost"]) == {7.5}
        assert trials["cost"].equals(trials["length"])
    assert len(trials) == 3


def test_a_setting_called_cost_keeps_its_key_and_its_runs():
    keys = {row["run_key"] for row in rows("setting")}
    opened = api.open_study("setting").trials()
    assert api.replay("setting", config_dir="mine", arm="setting", cost=2, seed=1).identical
    for trials in (opened, extended("setting", "arms=[figure,setting] cost=1,2")):
        by_arm = trials.groupby("arm")[["cost_setting", "own_cost"]].mean().fillna(0)
        assert by_arm.to_numpy().tolist() == [[0, 7.5], [1.5, 0]]
        assert trials["cost"].equals(trials["length"])
        assert set(trials["run_key"]) == keys
    assert len(trials) == 9


def test_a_file_that_pandas_has_written_again_has_no_cost_of_a_users():
    study = api.run(*AS_STORED.split(), *HERE, max_iterations=5, out="new")
    before = study.trials()
    (part,) = Path("new/trials").iterdir()
    pd.read_parquet(part, dtype_backend="pyarrow").to_parquet(part)
    assert list(study.trials()) == list(before)
    assert study.trials()["cost"].equals(before["cost"])


def test_a_setting_called_late_and_a_figure_called_cpu_seconds_give_way_too():
    unpack_release("0.2.0-late")
    opened = api.open_study("late").trials()
    api.run(
        "arms=[accepting]",
        "n_ports=4",
        "late=3,5",
        "seed=0,1",
        *HERE,
        out="late",
        config_dir="mine",
    )
    for trials in (opened, pd.read_parquet("late/trials")):
        assert (set(trials["late_setting"]), set(trials["own_cpu_seconds"])) == ({3, 5}, {7})
        assert set(trials["late"]) == {False}
    assert (len(trials), set(trials["run_key"])) == (4, set(opened["run_key"]))
