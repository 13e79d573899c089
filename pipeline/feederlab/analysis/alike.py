"""Choosing the rows that can be pooled, so that like is compared with like."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from feederlab.analysis.estimates import codes
from feederlab.analysis.pairs import TRIAL
from feederlab.checked import rules
from feederlab.formats.options import FileOptions

Mask = NDArray[np.bool_]

# With fewer seeds a configuration would make a pooled interval unbounded, or nearly so.
FEW_SEEDS = 10

_OF_A_LAYOUT = ("layout_clusters", "layout_scatter")
# The settings that cannot stay as they are when this one changes.
_DEPENDENT = {
    "ports": ("n_ports", "d_max", "d_max_factor", "layout", *_OF_A_LAYOUT, *rules(FileOptions)),
    "layout": _OF_A_LAYOUT,
    "hub": ("hub_position",),
    "hub_position": ("hub",),
    "metric": ("distances",),
    "distances": ("metric",),
    "rounding": ("metric",),
}


def held_fixed(settings: Sequence[str], varied: Sequence[str]) -> list[str]:
    """Of the settings that vary in a study, those that must agree when `settings` are compared."""
    free = {"ports_digest", *settings, *(n for name in settings for n in _DEPENDENT.get(name, ()))}
    return [name for name in varied if name not in free]


def with_enough_seeds(rows: pd.DataFrame, by: Sequence[str]) -> Mask:
    """Leave out an arm's configuration that has few seeds, and under half of its group's most."""
    stratum = codes(rows, ["configuration", *(["arm"] if "arm" in rows else [])])
    seeds = np.bincount(stratum)[stratum]
    most = pd.Series(seeds).groupby(codes(rows, by)).transform("max").to_numpy()
    return (seeds >= FEW_SEEDS) | (2 * seeds >= most)


def in_shared_trials(rows: pd.DataFrame, by: Sequence[str], arms: Collection[str]) -> Mask:
    """In each group, the trials that the most of `arms` share, and the arms that have them all."""
    kept, group = np.zeros(len(rows), bool), codes(rows, by)
    trial, arm = codes(rows, TRIAL), rows["arm"].cat.codes.to_numpy()
    counted = rows["arm"].cat.categories.isin(arms)
    for places in pd.Series(group).groupby(group).indices.values():
        kept[places] = _largest_block(pd.factorize(trial[places])[0], arm[places], counted)
    return kept


def in_shared_contexts(
    rows: pd.DataFrame, settings: Sequence[str], fixed: Sequence[str], arms: Collection[str]
) -> Mask:
    """The values of `fixed` under which the most arms ran with the most values of `settings`."""
    column = codes(rows, [*settings, "arm"])
    counted = np.zeros(column.max(initial=-1) + 1, bool)
    counted[column] = rows["arm"].isin(arms)
    return _largest_block(codes(rows, fixed), column, counted)


def _largest_block(row: NDArray[np.int64], column: NDArray[np.int64], counted: Mask) -> Mask:
    """Of the cells (row, column) of a grid, those in its full block of the most counted columns.

    Between equally wide blocks, that with the first column wins, then the one with more rows.
    """
    if not len(row):
        return np.zeros(0, bool)
    present = np.zeros((row.max() + 1, len(counted)), bool)
    present[row, column] = True
    if not present[:, counted].any():
        counted = np.ones(len(counted), bool)
    packed = pd.DataFrame(np.packbits(present & counted, axis=1))
    pattern = codes(packed, list(packed.columns))
    patterns = (present & counted)[np.unique(pattern, return_index=True)[1]]
    best = np.lexsort((-np.bincount(pattern), ~patterns[:, 0], -patterns.sum(axis=1)))[0]
    rows = np.asarray(present[:, patterns[best]].all(axis=1))
    return rows[row] & np.asarray(present[rows].all(axis=0))[column]
