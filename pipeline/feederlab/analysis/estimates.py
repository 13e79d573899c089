"""Means, rates and paired tests for every group of a table's rows at once.

The seed is the unit of evidence. Rows with one seed may share ports and random streams, so
within a group they are added up first, and the uncertainty comes from how seeds differ. Where a
group has several configurations, each weighs the same, however many seeds it has.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import stats

from feederlab.analysis import sequential
from feederlab.analysis.sequential import ALPHA, CANNOT_TELL, Floats


class Estimate(NamedTuple):
    """A value per group with its 95 % interval: NaN without data, unbounded with one seed."""

    value: Floats
    low: Floats
    high: Floats

    def named(self, name: str) -> dict[str, Floats]:
        return {name: self.value, f"{name}_low": self.low, f"{name}_high": self.high}


class _Ratio(NamedTuple):
    """A ratio per group with its standard error, and the numbers of seeds and rows behind it."""

    value: Floats
    error: Floats
    seeds: Floats
    rows: Floats


class Groups:
    """The rows of `table` split by the columns `by`; with no columns, all are one group.

    Every method takes a value per row, passes over NaN, and answers in the order of `keys`.
    With `any_time`, the intervals of means, ratios and rates are as wide as it takes to hold at
    every number of seeds at once.
    """

    def __init__(self, table: pd.DataFrame, by: Sequence[str] = (), any_time: bool = False) -> None:
        self._any_time = any_time
        self._group = codes(table, by)
        _, self.first_rows = np.unique(self._group, return_index=True)
        self.keys = table[list(by)].iloc[self.first_rows].reset_index(drop=True)
        seed, seeds = pd.factorize(table["seed"])
        width = max(len(seeds), 1)
        # A cell is one seed of one group; cells are sorted by group.
        cells, self._cell = np.unique(self._group * width + seed, return_inverse=True)
        self._owner = cells // width

        # A stratum is one configuration of one group.
        stratified = "configuration" in table and "configuration" not in by
        self._stratum = codes(table, [*by, "configuration"]) if stratified else self._group
        self._stratum_size = np.bincount(self._stratum)
        group_of = np.zeros(len(self._stratum_size), np.int64)
        group_of[self._stratum] = self._group
        sizes = pd.Series(self._stratum_size).groupby(group_of)
        self._smallest_stratum = sizes.min().to_numpy()
        self._stratum_weight = sizes.transform("max").to_numpy() / self._stratum_size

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
        with np.errstate(invalid="ignore"):
            reach = stats.t.isf(self._tail(seeds), seeds - 1) * error
        reach = np.where(np.isnan(reach), np.inf, reach)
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
        low = np.where(share == 0, 0.0, stats.beta.ppf(self._tail(seeds), hits, misses + 1))
        high = np.where(share == 1, 1.0, stats.beta.isf(self._tail(seeds), hits + 1, misses))
        return Estimate(share, low, high)

    def judge(self, scores: ArrayLike, alpha: ArrayLike, margin: float) -> dict[str, ArrayLike]:
        """The mean score, its confidence sequence at level `alpha`, and the verdict."""
        mean, error, seeds, _ = self._ratio(scores, np.ones(len(self._group)))
        untied = self._per_group(self._per_cell(np.nan_to_num(np.asarray(scores, float))) != 0)
        deviation = error * np.sqrt(np.maximum(seeds - 1, 0))
        sample = mean, deviation, seeds, np.minimum(untied, seeds), alpha
        low, high = sequential.interval(*sample)
        verdicts = sequential.verdicts(low, high, margin)
        needed = np.where(verdicts == CANNOT_TELL, sequential.seeds_needed(*sample, margin), np.nan)
        score = Estimate(mean, low, high).named("score")
        return {**score, "seeds_needed": needed, "verdict": verdicts}

    def test(self, differences: ArrayLike) -> Floats:
        """The two-sided p of Wilcoxon's test on each seed's summed difference, ties left out."""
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
        return np.minimum(2 * one_sided, 1.0)

    def _per_cell(self, values: ArrayLike) -> Floats:
        return np.bincount(self._cell, values, len(self._owner)).astype(float)

    def _per_group(self, values: ArrayLike) -> Floats:
        return np.bincount(self._owner, values, len(self.first_rows)).astype(float)

    def _tail(self, seeds: Floats) -> Floats | float:
        """The chance beyond one end of an interval, at the present number of seeds."""
        if not self._any_time:
            return ALPHA / 2
        with np.errstate(invalid="ignore"):
            t = sequential.radius_per_deviation(seeds, ALPHA) * np.sqrt(seeds - 1)
        return np.nan_to_num(stats.t.sf(t, seeds - 1))

    def _ratio(self, top: ArrayLike, bottom: ArrayLike) -> _Ratio:
        top, bottom = np.asarray(top, dtype=float), np.asarray(bottom, dtype=float)
        known, weight = np.isfinite(top) & np.isfinite(bottom), self._stratum_weight[self._stratum]
        top, bottom = np.where(known, top, 0) * weight, np.where(known, bottom, 0) * weight
        rows, whole = self._per_cell(known), self.total(bottom)
        seeds = np.minimum(self._per_group(rows > 0), self._smallest_stratum)
        with np.errstate(all="ignore"):
            value = np.where(whole != 0, self.total(top) / whole, np.nan)
            residual = np.asarray(top) - value[self._group] * bottom
            # How configurations differ from each other is no uncertainty.
            residual -= (np.bincount(self._stratum, residual) / self._stratum_size)[self._stratum]
            squares = self._per_group(self._per_cell(residual) ** 2)
            error = np.sqrt(squares * seeds / (seeds - 1)) / np.abs(whole)
        return _Ratio(value, error, seeds, self._per_group(rows))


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
