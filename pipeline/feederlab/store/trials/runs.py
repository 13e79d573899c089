"""The results of many runs as flat arrays, filled a file at a time with the few columns needed."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from feederlab.store.trials.index import Trials, distinct, rows_by_key
from feederlab.sweeps.sweep import Seeds

# Each with its type, and its value for a run that failed.
_COLUMNS = {
    "length": (np.float64, np.nan),
    "excess": (np.float64, 0),
    "spread": (np.float64, np.nan),
    "solve_seconds": (np.float64, np.nan),
    "iterations": (np.int64, 0),
    "feeders": (np.int16, 0),
    "feasible": (np.bool_, False),
    "provably_infeasible": (np.bool_, False),
    "optimal": (np.bool_, False),
    "replayable": (np.bool_, True),
    "failed": (np.bool_, True),
}
_DERIVED = ("optimal", "failed")
RESULT_COLUMNS = [
    *(n for n in _COLUMNS if n not in _DERIVED),
    "run_key",
    "seed",
    "proved",
    "d_max",
    "tour_lengths",
    "longest",
    "objective",
]


def read_runs(
    trials: Trials, failed: Mapping[str, Seeds], keys: Sequence[Sequence[str]]
) -> tuple[dict[str, np.ndarray], Seeds]:
    """A row per configuration, arm and seed, in that order; and the seeds, which rows go by rank.

    `keys` has each configuration's run key of each arm. A run that several configurations share
    appears under each, with the same number in `run`. A run that `failed` has no route. `excess`
    is the sum of what the tours pass the limits by, and `length` is the longest tour where that is
    the objective.
    """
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
        name: np.full(sum(sizes), value, kind) for name, (kind, value) in _COLUMNS.items()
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

    for table in trials.pieces(RESULT_COLUMNS, seeds.keys()):
        own_seeds, sources, targets = table["seed"].to_numpy(), [], []
        for key, rows in rows_by_key(table).items():
            places = np.searchsorted(seeds[key], own_seeds[rows]).clip(max=len(seeds[key]) - 1)
            indexed = seeds[key][places] == own_seeds[rows]  # A running study has added others.
            sources += [rows[indexed]] * len(starts[key])
            targets += [start + places[indexed] for start in starts[key]]
        if sources:
            source, target = np.concatenate(sources), np.concatenate(targets)
            for name, values in results_in(table).items():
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


def results_in(table: pa.Table) -> dict[str, np.ndarray]:
    found = {name: table[name].to_numpy() for name in _COLUMNS if name not in _DERIVED}
    if table["excess"].null_count:  # Format 1 has no such column, and no limit but d_max.
        lengths = table["tour_lengths"].combine_chunks()
        row = pc.list_parent_indices(lengths).to_numpy()
        over = pc.list_flatten(lengths).to_numpy() - table["d_max"].to_numpy()[row]
        excess = np.bincount(row, np.maximum(over, 0), len(table)) * ~found["feasible"]
        found["excess"] = np.where(np.isnan(found["excess"]), excess, found["excess"])
    by_longest = pc.equal(table["objective"], "longest").fill_null(False).to_numpy()
    return found | {
        "length": np.where(by_longest, table["longest"].to_numpy(), found["length"]),
        "optimal": pc.equal(table["proved"], "optimal").fill_null(False).to_numpy(),
        "failed": np.zeros(len(table), bool),
    }
