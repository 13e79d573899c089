"""Choosing the rows that can be pooled, so that like is compared with like."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from feederlab.analysis.rows import TRIAL, Codes, Mask, Rows, dense, first_indices
from feederlab.arms.kind import Kind
from feederlab.sweeps.criteria import FEW_SEEDS

_BYTE = 256


def held_fixed(kind: Kind, settings: Sequence[str], varied: Sequence[str]) -> list[str]:
    """The settings among `varied` that must agree when `settings` are compared."""
    return [
        name
        for name in varied
        if name not in (kind.files.digest_setting, *settings)
        if set(settings).isdisjoint(kind.traits_of(name).changes_with)
    ]


def with_enough_seeds(rows: Rows, by: Sequence[str]) -> Mask:
    """Leave out an arm's configuration that has few seeds, and under half of its group's most."""
    series = rows.series
    seeds = series.rows_in(["configuration", "arm"])
    most = pd.Series(seeds).groupby(series.heads.codes(by)).transform("max")
    return series.spread((seeds >= FEW_SEEDS) | (2 * seeds >= most.to_numpy()))


def in_shared_seeds(rows: Rows, settings: Sequence[str]) -> Mask:
    """Keep the seeds that all configurations have, for each arm and value of `settings`."""
    by = [*settings, "arm"]
    group = rows.codes(by)
    cell = rows.codes([*by, "seed"])
    configurations = np.bincount(group[first_indices(rows.codes([*by, "configuration"]))])
    return np.bincount(cell)[cell] == configurations[group]


def in_shared_trials(rows: Rows, by: Sequence[str], arms: Collection[str]) -> Mask:
    """Keep each group's trials that the most of `arms` share, and the arms that have them all."""
    trial = rows.codes(TRIAL)
    kept = np.ones(len(rows), bool)
    if (int(trial.max(initial=-1)) + 1) * len(np.unique(rows.series.heads["arm"])) == len(rows):
        return kept
    group, arm = rows.codes(by), rows["arm"]
    counted = np.isin(rows.arms, list(arms))
    for indices in np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group))[:-1]):
        trial_numbers = dense(trial[indices], len(rows))
        kept[indices] = _largest_block(trial_numbers, arm[indices], counted)
    return kept


def in_shared_contexts(
    rows: Rows, settings: Sequence[str], fixed: Sequence[str], arms: Collection[str]
) -> Mask:
    """The values of `fixed` under which the most arms ran with the most values of `settings`."""
    strata = rows.series.heads
    column = strata.codes([*settings, "arm"])
    counted = np.isin(rows.arms, list(arms))[strata["arm"][first_indices(column)]]
    return rows.series.spread(_largest_block(strata.codes(fixed), column, counted))


def _largest_block(row: Codes, column: np.ndarray, counted: Mask) -> Mask:
    """Mark the cells (row, column) of a grid that form its widest block without a gap.

    Between equally wide blocks, that with the first column wins, then the one with more rows.
    """
    if not len(row):
        return np.zeros(0, bool)
    present = np.zeros((row.max() + 1, len(counted)), bool)
    present[row, column] = True
    if not present[:, counted].any():
        counted = np.ones(len(counted), bool)
    pattern = np.zeros(len(present), np.int32)
    for byte in np.packbits(~present & counted, axis=1).T:
        pattern = dense(pattern * np.int64(_BYTE) + byte, (int(pattern.max()) + 1) * _BYTE)
    patterns = present[first_indices(pattern)] & counted
    best = np.lexsort((-np.bincount(pattern), ~patterns[:, 0], -patterns.sum(axis=1)))[0]
    rows = np.asarray(present[:, patterns[best]].all(axis=1))
    return rows[row] & np.asarray(present[rows].all(axis=0))[column]
