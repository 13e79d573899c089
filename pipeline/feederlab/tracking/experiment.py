"""A study's experiment in MLflow, whose runs are found again by a tag."""

import contextlib
import hashlib
import time
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from filelock import FileLock
from mlflow import MlflowClient
from mlflow.entities import Metric, Param, Run, RunTag

from feederlab.locations import cache_folder

STUDY, SUBJECT, STATE = "feederlab.study", "feederlab.configuration", "feederlab.state"
MEANING = "feederlab.comparison"
_OWN_TAGS = ("verdict", "seeds_needed", "baseline")
_METRICS_AT_ONCE, _TAGS_AT_ONCE = 800, 100


@dataclass
class Content:
    """What a run holds. `meaning` names what its metrics compare. A curve maps steps to values."""

    name: str
    params: Mapping[str, str]
    metrics: Mapping[str, float]
    tags: Mapping[str, str]
    meaning: str
    curves: Mapping[str, Mapping[int, float]] = field(default_factory=dict)
    description: str = ""

    @property
    def state(self) -> str:
        return hashlib.sha256(repr(self).encode()).hexdigest()[:16]


class Experiment:
    def __init__(self, uri: str, name: str | None, folder_name: str, study_id: str) -> None:
        self._study_id = study_id
        with _alone(uri):
            self.client = MlflowClient(uri)
            self.id = self._find_or_create(name, folder_name)
        self._runs: dict[str, Run] = {}
        page = None
        while page is None or page.token:
            own = f"tags.`{STUDY}` = '{study_id}'"
            page = self.client.search_runs([self.id], own, page_token=getattr(page, "token", None))
            self._runs |= {run.data.tags[SUBJECT]: run for run in page}
        self._states = {subject: run.data.tags.get(STATE) for subject, run in self._runs.items()}

    def _find_or_create(self, name: str | None, folder_name: str) -> str:
        """The named experiment; else the study's own, under its folder's name if that is free."""
        tags = {STUDY: self._study_id, "mlflow.experimentKind": "custom_model_development"}
        if name:
            found = self.client.get_experiment_by_name(name)
            return found.experiment_id if found else self.client.create_experiment(name, tags=tags)
        for own in self.client.search_experiments(
            filter_string=f"tags.`{STUDY}` = '{self._study_id}'"
        ):
            return own.experiment_id
        name, number = folder_name, 1
        while self.client.get_experiment_by_name(name):
            number += 1
            name = f"{folder_name}-{number}"
        return self.client.create_experiment(name, tags=tags)

    def is_current(self, subject: str, content: Content) -> bool:
        return self._states.get(subject) == content.state

    @contextmanager
    def updating(self, subject: str, content: Content) -> Iterator[str]:
        """Yield the id of the subject's run, for artifacts. It counts as current only afterward."""
        run = self._runs.get(subject)
        known = self._points(run, content) if run else {}
        if run and not _can_become(run, known, content):
            self.client.delete_run(run.info.run_id)
            run, known = None, {}
        if run is None:
            owner = {STUDY: self._study_id, SUBJECT: subject}
            run = self._runs[subject] = self.client.create_run(
                self.id, tags=owner, run_name=content.name
            )
        run_id, now = run.info.run_id, int(time.time() * 1000)
        metrics = [Metric(key, value, now, 0) for key, value in content.metrics.items()]
        metrics += [
            Metric(key, value, now, step)
            for key, curve in content.curves.items()
            for step, value in curve.items()
            if (key, step) not in known
        ]
        params = [Param(k, v) for k, v in content.params.items() if k not in run.data.params]
        notes = [RunTag("mlflow.note.content", content.description)] if content.description else []
        self.client.log_batch(run_id, metrics[:_METRICS_AT_ONCE], params, notes)
        for start in range(_METRICS_AT_ONCE, len(metrics), _METRICS_AT_ONCE):
            self.client.log_batch(run_id, metrics[start : start + _METRICS_AT_ONCE])
        tags = [RunTag(*item) for item in {**content.tags, MEANING: content.meaning}.items()]
        for start in range(0, len(tags), _TAGS_AT_ONCE):
            self.client.log_batch(run_id, tags=tags[start : start + _TAGS_AT_ONCE])
        for key in run.data.tags.keys() - content.tags.keys():
            if key.partition("/")[0] in _OWN_TAGS:
                self.client.delete_tag(run_id, key)
        yield run_id
        self.client.update_run(run_id, "FINISHED", content.name)
        self.client.set_terminated(run_id)
        self.client.set_tag(run_id, STATE, content.state)
        self._states[subject] = content.state
        self._runs[subject] = self.client.get_run(run_id)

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
    """MLflow can neither delete a metric, nor change a param or a point of a curve."""
    data = run.data
    return (
        data.tags.get(MEANING, content.meaning) == content.meaning
        and data.metrics.keys() <= content.metrics.keys() | content.curves.keys()
        and data.params.items() <= content.params.items()
        and all(content.curves[key].get(step) == value for (key, step), value in points.items())
    )


def _alone(uri: str) -> contextlib.AbstractContextManager[Any]:
    """Two studies that create one SQLite store at the same time would both fail."""
    name = hashlib.sha256(uri.encode()).hexdigest()[:2]
    try:
        return FileLock(cache_folder() / f"mlflow-{name}.lock", timeout=120).acquire()
    except OSError:
        return contextlib.nullcontext()
