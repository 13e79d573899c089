"""What MLflow shows stays true as a study is copied, moved and judged anew."""

import os
import shutil
from pathlib import Path

import pytest
import yaml
from markupsafe import escape
from mlflow import MlflowClient

import feederlab as api
from feederlab.tracking import destinations
from helpers import COMMAND, HERE, STORED_V1, as_mlflow_shows, started, wait_until

TINY = "tracking=mlflow n_ports=12 d_max=inf max_iterations=10"


def logged(database):
    """Each experiment's one configuration."""
    client = MlflowClient(destinations.uri_of(Path(database)))
    return client, {
        one.name: run
        for one in client.search_experiments()
        for run in client.search_runs([one.experiment_id], "attributes.run_name != 'overview'")
    }


@pytest.mark.slow
def test_a_copy_gets_runs_of_its_own_and_a_moved_folder_keeps_its_runs(run, tmp_path):
    home = tmp_path / "what? 50%25 off"
    home.mkdir()
    os.chdir(home)
    run(f"{TINY} seed=range(2)")
    original = logged("mlflow.db")[1]["a"].info.run_id
    shutil.copytree("a", "b")
    os.chdir(tmp_path)
    api.run(*TINY.split(), "ray=none", "report=false", seed=range(3), out=home / "b")
    (home / "a").rename(home / "c")
    api.run(*TINY.split(), "ray=none", "report=false", seed=range(4), out=home / "c")
    runs = logged(home / "mlflow.db")[1]
    assert {name: one.data.metrics["trials/mu2p"] for name, one in runs.items()} == {"a": 4, "b": 3}
    assert runs["a"].info.run_id == original
    assert list(tmp_path.iterdir()) == [home]
    assert len(list(home.glob("mlruns/*/*/artifacts/routes.svg"))) == 2


@pytest.mark.slow
def test_another_baseline_leaves_no_old_figure_and_a_deleted_experiment_is_explained(run, cli):
    run(f"{TINY} seed=range(4) arms=[mu2p,mu23p,tuned] tracking.experiment=shared")
    client, runs = logged("mlflow.db")
    experiment = runs["shared"].info.experiment_id
    note = client.get_experiment(experiment).tags["mlflow.note.content"]
    client.set_experiment_tag(experiment, "mlflow.note.content", f"Mine.\n\n{note}")
    assert cli("report", "a", "--baseline", "tuned")[0] == 0

    shown = logged("mlflow.db")[1]["shared"]
    g = api.open_study("a").summary().set_index("arm")["g"].map(as_mlflow_shows)
    own = {key: value for key, value in shown.data.metrics.items() if key.startswith("g/")}
    assert own == {"g/mu2p": g["mu2p"], "g/mu23p": g["mu23p"]}
    assert [one.value for one in client.get_metric_history(shown.info.run_id, "g")] == [g["mu2p"]]
    note = client.get_experiment(experiment).tags["mlflow.note.content"]
    assert note.startswith("Mine.")
    assert (note.count("feederlab run"), "from `tuned`" in note, "from `mu2p`" in note) == (
        1,
        True,
        False,
    )

    client.delete_experiment(experiment)
    told = run(f"{TINY} seed=range(4)")
    assert f"mlflow experiments restore -x {experiment}" in told
    assert "later" not in told


@pytest.mark.slow
def test_a_store_whose_creation_was_cut_off_does_not_stay_broken(run):
    with started(*COMMAND, "run", "ray=none", *TINY.split(), "out=a"):
        wait_until(lambda: any(Path().glob("*mlflow.db*-journal")) or Path("mlflow.db").exists())
    assert "warning" not in run(f"{TINY} seed=0")


SECRET = "s3cr3t"


@pytest.mark.parametrize(
    "word",
    [
        f"tracking.uri=http://me:{SECRET}@127.0.0.1:9",
        f"tracking.uri='postgresql://me:a@b:{SECRET}/c@127.0.0.1:9/db'",
        f"tracking.uri=mysql://me:{SECRET},{SECRET}@127.0.0.1:9/db",
        f"tracking.uri=mysql://me:{SECRET}=(x@127.0.0.1:9/db",
        f"tracking.uri='http://127.0.0.1:9/?token={SECRET}'",
        f"tracking.uri=http://me:12/{SECRET}@127.0.0.1:9",
        f"tracking.uri=mysql://me:12/{SECRET}@127.0.0.1:9/db",
        f"tracking.url=http://me:{SECRET}@127.0.0.1:9",
        f"ray.address=ray://me:{SECRET}@127.0.0.1:9",
        f"ports=https://me:{SECRET}@127.0.0.1:9/ports.csv",
        f"n_ports=https://me:{SECRET}@127.0.0.1:9",
    ],
)
def test_a_password_is_neither_shown_nor_stored(cli, word):
    _, out, err = cli("run", "ray=none", *TINY.split(), "seed=0", word, "report=false")
    assert "warning: MLflow" in err or "error: " in err
    assert SECRET not in out + err
    assert not [f for f in Path().rglob("*") if f.is_file() and SECRET.encode() in f.read_bytes()]


@pytest.mark.parametrize("write", [["report", "a"], ["run", "out=a", "n_ports=5", "seed=0", *HERE]])
def test_a_study_that_holds_a_password_loses_it_at_its_next_write(cli, write):
    record = Path(shutil.copytree(STORED_V1, "a"), "study.yaml")
    with_passwords = f"tracking.uri=sqlite://me:{SECRET}@/x.db"
    record.write_text(record.read_text().replace("tracking=none", with_passwords))
    command = yaml.safe_load(record.read_text())["commands"][0]["command"]
    Path("a/report.html").write_text(f"<code>{escape(command)}</code>")
    assert cli(*write)[0] == 0
    for file in (record, Path("a/before-migration/report.html")):
        assert ("sqlite://me@" in file.read_text(), SECRET in file.read_text()) == (True, False)
    assert not [
        f for f in Path("a").rglob("*") if f.is_file() and SECRET.encode() in f.read_bytes()
    ]
