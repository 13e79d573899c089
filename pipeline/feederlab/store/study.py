"""A stored study, read back: its configurations, its arms and their runs."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from feederlab.errors import InputError
from feederlab.problem.ports import Ports
from feederlab.solvers.registry import SOLVERS
from feederlab.store import record
from feederlab.store import trials as store
from feederlab.store.ports import load_source
from feederlab.store.schema import COLUMN_OF, HEADS, RESULTS, TRIALS
from feederlab.sweeps import labels
from feederlab.sweeps.configuration import SOLVER_SETTINGS, Configuration, VersionedArm
from feederlab.sweeps.settings import SETTINGS
from feederlab.sweeps.sweep import CONFIGURATION, Seeds, Sweep, as_ranges

_SCALARS = [field.name for field in RESULTS if not pa.types.is_list(field.type)]
_SCALARS.remove("d_max")
_NONE = np.empty(0, np.int64)


class Study:
    """Arms go by a label: the name, with a suffix where the name has since been redefined."""

    def __init__(self, path: Path) -> None:
        if not ((path / record.FILE).is_file() or store.parts(path)):
            raise InputError(f"{path} is not a study: it has no {record.FILE} and no trials.")
        self.path, self.name = path, path.resolve().name
        self.record = record.read_record(path)
        self.sweeps = [*_unrecorded(path, self.record.sweeps), *self.record.sweeps]
        if not self.sweeps:
            raise InputError(f"{path} has no readable trials, and no {record.FILE} that plans any.")
        self.configurations: dict[str, Configuration] = {}
        self._sweeps_of: dict[str, list[Sweep]] = {}
        for sweep in self.sweeps:
            for one in sweep.configurations:
                self.configurations[one.id] = one
                self._sweeps_of.setdefault(one.id, []).append(sweep)
        self.configurations = dict(sorted(self.configurations.items(), key=_by_settings))
        self.arms = _labelled(self.sweeps)
        self.swept = labels.swept_settings(self.configurations.values())
        self._sources: dict[str, Ports] = {}

    def label(self, configuration: str) -> str:
        return labels.label(self.configurations[configuration], self.swept)

    def seeds(self, configuration: str, arm: VersionedArm | None = None) -> Seeds:
        """The seeds that some command has asked for."""
        asked = [s.seeds for s in self._sweeps_of[configuration] if arm is None or arm in s.arms]
        return asked[0] if len(asked) == 1 else np.unique(np.concatenate([_NONE, *asked]))

    @cached_property
    def planned_runs(self) -> int:
        return sum(len(self.seeds(c, a)) for c in self.configurations for a in self.arms.values())

    def ports(self, configuration: str, seed: int) -> Ports:
        one = self.configurations[configuration]
        name = one.settings["ports_digest"]
        if name and name not in self._sources:
            self._sources[name] = load_source(self.path, name)
        return one.ports(seed, self._sources.get(name))

    def runs(
        self, configurations: Collection[str] | None = None, only_seed: int | None = None
    ) -> pd.DataFrame:
        """A row per configuration, arm and seed, with the configuration's settings.

        A run that several configurations share appears under each. `d_max` is the setting here.
        The tours are read only for a single seed.
        """
        chosen = [self.configurations[name] for name in configurations or self.configurations]
        keys = [{name: one.key(arm) for name, arm in self.arms.items()} for one in chosen]
        wanted = configurations and {key for own in keys for key in own.values()}
        columns = ["run_key", *_SCALARS] + ["tours"] * (only_seed is not None)
        table = self.read(columns, wanted, only_seed)
        seed, rows_of = table["seed"].to_numpy(), _rows_by_key(table)

        pieces: list[tuple[int, int, np.ndarray]] = [(0, 0, _NONE)]
        for place, (one, own) in enumerate(zip(chosen, keys, strict=True)):
            for arm, key in enumerate(own.values()):
                if (rows := rows_of.get(key)) is not None:
                    seeds, first = np.unique(seed[rows], return_index=True)
                    pieces.append((place, arm, rows[first[np.isin(seeds, self.seeds(one.id))]]))
        places, arms, indices = zip(*pieces, strict=True)
        sizes = list(map(len, indices))
        heads = _settings_frame(chosen, self.swept).take(np.repeat(places, sizes))
        heads = heads.reset_index(drop=True)
        heads["arm"] = pd.Categorical.from_codes(np.repeat(arms, sizes), list(self.arms))
        results = table.drop_columns("run_key").take(np.concatenate(indices)).to_pandas()
        return pd.concat([heads, results], axis=1)

    def read(
        self, columns: Sequence[str], keys: Collection[str] | None = None, seed: int | None = None
    ) -> pa.Table:
        """The stored rows as they are, of these run keys and this seed if given."""
        empty = TRIALS.empty_table().select(list(columns))
        return pa.concat_tables([empty, *store.read_parts(self.path, columns, keys, seed)])

    def parts_of(self, arm: str, columns: Sequence[str]) -> Iterator[pa.Table]:
        """An arm's stored rows, a file at a time."""
        keys = {one.key(self.arms[arm]) for one in self.configurations.values()}
        return store.read_parts(self.path, ["run_key", *columns], keys)


def _rows_by_key(table: pa.Table) -> dict[str, np.ndarray]:
    return store.seeds_by_key(
        pa.table({"run_key": table["run_key"], "seed": np.arange(len(table))})
    )


def _settings_frame(configurations: Sequence[Configuration], swept: Sequence[str]) -> pd.DataFrame:
    """Texts and fixed settings are categories, so that millions of runs take a byte each."""
    columns: dict[str, Any] = {
        "configuration": [one.id for one in configurations],
        "problem": [one.problem for one in configurations],
    }
    frame = pd.DataFrame(columns, dtype="category")
    for name in CONFIGURATION:
        values = [one.settings[name] for one in configurations]
        kind = SETTINGS[name].kind if name in SETTINGS else str
        frame[name] = pd.Series(
            values, dtype="string" if kind is str else float if None in values else kind
        )
        if kind is str or name not in (*swept, "n_ports"):
            frame[name] = frame[name].astype("category")
    return frame


def _by_settings(item: tuple[str, Configuration]) -> list[tuple[bool, Any]]:
    return [(value is None, "" if value is None else value) for value in item[1].settings.values()]


def _labelled(sweeps: Sequence[Sweep]) -> dict[str, VersionedArm]:
    """All arms; the first is the one that the others are compared with.

    A later command changes the order only if it lists that first arm too, so that adding one
    arm with `arms=[best]` leaves the comparison as it was.
    """
    order: list[str] = []
    by_name: dict[str, dict[str, VersionedArm]] = {}
    for sweep in sweeps:
        names = [one.arm.name for one in sweep.arms]
        order = list(dict.fromkeys(names + order if order and order[0] in names else order + names))
        for one in sweep.arms:
            by_name.setdefault(one.arm.name, {}).pop(one.id, None)
            by_name[one.arm.name][one.id] = one
    current = {name: by_name[name].popitem()[1] for name in order}
    earlier = {f"{name}.{id_[:4]}": one for name in order for id_, one in by_name[name].items()}
    return current | earlier


def _unrecorded(path: Path, recorded: Sequence[Sweep]) -> Iterator[Sweep]:
    """Sweeps for stored runs that study.yaml does not list, made from their own columns."""
    known: dict[str, list[Seeds]] = {}
    for sweep in recorded:
        for key in (one.key(arm) for one in sweep.configurations for arm in sweep.arms):
            known.setdefault(key, []).append(sweep.seeds)
    strays: dict[str, set[int]] = {}
    for table in store.read_parts(path, ["run_key", "seed"]):
        for key, seeds in store.seeds_by_key(table).items():
            for asked in known.get(key, ()):
                seeds = seeds[~np.isin(seeds, asked)]
            if len(seeds):
                strays.setdefault(key, set()).update(seeds.tolist())
    for table in store.read_parts(path, HEADS.names, strays) if strays else ():
        for key, rows in _rows_by_key(table).items():
            if key in strays:
                yield sweep_of(table.slice(rows[0], 1).to_pylist()[0], strays.pop(key))


def sweep_of(row: Mapping[str, Any], seeds: Collection[int]) -> Sweep:
    """The one configuration and arm that a stored row describes."""
    uses = SOLVERS[row["solver"]].uses
    names = (name for name in CONFIGURATION if name not in SOLVER_SETTINGS or name in uses)
    arm = {"name": row["arm"], "solver": row["solver"], "version": row["solver_version"]}
    arm |= {"brood": row["brood"]} if row["brood"] else {}
    values = {name: [row[COLUMN_OF.get(name, name)]] for name in names}
    return Sweep(values, as_ranges(seeds), (VersionedArm.from_plain(arm),))
