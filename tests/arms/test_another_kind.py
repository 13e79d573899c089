"""The pipeline takes a kind of problem that none of its files knows: that in knapsack.py."""

import json
import re
import shutil
from pathlib import Path

import pytest

import feederlab as api
from feederlab.workflows import kinds
from helpers import HERE, ROOT, rows
from knapsack import KNAPSACKS

WITH_A_REPORT = ("ray=none", "tracking=none", "out=a")
OF_TOURS = re.compile(
    r"(?i)\b(routes?|tours?|ports?|n_ports|hub|lengths?|shorter|feeders?|m_star)\b"
)


@pytest.fixture(autouse=True)
def known(monkeypatch):
    monkeypatch.setattr(kinds, "KINDS", [KNAPSACKS, kinds.TOURS])
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "tests"))  # for the other processes


@pytest.fixture
def suite():
    """Half of the weight fits. In both files, the best is to pack the first two items."""
    Path("items").mkdir()
    Path("items/trap.txt").write_text("1 2\n5 6\n4 4\n2 2\n")
    Path("items/easy.txt").write_text("1 9\n1 8\n1 4\n1 3\n")
    Path("items/trap.best").write_text("8")


def words_of_the_report():
    files = [Path("a/report.html"), *Path("a/tables").iterdir(), *Path("a/figures").iterdir()]
    files = [file for file in files if file.suffix != ".pdf"]
    return re.sub(r"base64,[^\"]*", "", "\n".join(file.read_text() for file in files))


def test_no_file_of_the_project_knows_of_it():
    files = [*(ROOT / "pipeline").rglob("*.py"), *(ROOT / "conf").rglob("*.yaml")]
    assert not [file for file in files if re.search("(?i)knapsack|n_items", file.read_text())]


@pytest.mark.slow
def test_it_runs_on_ray_to_a_verdict_a_report_and_mlflow(cli):
    from mlflow import MlflowClient

    store = f"sqlite:///{Path('mlflow.db').absolute()}"
    code, out, err = cli("run", "n_items=8,11", "seed=range(60)", f"tracking.uri={store}", "out=a")
    assert (code, "warning" in err) == (0, False), err
    assert "`exhaustive` is better than `greedy`." in out
    assert re.search(r"It is ahead by [\d.]+ %", " ".join(out.split()))

    trials = api.open_study("a").trials()
    costs = trials.pivot(index=["n_items", "seed"], columns="arm", values="cost")
    assert len(costs) == 120
    assert (costs["exhaustive"] <= costs["greedy"]).all()

    report = words_of_the_report()
    assert "A full dot is an item that is packed." in report
    assert not OF_TOURS.findall(f"{out} {report} {' '.join(trials)}")

    client = MlflowClient(store)
    experiment = client.get_experiment_by_name("a")
    runs = {run.info.run_name: run for run in client.search_runs([experiment.experiment_id])}
    logged = runs["n_items=8"]
    assert logged.data.metrics["cost/greedy"] == pytest.approx(
        costs.loc[8, "greedy"].mean(), abs=0.05
    )
    assert logged.data.tags["verdict"] == "better"
    assert [file.path for file in client.list_artifacts(logged.info.run_id)] == ["packings.svg"]
    assert "by_n_items/pieces/greedy" in runs["overview"].data.metrics
    assert not OF_TOURS.findall(str(experiment.tags))


def test_a_study_resumes_and_replays_even_without_its_record(cli):
    api.run(*HERE, jitter=[0, 1], seed=range(2), out="a")
    before = rows("a")
    Path("a/study.yaml").unlink()
    assert api.replay("a", arm="greedy", jitter=1, seed=1).identical
    api.run(*HERE, jitter=[0, 1], seed=range(3), out="a")
    assert [row for row in rows("a") if row["seed"] < 2] == before
    assert len(rows("a")) == 9


def test_a_users_generator_is_checked_and_its_best_answer_is_kept(suite):
    def hopeful(instance, rng, cost=1):
        yield from ([0], [0, 1], [0, 1, 2], [3])

    study = api.run(*HERE, items="items/easy.txt", arms=["greedy", hopeful], out="a")
    (run,) = study.trials().query("arm == 'hopeful'").to_dict("records")
    assert (list(run["packed"]), run["cost"], run["cost_setting"]) == ([0, 1], 7, 1)
    assert list(run["trace_cost"]) == [15, 7]


def test_a_broken_answer_is_a_failure_with_the_command_that_repeats_it():
    def twice(instance, rng):
        return [0, 0]

    with pytest.raises(api.FeederlabError, match=r"(?s)packs an item twice.*'room=0\.25'"):
        api.run(*HERE, arms=["greedy", twice], room=0.25, out="a")


def test_a_folder_is_a_suite_with_gaps_and_new_records(cli, suite):
    code, out, err = cli("run", "items=items", "seed=range(3)", *WITH_A_REPORT)
    assert (code, "warning" in err) == (0, False), err
    assert (
        api.open_study("a").summary().query("instance == 'trap'")["gap_known"].tolist() == [-25] * 2
    )
    assert json.loads(Path("a/records/trap.json").read_text())["cost"] == 6
    assert not OF_TOURS.findall(out + words_of_the_report())


def test_it_races_and_tunes():
    raced = api.run(*HERE, race=True, seed=range(500), out="race")
    assert raced.summary().set_index("arm").loc["exhaustive", "verdict"] == "better"
    assert len(raced.trials()) < 500
    tuned = api.tune("greedy", *HERE, jitter=[0, 10], budget=200, out="tune")
    assert tuned.best_settings() == {"jitter": 0}


def test_a_study_holds_one_kind(cli, monkeypatch):
    shutil.copy(ROOT / "examples/baltic.csv", ".")
    api.run(*HERE, out="a")
    code, _, err = cli("run", "ports=baltic.csv", "metric=great-circle", *HERE, "out=a")
    assert (code, "is a study of knapsacks, and cannot take one of tours" in err) == (2, True)
    monkeypatch.setattr(kinds, "KINDS", [kinds.TOURS])
    with pytest.raises(api.InputError, match="which this feederlab does not know"):
        api.open_study("a")
