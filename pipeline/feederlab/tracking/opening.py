"""Finding a study's experiment in a store, or creating it."""

import contextlib
import os
from dataclasses import replace
from typing import Any

from filelock import FileLock
from mlflow import MlflowClient, entities

from feederlab.store.folder import Folder
from feederlab.store.metadata.record import Record
from feederlab.support.digests import VERSION_DIGITS, digest
from feederlab.support.locations import cache_folder
from feederlab.tracking import copies
from feederlab.tracking.databases import open_client
from feederlab.tracking.destinations import Destination
from feederlab.tracking.experiment import Experiment
from feederlab.tracking.tags import FOLDER, STATE, STUDY


class DeletedExperimentError(Exception):
    def __init__(self, found: entities.Experiment) -> None:
        super().__init__(f"its experiment {found.name!r} has been deleted")
        self.advice = (
            "Give another name in tracking.experiment, or restore it: with that store in "
            f"MLFLOW_TRACKING_URI, run  mlflow experiments restore -x {found.experiment_id}"
        )


def open_experiment(
    folder: Folder, record: Record, wanted: Destination, unless: str | None
) -> Experiment:
    """A copy of a study gets runs of its own, `unless` that is the state of the original's."""
    with _alone(wanted):
        if wanted.database:  # MLflow puts artifacts below the current folder.
            wanted.database.parent.mkdir(parents=True, exist_ok=True)
            os.chdir(wanted.database.parent)
        client = open_client(wanted)
        while found := _find(client, wanted):
            if unless and found.tags.get(f"{STATE}.{wanted.owner}") == unless:
                return Experiment(client, found, wanted.owner)
            if not _is_anothers(found, folder, record, wanted):
                break
            wanted = replace(
                wanted, owner=digest(wanted.owner, copies.whereabouts(folder))[:VERSION_DIGITS]
            )
        experiment = Experiment(client, found or _create(client, folder, wanted), wanted.owner)
        experiment.set_tags({f"{FOLDER}.{wanted.owner}": copies.whereabouts(folder)})
        return experiment


def _find(client: MlflowClient, wanted: Destination) -> entities.Experiment | None:
    if not wanted.experiment:
        of_the_study = f"tags.`{STUDY}` = '{wanted.owner}'"
        return next(iter(client.search_experiments(filter_string=of_the_study)), None)
    found = client.get_experiment_by_name(wanted.experiment)
    if found and found.lifecycle_stage == entities.LifecycleStage.DELETED:
        raise DeletedExperimentError(found)
    return found


def _is_anothers(
    found: entities.Experiment, folder: Folder, record: Record, wanted: Destination
) -> bool:
    if noted := found.tags.get(f"{FOLDER}.{wanted.owner}"):
        return copies.is_a_copy(folder, record.kind, noted, wanted)
    is_first = wanted.owner == record.id
    return is_first and copies.is_a_copy_of_release_1(folder, record, found.name, wanted)


def _create(client: MlflowClient, folder: Folder, wanted: Destination) -> entities.Experiment:
    """Under the chosen name, or else under the folder's, with a number if that is taken."""
    name, number = wanted.experiment or folder.name, 1
    while client.get_experiment_by_name(name):
        number += 1
        name = f"{folder.name}-{number}"
    tags = {STUDY: wanted.owner, "mlflow.experimentKind": "custom_model_development"}
    at = wanted.database
    beside = (at.parent / "mlruns" / wanted.owner).as_uri() if at else None
    return client.get_experiment(client.create_experiment(name, beside, tags))


def _alone(store: Destination) -> contextlib.AbstractContextManager[Any]:
    """Two studies that create one SQLite store at the same time would both fail."""
    name = digest(store.site or str(store.database))[:2]
    try:
        return FileLock(cache_folder() / f"mlflow-{name}.lock", timeout=120).acquire()
    except OSError:
        return contextlib.nullcontext()
