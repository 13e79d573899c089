"""released/ has studies, with their reports, that 0.1.0 and 0.2.0 wrote. Never write them again."""

import os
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
def test_it_opens_with_the_summary_that_the_release_wrote(name):
    assert_summary_as_released(name)


@pytest.mark.parametrize("name", MADE_BY)
def test_it_replays_resumes_and_extends(cli, name):
    command, more = MADE_BY[name]
    before = rows(name)
    *_, unchanged = (row for row in before if row["solver"] != "best")
    last = {key: unchanged[key] for key in ("run_key", "seed")}
    assert api.replay(name, config_dir="mine", **last).identical
    for words in (command.split(), [*command.split(), more]):
        # Today's search takes other runs, and `best` has another version.
        assert name in ("tune", "suite") or rows(name) == before
        code, _, err = cli(*words, *WITHOUT_RAY, f"out={name}")
        warns = {"tune": more in words, "suite": more not in words}.get(name, False)
        assert (code, "warning" in err) == (0, warns), err
    after = [{key: row[key] for key in before[0]} for row in rows(name)]
    assert len(after) > len(before) == sum(row in after for row in before)
    assert yaml.safe_load(Path(name, "study.yaml").read_text())["format_version"] == 5
    assert [path.name for path in Path(name).glob("records/*")] in ([], ["five.sol"])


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
def test_its_report_is_known_as_ours_even_if_a_file_is_lost(cli, name, lost):
    Path(name, lost).unlink()
    code, _, err = cli("report", name)
    assert code == 0, err


def test_its_copy_of_a_tuned_solver_is_ours_to_replace(cli):
    with Path("mine/near.py").open("a") as file:
        file.write("# improved\n")
    assert cli(*MADE_BY["tune"][0].split(), *WITHOUT_RAY, "out=tune")[0] == 0
    assert Path("tune/near.py").read_text() == Path("mine/near.py").read_text()


@pytest.mark.parametrize(
    ("name", "old", "new", "later"),
    [
        ("tables/arms.tex", "\\toprule", "% mine\n\\toprule", 0),
        ("tables/arms.tex", "trials", "runs", 3600),
        ("tables/arms.csv", "arm,", "solver,", 0),
        ("figures/answer.svg", "right is better", "higher is better", 0),
        ("report.html", "a feederlab study", "my thesis", 0),
        ("near.py", "def", "# mine\ndef", 0),
        ("arm/near_tuned.yaml", "noise: 0.0", "noise: 0.1", 0),
    ],
)
def test_a_file_that_the_user_has_edited_since_is_theirs(cli, name, old, new, later):
    path = Path("tune", name)
    written = path.stat().st_mtime
    path.write_text(path.read_text().replace(old, new))
    os.utime(path, (written + later, written + later))
    before = snapshot()
    code, _, err = cli(*MADE_BY["tune"][0].split(), *WITHOUT_RAY, "out=tune")
    assert (code, changed_since(before)) == (2, []), err


def solved_again():
    """Run the script that made the study `function`; gives its warnings, and the new runs' arms."""
    before = {(row["run_key"], row["seed"]) for row in rows("function")}
    done = subprocess.run([sys.executable, "functions.py"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    new = [row for row in rows("function") if (row["run_key"], row["seed"]) not in before]
    return done.stderr, {row["arm"] for row in new}


def with_other_bytecode():
    script = Path("functions.py")
    script.write_text(
        "from feederlab.arms.user.in_memory import InMemorySolver\n"
        f"InMemorySolver.bytecode_version = 'of another Python'\n{script.read_text()}"
    )


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="the study was run with Python 3.11")
def test_a_function_keeps_its_keys_and_any_python_finds_them_from_then_on():
    assert solved_again() == ("", set())
    noted = yaml.safe_load(Path("function/study.yaml").read_text())["functions"]
    assert set(noted.values()) == {row["solver_version"] for row in rows("function")}

    with_other_bytecode()
    assert solved_again() == ("", set())


def test_under_another_python_a_function_is_known_by_its_copy_if_that_says_all():
    record = Path("function/study.yaml")
    record.write_text(record.read_text().replace("python: 3.11.7", "python: 3.10.0"))
    with_other_bytecode()
    warned, new = solved_again()
    assert new == {"shifted"}  # It uses a constant, whose value the study does not have.
    assert "shifted refers to values that the study has no copy of, so only Python 3.10" in warned


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="the study was run with Python 3.11")
def test_its_own_python_leads_back_to_a_functions_runs_even_after_another_has_not():
    script = Path("functions.py").read_text()
    (released,) = {row["solver_version"] for row in rows("function") if row["arm"] == "shifted"}
    with_other_bytecode()
    solved_again()
    Path("functions.py").write_text(script.replace("range(3)", "range(4)"))
    solved_again()
    assert released in {row["solver_version"] for row in rows("function") if row["seed"] == 3}
