"""A store that is not this MLflow's is never migrated, and a new one is never left half made."""

import signal
import sqlite3
from contextlib import closing
from pathlib import Path

import psutil
import pytest
import sqlalchemy
from alembic import command
from mlflow import MlflowClient
from mlflow.store.db import utils
from mlflow.store.tracking.dbmodels.initial_models import Base

import feederlab as api
from feederlab.tracking.destinations import query, uri_of
from helpers import COMMAND, answers, changed_since, snapshot, started, wait_until

pytestmark = pytest.mark.slow

TINY = "tracking=mlflow n_ports=8 d_max=inf max_iterations=5 seed=0"
REVISION_OF_MLFLOW_3_8 = "1bd49d398cd23"


def make_older_store(path):
    uri = uri_of(Path(path))
    Base.metadata.create_all(sqlalchemy.create_engine(uri, poolclass=sqlalchemy.NullPool))
    command.upgrade(utils._get_alembic_config(uri), REVISION_OF_MLFLOW_3_8)


def logged_runs(database):
    client = MlflowClient(uri_of(Path(database)))
    return len(client.search_runs([client.get_experiment_by_name("a").experiment_id]))


def test_an_older_store_in_the_current_folder_is_left_and_the_study_is_logged_beside_it(run):
    make_older_store("mlflow.db")
    before = snapshot()
    said = run(TINY)
    (beside,) = Path().glob("mlflow-*.db")
    assert f"mlflow.db is left as it is, and the study is logged to {beside.resolve()}" in said
    assert "warning" not in run(TINY, "seed=1")
    assert (changed_since(before), logged_runs(beside)) == ([], 2)


def test_a_store_that_mlflow_3_8_made_is_left_even_if_it_is_named(run, data):
    with closing(sqlite3.connect("theirs.db")) as store:
        store.executescript((data / "mlflow-3.8.1.sql").read_text())
    before = snapshot()
    assert "from another MLflow" in run(TINY, "tracking.uri=sqlite:///theirs.db")
    assert (changed_since(before), logged_runs("mlflow.db")) == ([], 2)


def test_ui_does_not_migrate_an_older_store_that_has_taken_the_place_of_ours(run):
    run(TINY)
    Path("mlflow.db").unlink()
    make_older_store("mlflow.db")
    before = {Path("mlflow.db"): snapshot()[Path("mlflow.db")]}
    with api.ui("a", browser=False) as ui:
        assert answers(ui.url.partition("#")[0] + "api/2.0/mlflow/experiments/get?experiment_id=1")
    assert changed_since(before) == []


def test_ctrl_c_lets_the_tables_of_a_new_store_be_finished(run):
    """An empty database that the user names is set up in place, as one on a server is."""
    (database := Path("named.db").resolve()).touch()
    study = f"{TINY} tracking.uri=sqlite:///named.db"
    with started(*COMMAND, "run", "ray=none", "out=a", *study.split()) as driver:
        wait_until(lambda: query(database, "SELECT * FROM alembic_version"))
        (writer,) = driver.children()
        driver.send_signal(signal.SIGINT)
        assert driver.wait(60) == 130
        assert not psutil.pid_exists(writer.pid)
    revision = query(database, "SELECT * FROM alembic_version")
    assert "warning" not in run(study)
    assert query(database, "SELECT * FROM alembic_version") == revision
    assert logged_runs(database) == 2
