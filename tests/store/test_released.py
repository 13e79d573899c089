"""released/ has studies, with their reports, that the releases wrote. Never write them again."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import feederlab as api
from helpers import assert_summary_as_released, changed_since, rows, snapshot, unpack_release

WITHOUT_RAY = ("ray=none", "tracking=none")
# The command that made each study, and what extends it.
MADE_BY = {
    "report": ("run n_ports=10,15 max_iterations=20 seed=range(3)", "seed=range(4)"),
    "suite": (
        "run ports=instances best_known=known.csv arms=[mu2p,best] max_iterations=20 "
        "search_iterations=50 seed=range(3)",
        "seed=range(4)",
    ),
    "race": (
        "run arms=[mu2p,no_flip] n_ports=30 d_max=inf max_iterations=40 seed=range(40) race=true",
        "race=false",
    ),
    "tune": ("tune near -cd mine n_ports=10 d_max=1000 noise=0,0.5,4 budget=120", "noise=0.01,9"),
}


@pytest.fixture(autouse=True)
def released():
    unpack_release("0.1.0")
    unpack_release("0.2.0")


@pytest.mark.parametrize("name", ["suite", "race", "tune"])
def test_it_opens_untouched_with_the_summary_that_the_release_wrote(name):
    before = snapshot()
    assert_summary_as_released(name)
    assert snapshot() == before


def added_to(name, released):
    """The rows that the study has beyond those of the release, which must all be there."""
    now = [{key: row[key] for key in released[0]} for row in rows(name)]
    assert [row for row in now if row in released] == released
    return [row for row in now if row not in released]


@pytest.mark.parametrize(
    ("name", "solved_anew", "changed_by_resuming", "changed_by_extending"),
    [
        ("report", set(), [], []),
        ("race", set(), [], []),
        ("suite", {"best"}, ["best"], []),  # It has another version.
        ("tune", {"near_search"}, [], ["near_tuned"]),  # Today's search takes other runs.
    ],
)
def test_it_replays_resumes_and_extends(
    cli, name, solved_anew, changed_by_resuming, changed_by_extending
):
    def warnings_of(*words):
        code, _, err = cli(*words, *WITHOUT_RAY, f"out={name}")
        assert code == 0, err
        return re.findall("warning: (.*?)[.]", err)

    command, more = MADE_BY[name]
    released, files = rows(name), snapshot()
    *_, unchanged = (row for row in released if row["solver"] != "best")
    last = {key: unchanged[key] for key in ("run_key", "seed")}
    assert api.replay(name, config_dir="mine", **last).identical
    assert snapshot() == files

    assert warnings_of(*command.split()) == [f"Arm {a} has changed" for a in changed_by_resuming]
    resumed = added_to(name, released)
    assert {row["arm"] for row in resumed} == solved_anew
    assert yaml.safe_load(Path(name, "study.yaml").read_text())["format_version"] == 5
    assert api.replay(name, config_dir="mine", **last).identical

    warned = warnings_of(*command.split(), more)
    assert warned == [f"Arm {arm} has changed" for arm in changed_by_extending]
    assert len(added_to(name, released)) > len(resumed)


def test_a_route_that_beat_a_record_is_saved_under_the_same_name():
    route = Path("suite/records/five.sol").read_text()
    api.report("suite")
    assert {path.name: path.read_text() for path in Path("suite/records").iterdir()} == {
        "five.sol": route
    }


def test_the_runs_of_an_earlier_best_stay_and_replay_says_whose_they_are(cli):
    before = rows("suite")
    earlier = next(row for row in before if row["solver"] == "best")
    err = cli("replay", "suite", f"run_key={earlier['run_key']}", f"seed={earlier['seed']}")[2]
    assert "The run is from version 1 of solver best, and this is version 2" in err
    assert "Arm best has changed" in cli(*MADE_BY["suite"][0].split(), *WITHOUT_RAY, "out=suite")[2]
    assert len(rows("suite")) == len(before) * 3 // 2
    assert api.open_study("suite").summary()["arm"].nunique() == 3
    assert api.replay("suite", arm="best", ports="five.csv", seed=0).identical  # the latest


@pytest.mark.parametrize("lost", ["study.yaml", "report.html"])
@pytest.mark.parametrize("name", ["report", "suite", "tune"])
def test_its_report_is_made_anew_even_if_a_file_is_lost(cli, name, lost):
    Path(name, lost).unlink()
    code, _, err = cli("report", name)
    assert code == 0, err


def test_its_copy_of_a_tuned_solver_is_ours_to_replace(cli):
    with Path("mine/near.py").open("a") as file:
        file.write("# improved\n")
    assert cli(*MADE_BY["tune"][0].split(), *WITHOUT_RAY, "out=tune")[0] == 0
    assert Path("tune/near.py").read_text() == Path("mine/near.py").read_text()


def tune_again(cli):
    return cli(*MADE_BY["tune"][0].split(), *WITHOUT_RAY, "out=tune")


@pytest.mark.parametrize(
    "name",
    [
        *("tables/arms.tex", "tables/importance.csv", "figures/answer.svg", "report.html"),
        "code/near_tuned-8284369de600/arm/near_tuned.yaml",
    ],
)
def test_a_file_that_the_user_may_have_edited_is_backed_up(cli, name):
    edited = Path("tune", name).read_text() + "\n# mine\n"
    Path("tune", name).write_text(edited)
    Path("tune/arm/near_tuned.yaml").unlink()
    assert tune_again(cli)[0] == 0
    assert Path("tune/before-migration", name).read_text() == edited


def test_a_backup_takes_the_place_of_no_file_and_other_files_stay():
    theirs = ["before-migration/report.html", "tables/mine.csv", "records/mine.sol"]
    for path in (Path("suite", name) for name in theirs):
        path.parent.mkdir(exist_ok=True)
        path.write_text("mine")
    page = Path("suite/report.html").read_bytes()
    api.report("suite")
    assert [Path("suite", name).read_text() for name in theirs] == ["mine"] * 3
    assert [p.read_bytes() for p in Path("suite/before-migration").glob("*/report.html")] == [page]


@pytest.mark.parametrize("name", ["near.py", "arm/near_tuned.yaml"])
def test_a_tuned_solver_that_the_user_has_edited_is_theirs(cli, name):
    with Path("tune", name).open("a") as file:
        file.write("# mine\n")
    before = snapshot()
    code, _, err = tune_again(cli)
    assert (code, name in err, snapshot() == before) == (2, True, True), err


def test_the_solver_of_a_study_in_the_config_folder_is_the_users(cli):
    shutil.copy("mine/arm/near.yaml", "tune/arm")
    with Path("mine/near.py").open("a") as file:
        file.write("# another\n")
    before = snapshot()
    code, _, err = tune_again(cli)
    assert (code, "near.py" in err, changed_since(before)) == (2, True, []), err


@pytest.mark.slow
def test_the_runs_of_a_function_stay_as_an_earlier_arm():
    released = rows("function")
    done = subprocess.run([sys.executable, "functions.py"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert re.findall(r"Arm (\w+) has changed", done.stderr) == ["shifted", "shuffled"]
    anew = added_to("function", released)
    assert sorted((r["arm"], r["seed"], r["tours"]) for r in anew) == sorted(
        (r["arm"], r["seed"], r["tours"]) for r in released
    )
    assert api.open_study("function").summary()["trials"].tolist() == [3] * 4
