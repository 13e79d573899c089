"""The results of many runs as flat arrays, filled a file at a time with the few columns needed."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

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
    "replayable": (np.bool_, True),
}
_DERIVED = {"optimal": (np.bool_, False), "failed": (np.bool_, True)}
_OF_A_COUNT, _OF_AN_AMOUNT = (np.int16, 0), (np.float64, np.nan)


def _stored(kind: Kind) -> dict[str, tuple[Any, Any]]:
    figures = {f.column: _OF_A_COUNT if f.counts else _OF_AN_AMOUNT for f in kind.figures}
    return _STORED | figures


def read_runs(
    trials: Trials, failed: Mapping[str, Seeds], keys: Sequence[Sequence[str]]
) -> tuple[dict[str, np.ndarray], Seeds]:
    """A row per configuration, arm and seed, in that order; and the seeds, which rows go by rank.

    `keys` has each configuration's run key of each arm. A run that several configurations share
    appears under each, with the same number in `run`. A run that `failed` has no answer.
    """
    stored = _stored(trials.kind)
    cells = [(c, a, key) for c, arm_keys in enumerate(keys) for a, key in enumerate(arm_keys)]
    cells = [cell for cell in cells if cell[2] in trials.seeds or cell[2] in failed]
    seeds = {
        key: distinct([failed[key], trials.seeds.get(key, failed[key])])
        if key in failed
        else trials.seeds[key]
        for *_, key in cells
    }
    every_seed, sizes = _union(list(seeds.values())), [len(seeds[key]) for *_, key in cells]
    columns: dict[str, np.ndarray] = {
        name: np.full(sum(sizes), value, dtype)
        for name, (dtype, value) in (stored | _DERIVED).items()
    }
    columns["configuration"] = np.repeat(np.array([cell[0] for cell in cells], np.int32), sizes)
    columns["arm"] = np.repeat(np.array([cell[1] for cell in cells], np.int16), sizes)
    columns["seed"], columns["run"] = np.empty((2, sum(sizes)), np.int32)
    known = np.zeros(sum(sizes), bool)
    starts: dict[str, list[int]] = defaultdict(list)
    for (*_, key), size, end in zip(cells, sizes, np.cumsum(sizes), strict=True):
        starts[key].append(end - size)
        columns["seed"][end - size : end] = np.searchsorted(every_seed, seeds[key])
        columns["run"][end - size : end] = np.arange(starts[key][0], starts[key][0] + size)
        known[end - size + np.searchsorted(seeds[key], failed.get(key, []))] = True

    for table in trials.pieces([*stored, "run_key", "seed", "proved"], seeds.keys()):
        own_seeds, sources, targets = table["seed"].to_numpy(), [], []
        for key, rows in rows_by_key(table).items():
            places = np.searchsorted(seeds[key], own_seeds[rows]).clip(max=len(seeds[key]) - 1)
            indexed = seeds[key][places] == own_seeds[rows]  # A running study has added others.
            sources += [rows[indexed]] * len(starts[key])
            targets += [start + places[indexed] for start in starts[key]]
        if sources:
            source, target = np.concatenate(sources), np.concatenate(targets)
            for name, values in _results_in(table, stored).items():
                columns[name][target] = values[source]
            known[target] = True
    if not known.all():  # A file has turned out to be damaged.
        columns = {name: values[known] for name, values in columns.items()}
    return columns, every_seed


def _union(seeds: Sequence[Seeds]) -> Seeds:
    """Most run keys have the same seeds as the one before."""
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
