"""The folders format_1* are studies that release 0.1.0 wrote. Never write them again."""

import shutil
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import feederlab as api
from helpers import STORED_V1, STORED_V1_ARMS, rows, write

MADE_BY = ("n_ports=8,30", "d_max_factor=6", "p_merge=0.05,0.15", "arms=[mu2p,mu23p,best]")
ONE_RUN = ("n_ports=30", "p_merge=0.15", "seed=2", "arm=mu23p")


@pytest.fixture(autouse=True)
def copy():
    shutil.copytree(STORED_V1, "a")


def like(released, rows):
    """`rows` with the columns of the release alone."""
    return [{name: row[name] for name in released[0]} for row in rows]


def is_of_best(row):
    """The release had version 1 of `best`, whose runs stay but are not made again."""
    return row["arm"] == "best"


def test_every_arm_but_best_gives_the_rows_of_the_release(run):
    write("arm/lenient.yaml", "solver: ga\nbrood: [copy, flip, swap, cross2]\npenalty: 10")
    released = [row for row in rows(STORED_V1_ARMS) if not is_of_best(row)]
    shipped = sorted({row["arm"] for row in released} - {"lenient"})
    run(f"arms=[{','.join(shipped)}] n_ports=12,60 seed=0,1 out=b")
    run("arms=[mu2p,lenient] n_ports=20 seed=0,1 out=b p_merge=0.1,0.5")
    run("arms=[mu2p,lenient] n_ports=20 seed=0,1 out=b", f"p_merge={0.1 + 0.2},{0.1 + 3 * 0.2}")
    assert len(shipped) == 16
    assert like(released, rows("b")) == released


def test_values_that_a_range_left_inexact_are_found_by_their_decimals(run):
    shutil.copytree(STORED_V1_ARMS, "b")
    for values in ("0.3", "range(0.1,0.8,0.2)", "0.30000000000000004"):
        assert "Nothing to solve" in run(f"arms=[mu2p] n_ports=20 seed=0,1 p_merge={values} out=b")
    for value in (0.3, 0.1 + 0.2):
        replay = api.replay("b", n_ports=20, p_merge=value, seed=1, arm="lenient")
        assert (replay.identical, replay.stored["p_merge"]) == (True, 0.1 + 0.2)


@pytest.mark.slow
def test_it_opens_whole():
    study = api.open_study("a")
    summary = study.summary()
    assert len(study.trials()) == 2 * 3 * (2 * 2 + 1) + 3 * 2
    assert (len(summary), set(summary["trials"])) == (4 * 3 + 2, {3})
    assert "unfinished" not in api.report("a").read_text().split("</style>")[1]


def test_it_extends_without_solving_again(run):
    before = rows("a")
    assert "Nothing to solve" in run("seed=range(3)", *MADE_BY, "arms=[mu2p,mu23p]")
    run("seed=range(4)", *MADE_BY, "arms=[mu2p,mu23p]")
    assert [row for row in like(before, rows("a")) if row["seed"] < 3] == before
    assert len(rows("a")) == len(before) + 8


def test_its_command_keeps_the_runs_of_the_earlier_best_beside_new_ones(run):
    before = rows("a")
    assert "Arm best has changed" in run("seed=range(3)", *MADE_BY)
    after = like(before, rows("a"))
    assert all(row in after for row in before)
    assert [row["arm"] for row in after if row not in before] == ["best"] * 6


def test_every_run_of_the_ga_replays_identically():
    trials = api.open_study("a").trials().query("arm != 'best'")
    assert len(trials) == 2 * 3 * (2 * 2) + 3 * 2
    assert all(
        api.replay("a", run_key=r.run_key, seed=r.seed).identical for r in trials.itertuples()
    )


def test_replay_draws_the_run_and_takes_a_setting_that_the_arm_ignores(cli):
    code, out, _ = cli("replay", "a", *ONE_RUN, "--plot", "run.svg")
    assert (code, out[:9]) == (0, "Identical")
    assert "best fitness so far" in Path("run.svg").read_text()
    assert cli("replay", "a", *ONE_RUN, "arm=best")[0] == 0


def test_replay_notices_another_result(cli):
    for part in Path("a/trials").iterdir():
        table = pq.read_table(part)
        place = table.schema.get_field_index("iterations")
        pq.write_table(table.set_column(place, "iterations", pa.array([7] * len(table))), part)
    code, out, _ = cli("replay", "a", *ONE_RUN)
    assert code == 1
    assert "iterations: 7, now" in out


@pytest.mark.parametrize(
    ("selection", "said"),
    [
        (ONE_RUN[:3], "Choose also: arm (best, mu23p, mu2p)"),
        ((*ONE_RUN, "seed=9"), "Stored values: 0, 1, 2"),
        (("sead=1",), "Did you mean 'seed'"),
        (("n_ports=x",), "n_ports='x'"),
    ],
)
def test_replay_explains_a_selection_that_is_not_one_run(cli, selection, said):
    code, _, err = cli("replay", "a", *selection)
    assert code == 2
    assert said in err


def test_the_trials_alone_give_the_same_figures():
    def figures():
        summary = api.open_study("a").summary().query("arm == 'mu23p'")
        return summary[["n_ports", "p_merge", "trials", "length", "m_star"]].to_numpy().tolist()

    expected = figures()
    Path("a/study.yaml").unlink()
    assert figures() == expected


@pytest.mark.parametrize("command", [("run", "out=a"), ("report", "a"), ("replay", "a", *ONE_RUN)])
def test_a_newer_format_is_refused_untouched(cli, command):
    Path("a/study.yaml").write_text("format_version: 99\n")
    files = set(Path("a").rglob("*"))
    code, _, err = cli(*command)
    assert code == 2
    assert "format version 99" in err
    assert set(Path("a").rglob("*")) == files
