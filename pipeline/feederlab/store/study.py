"""A stored study, read back: its configurations, its arms and their runs."""

import itertools
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from feederlab.defaults import defaults
from feederlab.errors import InputError
from feederlab.problem.ports import Ports
from feederlab.solvers.arm import Arm
from feederlab.store import record, trials, unrecorded
from feederlab.store.arm_labels import labelled
from feederlab.store.configurations import configurations_of
from feederlab.store.failures import failed_runs
from feederlab.store.port_versions import versions_of
from feederlab.store.ports import load_ports
from feederlab.store.schema import RESULTS, conformed, standard_schema
from feederlab.sweeps import labels
from feederlab.sweeps.configuration import Configuration
from feederlab.sweeps.settings import Keys
from feederlab.sweeps.sweep import Seeds, Sweep

_SCALARS = [field.name for field in RESULTS if not pa.types.is_list(field.type)]
_SCALARS.remove("d_max")
_NONE = np.empty(0, np.int64)


class StoredStudy:
    """With `as_planned`, it also has the configurations whose runs are still to come.

    Attributes:
        arms: By label, the baseline first.
        swept: The settings that it takes to tell the configurations apart.
        settings: Each setting's value in each configuration.
        varied: All settings that differ between them.
        versions: By digest, the versions of each ports file that was edited.
    """

    def __init__(self, path: Path, *, as_planned: bool = False) -> None:
        if not ((path / record.FILE).is_file() or trials.parts(path)):
            raise InputError(f"{path} is not a study: it has no {record.FILE} and no trials.")
        self.path, self.name = path, path.resolve().name
        self.record = record.read_record(path)
        self._stored = trials.stored_seeds(path)
        planned = list(_runs_of(self.record.sweeps))
        unlisted = self._stored.keys() - {key for key, *_ in planned}
        recovered = list(unrecorded.sweeps_of(path, {key: self._stored[key] for key in unlisted}))
        self.sweeps = [*recovered, *self.record.sweeps]
        if not self.sweeps:
            raise InputError(f"{path} has no readable trials, and no {record.FILE} that plans any.")
        self._planned = [*_runs_of(recovered), *planned]
        self._failed = failed_runs(path, self._stored)
        failed = set(self._failed["run_key"].unique().to_pylist())
        with_runs = {arm.id for key, _, arm, _ in self._planned if key in self._stored}
        self.arms = {  # An earlier version that never gave a route is of no interest.
            label: arm
            for label, arm in labelled(self.sweeps, self.record.baseline).items()
            if label in (arm.name, self.record.baseline) or arm.id in with_runs
        }
        kept = {arm.id for arm in self.arms.values()}
        self.margin = defaults()["margin"] if self.record.margin is None else self.record.margin
        self.versions = versions_of(path, self.sweeps, self.record.ports)
        found = configurations_of(
            (one, arm)
            for key, one, arm, _ in self._planned
            if arm.id in kept and (as_planned or key in self._stored or key in failed)
        )
        found = list(map(self._with_version, found))
        self.configurations = {one.id: one for one in found}
        self.settings = {name: [None] * len(found) for name in Sweep({}, (), ()).axes}
        self.settings |= labels.by_setting(found)
        self.varied = [name for name, values in self.settings.items() if len(set(values)) > 1]
        self.swept = labels.swept_settings(found)
        self._ports: dict[str, Ports] = {}

    def _with_version(self, configuration: Configuration) -> Configuration:
        version = self.versions.get(configuration.settings["ports_digest"])
        return (
            Configuration({**configuration.settings, "ports": str(version)})
            if version
            else configuration
        )

    def is_present(self, configuration: Configuration) -> bool:
        """False if its ports file has been edited since."""
        version = self.versions.get(configuration.settings["ports_digest"])
        return not version or version.is_present

    def label(self, configuration: str) -> str:
        return labels.label(self.configurations[configuration], self.swept)

    @cached_property
    def progress(self) -> tuple[int, int]:
        """Of the runs that the present arms were asked for: how many are stored, and all."""
        asked: dict[str, list[Seeds]] = {}
        for key, configuration, arm, seeds in self._planned:
            if self.arms[arm.name].id == arm.id and self.is_present(configuration):
                asked.setdefault(key, []).append(seeds)
        stored = total = 0
        for key, own in asked.items():
            seeds = np.unique(np.concatenate(own))
            stored += int(np.isin(seeds, self._stored.get(key, _NONE)).sum())
            total += len(seeds)
        return stored, total

    def ports(self, configuration: str, seed: int) -> Ports:
        one = self.configurations[configuration]
        digest = one.settings["ports_digest"]
        if digest and digest not in self._ports:
            self._ports[digest] = load_ports(self.path, digest)
        return one.ports(seed, self._ports.get(digest))

    def runs(
        self, configurations: Collection[str] | None = None, only_seed: int | None = None
    ) -> pd.DataFrame:
        """A row per configuration, arm and seed, with the configuration's settings.

        A run that several configurations share appears under each, with the same number in `run`.
        `excess` is the sum of what the tours pass the limit by, and `d_max` is the setting here.
        A run that `failed` is a row without a route. The tours are read only for a single seed.
        """
        chosen = [self.configurations[name] for name in configurations or self.configurations]
        keys = [[one.key(arm) for arm in self.arms.values()] for one in chosen]
        wanted = configurations and {key for own in keys for key in own}
        columns = ["run_key", *_SCALARS, "d_max", "tour_lengths"] + ["tours"] * (
            only_seed is not None
        )
        empty = standard_schema().empty_table().select(columns)
        parts = trials.read_parts(self.path, columns, wanted, only_seed)
        table = pa.concat_tables(map(_with_excess, itertools.chain([empty], parts)))
        solved = len(table)
        if only_seed is None:
            table = pa.concat_tables([table, _without_a_route(self._failed, table.schema)])
        seed, rows_of = table["seed"].to_numpy(), trials.rows_by_key(table)

        pieces: list[tuple[int, int, np.ndarray]] = [(0, 0, _NONE)]
        for place, own in enumerate(keys):
            for arm, key in enumerate(own):
                if (rows := rows_of.get(key)) is not None:
                    pieces.append((place, arm, rows[np.unique(seed[rows], return_index=True)[1]]))
        places, arms, indices = zip(*pieces, strict=True)
        sizes = list(map(len, indices))
        heads = _settings_frame(chosen, self.settings, self.varied).take(np.repeat(places, sizes))
        heads = heads.reset_index(drop=True)
        heads["arm"] = pd.Categorical.from_codes(np.repeat(arms, sizes), list(self.arms))
        heads["run"] = np.concatenate(indices)
        heads["failed"] = heads["run"] >= solved
        results = table.drop_columns("run_key").take(heads["run"].to_numpy()).to_pandas()
        return pd.concat([heads, results], axis=1)

    def planned_as(self, key: str) -> tuple[Configuration, Arm]:
        """The settings and the arm of a stored run."""
        return next((one, arm) for own, one, arm, _ in reversed(self._planned) if own == key)

    def columns(self) -> list[str]:
        return trials.schema(self.path).names

    def read(
        self,
        columns: Sequence[str] | None = None,
        keys: Collection[str] | None = None,
        seed: int | None = None,
    ) -> pa.Table:
        """The stored rows as they are, of these run keys and this seed if given."""
        schema = trials.schema(self.path)
        columns = list(columns or schema.names)
        parts = trials.read_parts(self.path, columns, keys, seed)
        empty = schema.empty_table().select(columns)
        return pa.concat_tables([empty, *parts], promote_options="permissive")

    def parts_of(
        self, arm: str, configurations: Iterable[str], columns: Sequence[str]
    ) -> Iterator[pa.Table]:
        """An arm's stored rows, a file at a time."""
        keys = {self.configurations[name].key(self.arms[arm]) for name in configurations}
        return trials.read_parts(self.path, ["run_key", *columns], keys)


def _without_a_route(failed: pa.Table, schema: pa.Schema) -> pa.Table:
    usual = {"feasible": False, "provably_infeasible": False, "replayable": True}
    for name, value in (usual | {"feeders": 0, "iterations": 0}).items():
        failed = failed.append_column(name, pa.repeat(value, len(failed)))
    return conformed(failed, schema)


def _with_excess(table: pa.Table) -> pa.Table:
    lengths = table["tour_lengths"].combine_chunks()
    row = pc.list_parent_indices(lengths).to_numpy()
    over = pc.list_flatten(lengths).to_numpy() - table["d_max"].to_numpy()[row]
    excess = np.bincount(row, np.maximum(over, 0), len(table)) * ~table["feasible"].to_numpy()
    table = table.drop_columns(["d_max", "tour_lengths"])
    return table.append_column("excess", pa.array(excess, pa.float64()))


def _runs_of(sweeps: Sequence[Sweep]) -> Iterator[tuple[str, Configuration, Arm, Seeds]]:
    for sweep in sweeps:
        for one in sweep.configurations:
            for arm in sweep.arms:
                yield one.key(arm), one, arm, sweep.seeds


def _settings_frame(
    configurations: Sequence[Configuration], names: Iterable[str], swept: Sequence[str]
) -> pd.DataFrame:
    """Texts and fixed settings are categories, so that millions of runs take a byte each."""
    columns: dict[str, Any] = {
        "configuration": pd.Series([one.id for one in configurations], dtype="category"),
        "problem": pd.Series([one.problem for one in configurations], dtype="category"),
    }
    known = Keys().rules
    for name in names:
        values = [one.settings.get(name) for one in configurations]
        kinds = {type(value) for value in values if value is not None}
        kinds = kinds or {known[name].kind if name in known else str}
        kind = str if str in kinds else float if len(kinds) > 1 or None in values else kinds.pop()
        columns[name] = pd.Series(values, dtype="string" if kind is str else kind)
        if kind is str or name not in (*swept, "n_ports"):
            columns[name] = columns[name].astype("category")
    return pd.DataFrame(columns)
