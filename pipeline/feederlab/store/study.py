"""A stored study, read back: its configurations, its arms and their runs."""

import copy
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from feederlab.arms.arm import Arm
from feederlab.arms.columns import column_names, column_of, results_of
from feederlab.arms.kind import Kind
from feederlab.arms.problems import BestKnown, FileNotes
from feederlab.errors import InputError
from feederlab.store.configurations import configurations_of
from feederlab.store.folder import Folder
from feederlab.store.inputs import input_loader, versions_of
from feederlab.store.layout import MANIFEST
from feederlab.store.manifest import read_manifest, require_a_study
from feederlab.store.stored_sweeps import labelled, solver_id, sweep_of_row
from feederlab.store.trials.failures import failed_runs
from feederlab.store.trials.index import Trials, distinct, rows_by_key
from feederlab.store.trials.runs import read_runs
from feederlab.store.trials.schema import figure_column, standard_schema
from feederlab.sweeps import labels
from feederlab.sweeps.configuration import Configuration
from feederlab.sweeps.criteria import Criteria, usual_margin
from feederlab.sweeps.settings import Keys
from feederlab.sweeps.sweep import Seeds, Sweep, without


class RunTable(NamedTuple):
    """Runs as columns, whose configurations, arms and seeds are places in the other fields."""

    columns: dict[str, np.ndarray]
    settings: pd.DataFrame
    arms: Sequence[str]
    seeds: Seeds
    kind: Kind
    figures: Sequence[str]


class Progress(NamedTuple):
    """Counts of the present arms' runs."""

    stored: int
    failed: int
    planned: int

    @property
    def untried(self) -> int:
        return self.planned - self.stored - self.failed


class StoredStudy:
    """A study as it is stored, or `as_planned` with the configurations still to come too.

    It shows today's arms on today's problems. Only `whole` has the earlier versions of either.

    Attributes:
        arms: By label, the baseline first.
        sweeps: Those of these arms and problems.
        swept: The settings that it takes to tell the configurations apart.
        settings: Each setting's value in each configuration.
        varied: All settings that differ between them.
        instances: The short name of each input file.
        versions: By digest, the versions of each input file that was edited.
        searched: The runs of the searches of `tune`, which take part in no comparison.
    """

    def __init__(
        self, folder: Folder, kind: Kind, trials: Trials | None = None, as_planned: bool = False
    ) -> None:
        require_a_study(folder)
        self.folder, self.name, self.kind = folder, folder.name, kind
        self.manifest = manifest = read_manifest(folder, kind)
        self.trials = trials or Trials(folder, kind)
        stored = self.trials.seeds
        planned = list(_runs_of(manifest.sweeps))
        recovered = list(_recovered(self.trials, stored.keys() - {key for key, *_ in planned}))
        self.searched = [one for one in recovered if one.arms[0].name in manifest.searchers]
        recovered = [one for one in recovered if one.arms[0].name not in manifest.searchers]
        self._all_sweeps = [*recovered, *manifest.sweeps]
        if not self._all_sweeps:
            raise InputError(f"{folder} has no readable trials, and no {MANIFEST} that plans any.")
        self._all_planned, self._as_planned = [*_runs_of(recovered), *planned], as_planned
        self._failed = failed_runs(folder, stored)
        self._load_input = input_loader(folder, kind)
        self.versions = versions_of(folder, self._all_sweeps, manifest.digests)
        with_runs = {arm.id for key, _, arm, _ in self._all_planned if key in stored}
        self._all_arms = {  # An earlier version that never gave an answer is of no interest.
            label: arm
            for label, arm in labelled(self._all_sweeps, manifest.baseline).items()
            if label in (arm.name, manifest.baseline) or arm.id in with_runs
        }
        self._show(n for n, arm in self._all_arms.items() if n in (arm.name, manifest.baseline))

    def _show(self, arms: Iterable[str], with_earlier_problems: bool = False) -> None:
        kind, manifest = self.kind, self.manifest
        self.arms = {label: self._all_arms[label] for label in arms}
        shown = {arm.id for arm in self.arms.values()}
        self.sweeps = [
            sweep if len(kept) == len(sweep.arms) else replace(sweep, arms=kept)
            for sweep in self._all_sweeps
            if (kept := tuple(arm for arm in sweep.arms if arm.id in shown))
            if with_earlier_problems or self.is_present(sweep.configurations[0])
        ]
        self._planned = [
            (key, configuration, arm)
            for key, configuration, arm, _ in self._all_planned
            if arm.id in shown and (with_earlier_problems or self.is_present(configuration))
        ]
        margin = usual_margin(self.sweeps) if manifest.margin is None else manifest.margin
        self.criteria = Criteria(margin, manifest.planned_seeds)
        tried = (
            (configuration, arm)
            for key, configuration, arm in self._planned
            if self._as_planned or key in self.trials.seeds or key in self._failed
        )
        found = list(map(self._with_version, configurations_of(kind, tried)))
        found = _with_time_per_size(kind, found)
        self.configurations = {unique.id: unique for unique in found}
        self.settings = {name: [None] * len(found) for name in Sweep(kind, {}, (), ()).axes}
        self.settings |= labels.by_setting(found)
        self.varied = [name for name, values in self.settings.items() if len(set(values)) > 1]
        if kind.time_per_size in self.settings:
            self.varied.remove("time_limit")
        self.swept = labels.swept_settings(kind, found)
        self.instances = labels.instance_names(sorted({c.file for c in found if c.file}))

    def of_arms(self, arms: Iterable[str], with_earlier_problems: bool = False) -> "StoredStudy":
        """The same study with these arms of the `whole`, of which the first is the baseline."""
        other = copy.copy(self)
        for cached in ("whole", "progress"):
            vars(other).pop(cached, None)
        other._show(arms, with_earlier_problems)
        return other

    @cached_property
    def whole(self) -> "StoredStudy":
        """The study with the earlier versions of its arms and problems."""
        is_all = len(self._planned) == len(self._all_planned)
        return self if is_all else self.of_arms(self._all_arms, with_earlier_problems=True)

    @property
    def edits(self) -> dict[str, str]:
        """The label of the version that each edited arm had last before this one."""
        label_of = {arm.id: label for label, arm in self._all_arms.items() if label != arm.name}
        arms = (arm for sweep in self._all_sweeps for arm in sweep.arms)
        return {arm.name: label_of[arm.id] for arm in arms if arm.id in label_of}

    def refresh(self) -> None:
        """Take in the runs and the failures that have come since."""
        self.trials.refresh()
        self._failed = failed_runs(self.folder, self.trials.seeds)

    def _with_version(self, configuration: Configuration) -> Configuration:
        version = self.versions.get(configuration.file_digest or "")
        if version is None:
            return configuration
        return configuration.changed({self.kind.files.setting: str(version)})

    def is_present(self, configuration: Configuration) -> bool:
        """Whether a configuration is on the present version of its problem and its input file."""
        version = self.versions.get(configuration.file_digest or "")
        return (not version or version.is_present) and self.kind.is_present(configuration.settings)

    @property
    def is_raced(self) -> bool:
        return any(sweep.raced for sweep in self.sweeps)

    @property
    def families(self) -> dict[str, int]:
        """The number of configurations in which each arm, by id, is planned beside the baseline."""
        planned = {key for key, *_ in self._planned}
        base = next(iter(self.arms.values()))
        paired = [
            configuration
            for configuration in self.configurations.values()
            if configuration.key(base) in planned
        ]
        return {
            arm.id: sum(configuration.key(arm) in planned for configuration in paired) or 1
            for arm in self.arms.values()
        }

    def label(self, configuration: str) -> str:
        return labels.label(self.configurations[configuration], self.swept)

    @cached_property
    def progress(self) -> Progress:
        asked: dict[str, list[Seeds]] = {}
        open_sweeps = [sweep for sweep in self.sweeps if self.manifest.racing or not sweep.raced]
        for key, _, arm, seeds in _runs_of(open_sweeps):
            if self._all_arms[arm.name].id == arm.id:
                asked.setdefault(key, []).append(seeds)
        stored = failed = total = 0
        for key, seed_sets in asked.items():
            seeds = distinct(seed_sets)
            stored += len(seeds) - len(without(seeds, self.trials.seeds.get(key)))
            failed += len(seeds) - len(without(seeds, self._failed.get(key)))
            total += len(seeds)
        return Progress(stored, failed, total)

    def source(self, configuration: Configuration) -> Any:
        """The content of a configuration's input file, or None."""
        return self._load_input(configuration.file_digest)

    def best_known(self, configuration: str) -> BestKnown | None:
        return self.manifest.records.get(self.configurations[configuration].problem)

    def notes(self, configuration: str) -> FileNotes:
        return self.manifest.notes_on(self.configurations[configuration].problem)

    @property
    def figures(self) -> dict[str, str]:
        """The columns of the solvers' own figures, each with its name in summaries."""
        kind, schema = self.kind, self.trials.schema
        settings = {column_of(kind, n) for names in self.trials.settings.values() for n in names}
        taken = {*standard_schema(kind).names, *settings}
        own = [f.name for f in schema if f.name not in taken and pa.types.is_floating(f.type)]
        is_reserved = re.compile(
            rf"{column_names(kind).pattern}|\w+_(low|high)|has_answer"
        ).fullmatch
        return {
            name: figure_column(name, [name, *own]) if is_reserved(name) else name for name in own
        }

    def runs(self, configurations: Collection[str] | None = None) -> RunTable:
        """The results in all configurations, or in these."""
        chosen = [self.configurations[name] for name in configurations or self.configurations]
        keys = [[configuration.key(arm) for arm in self.arms.values()] for configuration in chosen]
        columns, seeds = read_runs(self.trials, self._failed, keys, self.figures)
        settings = _settings_frame(self.kind, chosen, self.settings)
        known = (self.best_known(configuration.id) for configuration in chosen)
        settings["instance"] = pd.Series(
            [self.instances.get(configuration.file or "") for configuration in chosen],
            dtype="string",
        )
        settings["best_known"] = np.array([best.cost if best else np.nan for best in known])
        return RunTable(
            columns, settings, list(self.arms), seeds, self.kind, [*self.figures.values()]
        )

    def trial(self, configuration: str, seed: int, arms: Iterable[str]) -> list[dict[str, Any]]:
        """The stored runs of these arms in one trial, with their answers."""
        label_of = {self.configurations[configuration].key(self.arms[arm]): arm for arm in arms}
        columns = ["run_key", "cost", "feasible", "solve_seconds", *self.kind.columns]
        rows = {
            row["run_key"]: row for row in self.trials.read(columns, label_of, seed).to_pylist()
        }
        return [rows[key] | {"arm": arm} for key, arm in label_of.items() if key in rows]

    def planned(self) -> dict[str, tuple[Configuration, Arm]]:
        """The settings and the arm of each run key, those of searches included."""
        runs = chain(_runs_of(self.searched), self._all_planned)
        return {key: (configuration, arm) for key, configuration, arm, _ in runs}

    def parts_of(
        self,
        arm: str,
        configurations: Iterable[str],
        columns: Sequence[str],
        seeds: range | None = None,
    ) -> Iterator[pa.Table]:
        """An arm's stored rows, a file at a time."""
        keys = {self.configurations[name].key(self.arms[arm]) for name in configurations}
        return self.trials.pieces(columns, keys, seeds)


def _recovered(trials: Trials, unlisted: set[str]) -> Iterator[Sweep]:
    """A sweep for each run key that study.yaml does not list, as when it was lost."""
    columns = [name for name in trials.schema.names if name not in results_of(trials.kind)]
    for table in trials.pieces(columns, unlisted):
        for key, rows in rows_by_key(table).items():
            if key in unlisted:
                unlisted.remove(key)
                (row,) = table.slice(rows[0], 1).to_pylist()
                settings = trials.settings.get(solver_id(row["solver"], row["solver_version"]), ())
                yield sweep_of_row(trials.kind, row, sorted(settings), trials.seeds[key].tolist())


def _with_time_per_size(kind: Kind, found: list[Configuration]) -> list[Configuration]:
    """Add the time per size as a setting, if the time limits go by size."""
    limits = [configuration.settings.get("time_limit") for configuration in found]
    rates = [
        limit and float(f"{limit / configuration.size:.10g}")
        for configuration, limit in zip(found, limits, strict=True)
    ]
    if len(set(rates)) >= len(set(limits)):
        return found
    return [
        configuration.changed({kind.time_per_size: rate})
        for configuration, rate in zip(found, rates, strict=True)
    ]


def _runs_of(sweeps: Sequence[Sweep]) -> Iterator[tuple[str, Configuration, Arm, Seeds]]:
    for sweep in sweeps:
        for configuration in sweep.configurations:
            for arm in sweep.arms:
                yield configuration.key(arm), configuration, arm, sweep.seeds


def _settings_frame(
    kind: Kind, configurations: Sequence[Configuration], names: Iterable[str]
) -> pd.DataFrame:
    columns: dict[str, Any] = {
        "configuration": pd.Series(
            [configuration.id for configuration in configurations], dtype=str
        ),
        "problem": pd.Series(
            [configuration.problem for configuration in configurations], dtype=str
        ),
    }
    known = Keys(kind).rules
    for name in names:
        values = [configuration.settings.get(name) for configuration in configurations]
        types = {type(value) for value in values if value is not None}
        types = types or {known[name].type if name in known else str}
        if str in types:
            columns[name] = pd.Series(values, dtype="string")
        elif len(types) > 1 or None in values:
            columns[name] = pd.Series(values, dtype=float)
        else:
            columns[name] = pd.Series(values, dtype=types.pop())
    return pd.DataFrame(columns)
