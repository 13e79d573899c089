"""The results of many runs as flat arrays, filled a file at a time with the few columns needed."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from feederlab.store.trials.index import Trials, distinct
from feederlab.sweeps.sweep import Seeds

# Each with its type, and its value for a run that failed. A cost is always held in full.
_STORED = {
    "cost": (np.float64, np.nan),
    "excess": (float, 0),
    "solve_seconds": (float, np.nan),
    "iterations": (float, 0),
    "feasible": (np.bool_, False),
    "provably_infeasible": (np.bool_, False),
    "late": (np.bool_, False),
    "replayable": (np.bool_, True),
}
_DERIVED = {"optimal": (np.bool_, False), "failed": (np.bool_, False)}
_OF_A_COUNT, _OF_AN_AMOUNT = (np.int16, 0), (float, np.nan)
_MOST_RUNS_IN_FULL = 2**22  # Of more runs, a `float` is held with seven digits.

Stored = dict[str, tuple[type, float]]


class _Cell(NamedTuple):
    """One arm in one configuration, each by its place, and the key of its runs."""

    configuration: int
    arm: int
    key: str


def read_runs(
    trials: Trials,
    failed: Mapping[str, Seeds],
    keys: Sequence[Sequence[str]],
    figures: Mapping[str, str],
) -> tuple[dict[str, np.ndarray], Seeds]:
    """A row per configuration, arm and seed, in that order; and the seeds, which rows go by rank.

    `keys` has each configuration's run key of each arm. A run that several configurations share
    appears under each, with the same number in `run`. A run that `failed` has no answer.
    `figures` has a name for each stored column of a solver's own.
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
    stored: Stored = _STORED | dict.fromkeys(figures, _OF_AN_AMOUNT)
    stored |= {m.column: _OF_A_COUNT if m.counts else _OF_AN_AMOUNT for m in trials.kind.metrics}
    columns = _empty_columns(stored | _DERIVED, cells, sizes)
    if len(seeds) < len(cells):
        columns["run"] = np.empty(sum(sizes), np.int32)
    is_read = np.zeros(sum(sizes), bool)
    starts: dict[str, list[int]] = defaultdict(list)  # where the rows of a key begin, in each cell
    for (*_, key), size, end in zip(cells, sizes, np.cumsum(sizes), strict=True):
        start = end - size
        starts[key].append(start)
        columns["seed"][start:end] = _ranks(seeds[key], every_seed)
        if "run" in columns:
            columns["run"][start:end] = starts[key][0] + np.arange(size)
        columns["failed"][start + _ranks(failed.get(key, every_seed[:0]), seeds[key])] = True

    for table, by_key in trials.by_key([*stored, "seed", "proved"], seeds.keys()):
        sources, targets = _places(table["seed"].to_numpy(), by_key, seeds, starts)
        for name, values in _results_in(table, stored).items():
            if values.any() or (stored | _DERIVED)[name][1]:  # Untouched zeros take no memory.
                columns[name][targets] = values[sources]
        is_read[targets] = True
    pa.default_memory_pool().release_unused()
    columns["failed"][columns["failed"] & is_read] = False
    if not (is_known := is_read | columns["failed"]).all():  # A file has turned out to be damaged.
        columns = {name: values[is_known] for name, values in columns.items()}
    return {figures.get(name, name): values for name, values in columns.items()}, every_seed


def _ranks(seeds: Seeds, among: Seeds) -> np.ndarray:
    """The place that each seed has, or would have, among ascending ones."""
    if len(among) and among[-1] - among[0] == len(among) - 1:
        return (seeds - among[0]).clip(0, len(among))
    return np.searchsorted(among, seeds)


def _seeds_of(key: str, trials: Trials, failed: Mapping[str, Seeds]) -> Seeds:
    if key not in failed:
        return trials.seeds[key]
    return distinct([failed[key], trials.seeds.get(key, failed[key])])


def _empty_columns(
    stored: Stored, cells: Sequence[_Cell], sizes: Sequence[int]
) -> dict[str, np.ndarray]:
    """The columns before any run is read. `seed` is still to be filled."""
    count = sum(sizes)
    columns = {"seed": np.empty(count, np.int32)}
    for name, (dtype, value) in stored.items():
        dtype = np.float32 if dtype is float and count > _MOST_RUNS_IN_FULL else dtype
        columns[name] = np.full(count, value, dtype) if value else np.zeros(count, dtype)
    for name in ("configuration", "arm"):
        places = np.array([getattr(cell, name) for cell in cells], int)
        columns[name] = np.repeat(
            places.astype(np.min_scalar_type(-1 - places.max(initial=0))), sizes
        )
    return columns


def _places(
    own_seeds: Seeds,
    by_key: Mapping[str, np.ndarray],
    seeds: Mapping[str, Seeds],
    starts: Mapping[str, Sequence[int]],
) -> tuple[np.ndarray, np.ndarray]:
    """Rows of a file, and the row of the columns that each goes to."""
    sources = [np.empty(0, int)]
    targets = [np.empty(0, int)]
    for key, rows in by_key.items():
        places = _ranks(own_seeds[rows], seeds[key]).clip(max=len(seeds[key]) - 1)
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
    return unlike[0] if len(unlike) == 1 else distinct(unlike)


def _results_in(table: pa.Table, stored: Iterable[str]) -> dict[str, np.ndarray]:
    return {
        **{name: table[name].to_numpy() for name in stored},
        "optimal": pc.equal(table["proved"], "optimal").fill_null(False).to_numpy(),
    }
