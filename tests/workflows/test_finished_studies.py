"""A command that changes nothing writes nothing again, and any change is seen."""

import os
from pathlib import Path

import pytest
from mlflow import MlflowClient

STUDY = "run", "n_ports=8", "seed=range(3)", "max_iterations=5", "ray=none", "out=a"


def written(name):
    return os.stat(name).st_mtime_ns


def test_a_finished_study_says_the_same_and_leaves_its_report_alone(cli):
    said = cli(*STUDY, "tracking=none")[1]
    before = written("a/report.html"), written("a/summary.parquet")
    assert cli(*STUDY, "tracking=none")[1] == said
    assert (written("a/report.html"), written("a/summary.parquet")) == before


@pytest.mark.parametrize("change", ["margin=3", "baseline=mu23p", "seed=range(4)"])
@pytest.mark.slow
def test_a_change_gives_another_report(cli, change):
    cli(*STUDY, "tracking=none")
    before = written("a/report.html")
    words = [word for word in STUDY if word[:5] != change[:5]]
    assert cli(*words, "tracking=none", change)[0] == 0
    assert written("a/report.html") > before


@pytest.mark.parametrize("lost", ["report.html", "summary.parquet", "figures/answer.svg"])
def test_a_lost_file_is_written_again(cli, lost):
    cli(*STUDY, "tracking=none")
    Path("a", lost).unlink()
    cli(*STUDY, "tracking=none")
    assert Path("a", lost).exists()


def test_mlflow_is_left_alone_unless_it_has_lost_a_run(cli):
    cli(*STUDY)
    before = written("mlflow.db")
    cli(*STUDY)
    assert written("mlflow.db") == before

    client = MlflowClient(f"sqlite:///{Path.cwd()}/mlflow.db")
    experiments = [client.get_experiment_by_name("a").experiment_id]
    client.delete_run(client.search_runs(experiments)[0].info.run_id)
    cli(*STUDY)
    assert len(client.search_runs(experiments)) == 2
