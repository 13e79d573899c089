"""The results of many runs as flat arrays, filled a file at a time with the few columns needed."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from feederlab.arms.kind import Kind
from feederlab.store.trials.index import Trials, distinct, rows_by_key
from feederlab.sweeps.sweep import Seeds

# Each with its type, and its value for a run that failed.
_STORED = {
    "cost": (np.float64, np.nan),
    "excess": (np.float64, 0),
    "solve_seconds": (np.float64, np.nan),
    "iterations": (np.int64, 0),
    "feasible": (np.bool_, False),
    "provably_infeasible": (np.bool_, False),
    "late": (np.bool_, False),
    "replayable": (np.bool_, True),
}
_DERIVED = {"optimal": (np.bool_, False), "failed": (np.bool_, True)}
_OF_A_COUNT, _OF_AN_AMOUNT = (np.int16, 0), (np.float64, np.nan)


class _Cell(NamedTuple):
    """One arm in one configuration, each by its place, and the key of its runs."""

    configuration: int
    arm: int
    key: str


def _stored(kind: Kind) -> dict[str, tuple[type, float]]:
    figures = {f.column: _OF_A_COUNT if f.counts else _OF_AN_AMOUNT for f in kind.metrics}
    return _STORED | figures


def read_runs(
    trials: Trials, failed: Mapping[str, Seeds], keys: Sequence[Sequence[str]]
) -> tuple[dict[str, np.ndarray], Seeds]:
    """A row per configuration, arm and seed, in that order; and the seeds, which rows go by rank.

    `keys` has each configuration's run key of each arm. A run that several configurations share
    appears under each, with the same number in `run`. A run that `failed` has no answer.
    """
    cells = [
        _Cell(configuration, arm, key)
        for configuration, keys_of_arms in enumerate(keys)
        for arm, key in enumerate(keys_of_arms)
        if key in trials.seeds or key in failed
    ]
    seeds = {cell.key: _seeds_of(cell.key, trials, failed) for cell in cells}
    every_seed = _union(list(seeds.values()))
    sizes = [len(seeds[cell.key]) for cell in cells]
    columns = _as_failures(trials.kind, cells, sizes)
    is_known = np.zeros(sum(sizes), bool)
    starts: dict[str, list[int]] = defaultdict(list)  # where the rows of a key begin, in each cell
    for (*_, key), size, end in zip(cells, sizes, np.cumsum(sizes), strict=True):
        start = end - size
        starts[key].append(start)
        columns["seed"][start:end] = np.searchsorted(every_seed, seeds[key])
        columns["run"][start:end] = starts[key][0] + np.arange(size)
        is_known[start + np.searchsorted(seeds[key], failed.get(key, []))] = True

    stored = _stored(trials.kind)
    for table in trials.pieces([*stored, "run_key", "seed", "proved"], seeds.keys()):
        sources, targets = _places(table, seeds, starts)
        for name, values in _results_in(table, stored).items():
            columns[name][targets] = values[sources]
        is_known[targets] = True
    if not is_known.all():  # A file has turned out to be damaged.
        columns = {name: values[is_known] for name, values in columns.items()}
    return columns, every_seed


def _seeds_of(key: str, trials: Trials, failed: Mapping[str, Seeds]) -> Seeds:
    if key not in failed:
        return trials.seeds[key]
    return distinct([failed[key], trials.seeds.get(key, failed[key])])


def _as_failures(kind: Kind, cells: Sequence[_Cell], sizes: Sequence[int]) -> dict[str, np.ndarray]:
    """The columns before any run is read. `seed` and `run` are still to be filled."""
    count = sum(sizes)
    columns: dict[str, np.ndarray] = {
        name: np.full(count, value, dtype)
        for name, (dtype, value) in (_stored(kind) | _DERIVED).items()
    }
    return columns | {
        "configuration": np.repeat(np.array([c.configuration for c in cells], np.int32), sizes),
        "arm": np.repeat(np.array([cell.arm for cell in cells], np.int16), sizes),
        "seed": np.empty(count, np.int32),
        "run": np.empty(count, np.int32),
    }


def _places(
    table: pa.Table, seeds: Mapping[str, Seeds], starts: Mapping[str, Sequence[int]]
) -> tuple[np.ndarray, np.ndarray]:
    """Rows of `table`, and the row of the columns that each goes to."""
    own_seeds = table["seed"].to_numpy()
    sources = [np.empty(0, int)]
    targets = [np.empty(0, int)]
    for key, rows in rows_by_key(table).items():
        places = np.searchsorted(seeds[key], own_seeds[rows]).clip(max=len(seeds[key]) - 1)
        is_indexed = seeds[key][places] == own_seeds[rows]  # A running study has added others.
        for start in starts[key]:
            sources.append(rows[is_indexed])
            targets.append(start + places[is_indexed])
    return np.concatenate(sources), np.concatenate(targets)


def _union(seeds: Sequence[Seeds]) -> Seeds:
    """The seeds of all run keys. Most have the same as the one before, and are skipped."""
    unlike = [
        run_seeds
        for n, run_seeds in enumerate(seeds)
        if not (n and np.array_equal(run_seeds, seeds[n - 1]))
    ]
    return distinct(unlike)


def _results_in(table: pa.Table, stored: Iterable[str]) -> dict[str, np.ndarray]:
    return {
        **{name: table[name].to_numpy() for name in stored},
        "optimal": pc.equal(table["proved"], "optimal").fill_null(False).to_numpy(),
        "failed": np.zeros(len(table), bool),
    }
