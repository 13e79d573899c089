"""Means, rates and paired tests for every group of a table's rows at once.

The seed is the unit of evidence. Rows with one seed may share ports and random streams, so
within a group they are added up first, and the uncertainty comes from how seeds differ.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import stats

ALPHA = 0.05
CANNOT_TELL = "cannot tell"

Floats = NDArray[np.float64]


class Estimate(NamedTuple):
    """A value per group with its 95 % interval: NaN without data, unbounded with one seed."""

    value: Floats
    low: Floats
    high: Floats

    def named(self, name: str) -> dict[str, Floats]:
        return {name: self.value, f"{name}_low": self.low, f"{name}_high": self.high}


class PairedTest(NamedTuple):
    """The two-sided p per group, and whether the differences lean above zero."""

    p: Floats
    positive: NDArray[np.bool_]


class Groups:
    """The rows of `table` split by the columns `by`; with no columns, all are one group.

    Every method takes a value per row, passes over NaN, and answers in the order of `keys`.
    """

    def __init__(self, table: pd.DataFrame, by: Sequence[str] = ()) -> None:
        self._group = codes(table, by)
        _, self.first_rows = np.unique(self._group, return_index=True)
        self.keys = table[list(by)].iloc[self.first_rows].reset_index(drop=True)
        seed, seeds = pd.factorize(table["seed"])
        width = max(len(seeds), 1)
        # A cell is one seed of one group; cells are sorted by group.
        cells, self._cell = np.unique(self._group * width + seed, return_inverse=True)
        self._owner = cells // width

    def total(self, values: ArrayLike) -> Floats:
        return self._per_group(self._per_cell(np.nan_to_num(np.asarray(values, dtype=float))))

    def count(self, which: ArrayLike) -> NDArray[np.int64]:
        return self.total(which).astype(np.int64)

    def mean(self, values: ArrayLike) -> Estimate:
        """Student's t interval, on a cluster-robust error where a seed has several rows."""
        return self.ratio(values, np.ones(len(self._group)))

    def ratio(self, top: ArrayLike, bottom: ArrayLike) -> Estimate:
        """sum(top) / sum(bottom), with a t interval from the linearised error."""
        value, error, seeds, _ = self._ratio(top, bottom)
        reach = np.where(seeds > 1, stats.t.isf(ALPHA / 2, seeds - 1) * error, np.inf)
        return Estimate(value, value - reach, value + reach)

    def rate(self, happened: ArrayLike) -> Estimate:
        """A share, with the Clopper-Pearson interval on the effective number of trials.

        That number lies between the number of seeds and of rows (after Korn and Graubard).
        """
        share, error, seeds, rows = self._ratio(happened, np.ones(len(self._group)))
        with np.errstate(all="ignore"):
            trials = np.clip(share * (1 - share) / error**2, seeds, rows)
        trials = np.where(np.isnan(trials), seeds, trials)
        hits, misses = share * trials, (1 - share) * trials
        low = np.where(share == 0, 0.0, stats.beta.ppf(ALPHA / 2, hits, misses + 1))
        high = np.where(share == 1, 1.0, stats.beta.isf(ALPHA / 2, hits + 1, misses))
        return Estimate(share, low, high)

    def test(self, differences: ArrayLike) -> PairedTest:
        """Wilcoxon's signed-rank test on each seed's summed difference; ties are left out."""
        sums = self._per_cell(np.nan_to_num(np.asarray(differences, dtype=float)))
        seeds = self._per_group(np.ones(len(sums)))
        untied = self._per_group(sums != 0)
        above, below = np.ones(len(seeds)), np.ones(len(seeds))
        # Groups of one size make a matrix, which SciPy tests in one call.
        for size in np.unique(seeds[untied > 1]):
            chosen = (seeds == size) & (untied > 1)
            matrix = sums[chosen[self._owner]].reshape(-1, int(size))
            for tail, side in ((above, "greater"), (below, "less")):
                tail[chosen] = stats.wilcoxon(
                    matrix, axis=1, alternative=side, method="asymptotic", correction=True
                ).pvalue
        # The normal approximation must not claim more than n equal signs can show.
        one_sided = np.maximum(np.minimum(above, below), 0.5**untied)
        return PairedTest(np.minimum(2 * one_sided, 1.0), above < below)

    def _per_cell(self, values: ArrayLike) -> Floats:
        return np.bincount(self._cell, values, len(self._owner)).astype(float)

    def _per_group(self, values: ArrayLike) -> Floats:
        return np.bincount(self._owner, values, len(self.first_rows)).astype(float)

    def _ratio(self, top: ArrayLike, bottom: ArrayLike) -> tuple[Floats, Floats, Floats, Floats]:
        """The ratio, its standard error, and the numbers of seeds and rows behind it."""
        top, bottom = np.asarray(top, dtype=float), np.asarray(bottom, dtype=float)
        known = np.isfinite(top) & np.isfinite(bottom)
        tops = self._per_cell(np.where(known, top, 0))
        bottoms = self._per_cell(np.where(known, bottom, 0))
        rows = self._per_cell(known)
        seeds, weight = self._per_group(rows > 0), self._per_group(bottoms)
        with np.errstate(all="ignore"):
            value = np.where(weight != 0, self._per_group(tops) / weight, np.nan)
            squares = self._per_group((tops - value[self._owner] * bottoms) ** 2)
            error = np.sqrt(squares * seeds / (seeds - 1)) / np.abs(weight)
        return value, error, seeds, self._per_group(rows)


def codes(table: pd.DataFrame, by: Sequence[str]) -> NDArray[np.int64]:
    """Number the groups of equal values from 0, in order of first appearance. Null is a value."""
    if not by or table.empty:
        return np.zeros(len(table), dtype=np.int64)
    grouped = table.groupby(list(by), sort=False, dropna=False, observed=True)
    return grouped.ngroup().to_numpy(dtype=np.int64)


def holm(p: ArrayLike) -> Floats:
    """Holm's step-down adjustment of one family of p-values. SciPy does not have it."""
    p = np.asarray(p, dtype=float)
    order = np.argsort(p, kind="stable")
    adjusted = np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1.0)


def verdicts(p: ArrayLike, positive: ArrayLike, above: str, below: str) -> NDArray[np.str_]:
    """`above` or `below` where p is under 5 %, else "cannot tell"."""
    return np.where(np.asarray(p) < ALPHA, np.where(positive, above, below), CANNOT_TELL)
