"""A study says of its files what `solve` says, wherever it shows a result."""

import json
from pathlib import Path

import pytest
import yaml

import feederlab
from formats.lists import port_list
from helpers import QUIET, rows

PLAIN = "DIMENSION : 3\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 6 8\n"
WINDOWS = "TIME_WINDOW_SECTION\n1 0 99\n2 0 5\n3 0 5\n"
STUDY = "ports=set arms=[exact,best] search_iterations=10 seed=0"


def flat(text):
    return " ".join(text.split())


@pytest.fixture
def suite():
    Path("set").mkdir()
    Path("set/timed.vrp").write_text(PLAIN + WINDOWS)
    Path("set/plain.vrp").write_text(PLAIN.replace("6 8", "9 12"))
    Path("set/best.csv").write_text("instance,length\ntimed,30\nplain,30\n")


def records():
    return {row["instance"]: row["best_known"] for row in rows("a")}


@pytest.mark.slow
def test_the_rules_are_named_wherever_a_result_is(cli, suite):
    from mlflow import MlflowClient

    _, out, err = cli("run", "ray=none", "out=a", *STUDY.split())
    caveat = "On 1 of 2 files, solved without time windows."
    assert out.splitlines()[0] == caveat
    assert err.index("timed.vrp: Not read: TIME_WINDOW_SECTION") < err.index("Solving")
    assert records() == {"timed": None, "plain": 30}
    (stored,) = yaml.safe_load(Path("a/study.yaml").read_text())["files"]
    assert [stored[key] for key in ("file", "unread", "ignored")] == [
        "timed.vrp",
        ["TIME_WINDOW_SECTION"],
        ["time windows"],
    ]

    Path("set").rename("gone")
    page, study = feederlab.report("a").read_text(), feederlab.open_study("a")
    assert caveat in page[page.index("<h1>") : page.index("</h1>")]
    assert caveat in study.findings()[0]
    assert "Every route keeps the limits of the problem as read." in study.findings()
    for table in Path("a/tables").iterdir():
        assert "time windows" in table.read_text(), table
    assert "timed {*}" in Path("a/tables/suite.tex").read_text()
    summary = study.summary().set_index("instance")
    assert (set(summary["ignored"]["timed"]), set(summary["ignored"]["plain"])) == (
        {"time windows"},
        {""},
    )
    assert "without time windows" in str(feederlab.replay("a", ports="timed.vrp", arm="exact"))

    client = MlflowClient(f"sqlite:///{Path('mlflow.db').resolve()}")
    (experiment,) = (one for one in client.search_experiments() if one.name != "Default")
    assert caveat in experiment.tags["mlflow.note.content"].split("**")[1]

    def tags():
        runs = client.search_runs([experiment.experiment_id])
        return {run.data.params.get("instance"): run.data.tags.get("ignored") for run in runs}

    assert tags() == {"timed": "time windows", "plain": None, None: "time windows"}
    Path("gone").rename("set")
    Path("set/timed.vrp").write_text(PLAIN)
    assert "time windows" not in cli("run", "ray=none", "out=a", *STUDY.split())[1]
    assert set(tags().values()) == {None}


def test_a_record_that_the_user_gives_is_shown_but_not_beaten(run, suite):
    assert "best_known=FILE" in run(STUDY)
    said = flat(run(STUDY, "best_known=set/best.csv"))
    assert records() == {"timed": 30, "plain": 30}
    assert "is not a record. timed: 20 against 30" in said
    assert "beats" not in said
    assert not list(Path("a").glob("records/*"))
    run(STUDY)
    assert records()["timed"] == 30


def test_a_false_record_of_an_earlier_release_is_withdrawn(run, suite):
    Path("set/timed.vrp").write_text(PLAIN)
    assert "beats the best known" in run(STUDY)
    stored = yaml.safe_load(Path("a/study.yaml").read_text())
    for record in stored["records"].values():
        for key in ("source", "is_given", "counts"):
            del record[key]
    del stored["files"]
    Path("a/study.yaml").write_text(yaml.safe_dump(stored | {"format_version": 2}, sort_keys=False))
    Path("set/timed.vrp").write_text(PLAIN + WINDOWS)
    said = run(STUDY)
    assert "Nothing to solve" in said
    assert records()["timed"] is None
    assert not list(Path("a").glob("records/*"))


def test_files_that_differ_only_in_a_rule_keep_its_name(run, suite):
    Path("set/plain.vrp").write_text(PLAIN)
    said = run(STUDY)
    assert "hold the same instance as they are read" in said
    assert "Solved without time windows." in said
    assert set(records().values()) == {None}


@pytest.mark.parametrize(
    "command",
    [
        ("run", "arms=[best,exact]", "search_iterations=10", "seed=range(10)"),
        ("tune", "best", "search_iterations=10,20", "budget=88"),
    ],
)
def test_an_impossible_port_is_named_before_any_work(cli, command):
    file = port_list({"demand": [300, 1450, 200, 150]})
    reason = feederlab.solve(file, capacity=800).reason
    assert "Gdynia (needs 1450). Raise --capacity to at least 1450" in reason
    study = *command, "ports=p.csv", "capacity=800", "ray=none", *QUIET
    code, out, err = cli(*study, "out=a")
    assert code == 0
    assert reason in err[: err.index(" into a")]
    assert out.startswith("It is proved that no route keeps the limits")
    assert reason in flat(out)
    assert "settle" not in out + str(feederlab.open_study("a").findings())
    assert feederlab.open_study("a").verdicts()["seeds_needed"].isna().all()
    cli(*study, "out=b", "--capacity", 1450)
    assert all(row["feasible"] for row in rows("b"))


def test_the_possible_part_of_a_sweep_keeps_its_verdict(run):
    port_list({"demand": [300, 1450, 200, 150], "weight": [1, 5, 2, 7]})
    said = flat(run("ports=p.csv capacity=800,1500 arms=[best,exact] seed=range(10)"))
    assert "No route keeps the limits in 1 configuration. p: No route exists." in said
    assert "Not read: weight." in said
    assert "It is proved that no route" not in said


OTHER_PROBLEMS = {
    "C1_10_1": "time windows",
    "X110-HD": "a mixed fleet",
    "PR01": "limits on which ship calls where",
    "X-n524-80-k132": "the order of deliveries before collections",
    "M-n101-k10-C34-V4": "the choice of one port from each group",
    "P-n22-k8": "the fleet of 8 in its comment",
}


@pytest.mark.parametrize(("name", "rule"), OTHER_PROBLEMS.items())
def test_published_files_with_other_rules(cli, run, data, name, rule):
    assert {path.stem for path in (data / "other-problems").iterdir()} == OTHER_PROBLEMS.keys()
    file = data / "other-problems" / f"{name}.vrp"
    said = flat(run(f"ports={file} arms=[best] search_iterations=200 seed=0"))
    assert rule in feederlab.open_study("a").findings()[0]
    assert rows("a")[0]["best_known"] is None
    assert "beats" not in said
    assert "keeps its limits" not in str(feederlab.open_study("a").findings())
    command = "solve", file, "--time-limit", 0.05
    code, out, err = cli(*command)
    assert rule in (err.splitlines()[-1] if code else out.splitlines()[0])
    assert rule in json.loads(cli(*command, "--json")[1])["ignored"]


def test_infeasible_is_said_of_the_problem_as_read(data):
    answer = feederlab.solve(data / "other-problems" / "M-n101-k10-C34-V4.vrp")
    assert answer.reason.startswith("No route exists for the problem as read, without the choice")


@pytest.mark.parametrize("keeping", ["--fleet-from-comment", "max_feeders=8"])
def test_the_fleet_of_a_comment_can_be_kept(run, data, keeping):
    study = f"ports={data}/other-problems/P-n22-k8.vrp arms=[best] seed=0"
    said = run(study, "out=b")
    assert "No of trucks: 8" in said
    assert "add --fleet-from-comment" in said
    assert "without" not in run(study, keeping)
    assert [rows("a")[0][key] for key in ("length", "feeders", "best_known")] == [603, 8, 603]
