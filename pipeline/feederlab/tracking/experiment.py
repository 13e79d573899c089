"""A study's experiment in MLflow: finding or creating it, and updating its runs."""

import hashlib
import os
import re
import time
from collections.abc import Collection, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from functools import cached_property

from filelock import FileLock
from mlflow import MlflowClient, entities
from mlflow.entities import Metric, Param, Run, RunTag

from feederlab.arms.kind import Kind
from feederlab.store.folder import Folder
from feederlab.support.digests import DIGITS, VERSION_DIGITS, digest
from feederlab.support.locations import cache_folder
from feederlab.tracking.databases import open_client
from feederlab.tracking.destinations import (
    FOLDER,
    STATE,
    STUDY,
    SUBJECT,
    Destination,
    is_a_copy,
    whereabouts,
)

MEANING = "feederlab.comparison"
_NOTE, _LONGEST_NOTE = "mlflow.note.content", 5000
_OWN_TAGS = ("unread", "ignored", "impossible", "verdict", "seeds_needed", "baseline")


class DeletedExperimentError(Exception):
    def __init__(self, found: entities.Experiment) -> None:
        super().__init__(f"its experiment {found.name!r} has been deleted")
        self.advice = (
            "Give another name in tracking.experiment, or restore it: with that store in "
            f"MLFLOW_TRACKING_URI, run  mlflow experiments restore -x {found.experiment_id}"
        )


@dataclass
class Content:
    """An MLflow run's data. `meaning` names what its metrics compare. Curves are by step."""

    name: str
    params: Mapping[str, str]
    metrics: Mapping[str, float]
    tags: Mapping[str, str]
    meaning: str
    curves: Mapping[str, Mapping[int, float]] = field(default_factory=dict)
    description: str = ""

    @property
    def state(self) -> str:
        return hashlib.sha256(repr(self).encode()).hexdigest()[:DIGITS]


class Experiment:
    """A study's runs, which are tagged with `owner`, in an experiment that others may share."""

    def __init__(self, client: MlflowClient, found: entities.Experiment, owner: str) -> None:
        self.client, self.id, self.owner = client, found.experiment_id, owner
        self._tags = dict(found.tags)

    @cached_property
    def _runs(self) -> dict[str, Run]:
        runs: dict[str, Run] = {}
        page, twins = None, []
        while page is None or page.token:
            of_the_study = f"tags.`{STUDY}` = '{self.owner}'"
            page = self.client.search_runs(
                [self.id], of_the_study, page_token=getattr(page, "token", None)
            )
            twins += [r for r in page if runs.setdefault(r.data.tags[SUBJECT], r) is not r]
        for run in twins:  # Two machines have logged at once.
            self.client.delete_run(run.info.run_id)
        return runs

    @property
    def state(self) -> str | None:
        """The study's `state_of` when it was last logged in full."""
        return self._tags.get(f"{STATE}.{self.owner}")

    def set_state(self, state: str) -> None:
        self.set_tags({f"{STATE}.{self.owner}": state})

    def set_tags(self, tags: Mapping[str, str]) -> None:
        for key, value in tags.items() - self._tags.items():
            self.client.set_experiment_tag(self.id, key, value)
        self._tags |= tags

    def describe(self, text: str) -> None:
        """Replace the study's own part of the description, as far as there is room for it."""
        note = self.client.get_experiment(self.id).tags.get(_NOTE, "")
        begin, end = (f"[//]: # ({word} of feederlab {self.owner})" for word in ("begin", "end"))
        rest = re.sub(rf"(?s){re.escape(begin)}.*?{re.escape(end)}", "", note).strip()
        room = _LONGEST_NOTE - len(rest) - len(begin) - len(end) - 6
        if room > 0:
            fitted = text if len(text) <= room else text[:room].rpartition("\n")[0]
            self.set_tags({_NOTE: "\n\n".join(filter(None, [rest, begin, fitted, end]))})

    def is_current(self, subject: str, content: Content) -> bool:
        return subject in self._runs and self._runs[subject].data.tags.get(STATE) == content.state

    @contextmanager
    def updating(self, subject: str, content: Content) -> Iterator[str]:
        """Yield the id of the subject's run, for artifacts. It counts as current only afterward."""
        run_id = self.log(subject, content)
        yield run_id
        self.client.set_terminated(run_id)
        self.client.set_tag(run_id, STATE, content.state)
        self._runs[subject].data.tags[STATE] = content.state

    def log(self, subject: str, content: Content) -> str:
        """Bring the subject's run up to date, as one that is not finished, and return its id."""
        run = self._runs.get(subject)
        known = self._points(run, content) if run else {}
        if run and not _can_become(run, known, content):
            self.client.delete_run(run.info.run_id)
            run, known = None, {}
        if run is None:
            owner = {STUDY: self.owner, SUBJECT: subject}
            run = self._runs[subject] = self.client.create_run(
                self.id, tags=owner, run_name=content.name
            )
        run_id = run.info.run_id
        now = int(time.time() * 1000)
        metrics = [
            Metric(key, value, now, 0)
            for key, value in content.metrics.items()
            if run.data.metrics.get(key) != value
        ]
        metrics += [
            Metric(key, value, now, step)
            for key, curve in content.curves.items()
            for step, value in curve.items()
            if (key, step) not in known
        ]
        params = [Param(k, v) for k, v in content.params.items() if k not in run.data.params]
        tags = {**content.tags, MEANING: content.meaning, STATE: ""}
        tags |= {_NOTE: content.description} if content.description else {}
        tags = {key: value for key, value in tags.items() if run.data.tags.get(key) != value}
        self.client.log_batch(run_id, metrics, params, [RunTag(*item) for item in tags.items()])
        for key in run.data.tags.keys() - content.tags.keys():
            if key.partition("/")[0] in _OWN_TAGS:
                self.client.delete_tag(run_id, key)
        if run.info.run_name != content.name:
            self.client.update_run(run_id, name=content.name)
        self._runs[subject] = self.client.get_run(run_id)
        return run_id

    def keep_only(self, subjects: Collection[str]) -> None:
        """Delete the study's runs whose configuration has become part of another."""
        for subject in self._runs.keys() - subjects:
            self.client.delete_run(self._runs.pop(subject).info.run_id)

    def _points(self, run: Run, content: Content) -> dict[tuple[str, int], float]:
        return {
            (key, point.step): point.value
            for key in content.curves.keys() & run.data.metrics.keys()
            for point in self.client.get_metric_history(run.info.run_id, key)
        }


def _can_become(run: Run, points: Mapping[tuple[str, int], float], content: Content) -> bool:
    """Whether a run can be updated. MLflow cannot delete a metric, or change a param or point."""
    data = run.data
    return (
        data.tags.get(MEANING) == content.meaning
        and data.metrics.keys() <= content.metrics.keys() | content.curves.keys()
        and data.params.items() <= content.params.items()
        and all(content.curves[key].get(step) == value for (key, step), value in points.items())
    )


def open_experiment(
    folder: Folder, kind: Kind, wanted: Destination, unless: str | None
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
            noted = found.tags.get(f"{FOLDER}.{wanted.owner}")
            if not (noted and is_a_copy(folder, kind, noted, wanted)):
                break
            wanted = replace(
                wanted, owner=digest(wanted.owner, whereabouts(folder))[:VERSION_DIGITS]
            )
        experiment = Experiment(client, found or _create(client, folder, wanted), wanted.owner)
        experiment.set_tags({f"{FOLDER}.{wanted.owner}": whereabouts(folder)})
        return experiment


def _find(client: MlflowClient, wanted: Destination) -> entities.Experiment | None:
    if not wanted.experiment:
        of_the_study = f"tags.`{STUDY}` = '{wanted.owner}'"
        return next(iter(client.search_experiments(filter_string=of_the_study)), None)
    found = client.get_experiment_by_name(wanted.experiment)
    if found and found.lifecycle_stage == entities.LifecycleStage.DELETED:
        raise DeletedExperimentError(found)
    return found


def _create(client: MlflowClient, folder: Folder, wanted: Destination) -> entities.Experiment:
    """Create the experiment under the chosen name or the folder's, numbered if that is taken."""
    name, number = wanted.experiment or folder.name, 1
    while client.get_experiment_by_name(name):
        number += 1
        name = f"{folder.name}-{number}"
    tags = {STUDY: wanted.owner, "mlflow.experimentKind": "custom_model_development"}
    at = wanted.database
    beside = (at.parent / "mlruns" / wanted.owner).as_uri() if at else None
    return client.get_experiment(client.create_experiment(name, beside, tags))


def _alone(store: Destination) -> AbstractContextManager[object]:
    """Lock a store, since two studies that create one in SQLite at once would both fail."""
    name = digest(store.site or str(store.database))[:2]
    try:
        return FileLock(cache_folder() / f"mlflow-{name}.lock", timeout=120).acquire()
    except OSError:
        return nullcontext()
