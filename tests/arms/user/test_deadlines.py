"""With a time limit, a program that writes its solution to a file is ended too."""

import json

import pytest

from feederlab.arms import budget
from helpers import BALTIC, stored, write

STUDY = "arms=[mine] n_ports=4 d_max=inf seed=0 time_limit=0.25"
WRITE = "echo Route 1: 1 2 3 > $1"


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    assert budget.deadline_for(1) == 7
    monkeypatch.setattr(budget, "DEADLINE_SECONDS", 0.5)


def program(script, *more):
    command = ["sh", "-c", script, "{instance}", "{solution}", *more]
    write("arm/mine.yaml", f"command: {json.dumps(command)}")


@pytest.mark.parametrize(
    "script", [f"{WRITE}; sleep 600", f"trap '{WRITE}; exit 1' TERM; sleep 600 & wait"]
)
def test_what_it_has_written_by_its_deadline_counts_as_late(run, script):
    program(script, "{time_limit}")
    run(STUDY)
    (row,) = stored("a")
    assert (row["tours"], row["late"], row["replayable"]) == ([[1, 2, 3]], True, False)


@pytest.mark.parametrize(
    ("script", "more", "advice"),
    [
        ("trap '' TERM; sleep 600", ["{time_limit}"], "no whole solution"),
        ("echo Route 1: 1 2 > $1; sleep 600", ["{time_limit}"], "no whole solution"),
        (f"{WRITE}; sleep 600", [], 'Tell it the limit, with "{time_limit}"'),
    ],
)
@pytest.mark.slow
def test_otherwise_the_run_fails_with_the_cause(run, script, more, advice):
    program(script, *more)
    said = run(STUDY, code=1)
    assert "still running after 1 s" in said
    assert advice in said


@pytest.mark.slow
def test_run_timeout_takes_the_place_of_the_deadline(run):
    program(f"sleep 2.5; {WRITE}", "{time_limit}")
    run(STUDY, "run_timeout=100")
    assert stored("a")[0]["solve_seconds"] >= 2.5


def test_a_planners_command_ends_it_too(cli):
    program("sleep 600")
    words = "--metric great-circle --config-dir mine --solver mine --time-limit 0.25"
    code, _, err = cli("solve", BALTIC, *words.split())
    assert (code, "still running after 1 s" in err) == (1, True)
