"""Means, rates and paired tests for every group of a table's rows at once.

Rows with one seed may share their instances and their random streams, so within a group they are
added up first, and the uncertainty comes from how seeds differ. A verdict adds up only those of one
size, since no others share anything. Each configuration weighs the same, however many seeds it has.

Where every configuration has very many seeds, neighbouring ones are added up into batches, and the
uncertainty comes from how those differ. Means and counts stay exact.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import special  # scipy.stats takes a second to import.

from feederlab.analysis import sequential
from feederlab.analysis.rows import Codes, Lazy, Rows, dense, first_indices, pieces
from feederlab.analysis.sequential import ALPHA, Sample
from feederlab.analysis.verdict import Verdict
from feederlab.support.arrays import Floats
from feederlab.sweeps.criteria import FEW_SEEDS, Criteria

_DECIMALS_OF_A_COUNT = 6  # so that 60 trials do not come out as 59.999...
_LEAST_BATCHES = 2**15  # With so many, an error is known to within 1 %.

# A value for each row.
Values = np.ndarray | Lazy


class Estimate(NamedTuple):
    """A value per group with its 95 % interval: NaN without data, unbounded with one seed."""

    value: Floats
    low: Floats
    high: Floats

    def named(self, name: str) -> dict[str, Floats]:
        return {name: self.value, f"{name}_low": self.low, f"{name}_high": self.high}


class Groups:
    """Rows in groups.

    Every method takes a value per row, passes over NaN, and answers in the order of `keys`.
    With `any_time`, the intervals of means, ratios and rates are as wide as it takes to hold at
    every number of seeds at once.
    """

    def __init__(
        self,
        group: Codes,
        seed: Codes,
        stratum: Codes | None = None,
        any_time: bool = False,
        size: np.ndarray | None = None,
        lengths: NDArray[np.int64] | None = None,
    ) -> None:
        """Group rows by a code for each. A stratum is one configuration of one group.

        `size` has the size of each stratum's instances. Without it, all have one size. With
        `lengths`, each code stands for a batch of so many rows, which lie in one of `pieces`.
        """
        self._lengths = np.ones(len(group), np.int64) if lengths is None else lengths
        self._rows, self._starts = int(self._lengths.sum()), self._lengths.cumsum() - self._lengths
        self._group, self._any_time = group, any_time
        self._stratum = group if stratum is None else stratum
        self._stratum_size = _sums(self._stratum, lengths, self._stratum.max(initial=-1) + 1)
        self.size = int(group.max(initial=-1)) + 1
        group_of = group[first_indices(self._stratum)]
        self.fewest_seeds = _extreme(np.minimum, group_of, self._stratum_size, self.size)
        most_seeds = _extreme(np.maximum, group_of, self._stratum_size, self.size)
        self._stratum_weight = most_seeds[group_of] / self._stratum_size
        sizes_of_strata = np.zeros(len(self._stratum_size)) if size is None else size
        self._size_code = np.unique(sizes_of_strata, return_inverse=True)[1]
        # A cell is one seed of one group; cells are sorted by group.
        width = int(seed.max(initial=0)) + 1
        self._cell = dense(group * np.int64(width) + seed, self.size * width)
        self._owner = group[first_indices(self._cell)]
        self.keys = pd.DataFrame(index=range(self.size))

    @classmethod
    def of(cls, rows: Rows, by: Sequence[str] = (), any_time: bool = False) -> "Groups":
        """Split rows by the columns `by`. With no columns, all are one group."""
        in_a_stratum, lengths = rows.series.rows_in(["configuration", "arm"]), None
        together = max(int(in_a_stratum.min()) // _LEAST_BATCHES, 1) if len(rows) else 1
        if together > 1:
            starts = rows.starts(together)
            rows, lengths = rows.take(starts), np.diff(starts, append=len(rows))
        group = rows.codes(by)
        stratum = None if "configuration" in by else rows.codes([*by, "configuration"])
        strata = rows.take(first_indices(group if stratum is None else stratum))
        sizes = rows.settings.get(rows.kind.size_setting, np.ones(len(rows.settings), int))
        size = np.asarray(sizes)[strata["configuration"]]
        groups = cls(group, rows["seed"] // together, stratum, any_time, size, lengths)
        groups.keys = rows.labels(by, first_indices(group))
        return groups

    @classmethod
    def of_one_grid(cls, seeds: int, sizes: Sequence[int]) -> "Groups":
        """One group, with all seeds of a configuration of each size, one after the other."""
        stratum, seed = np.indices((len(sizes), seeds), np.int32).reshape(2, -1)
        return cls(np.zeros_like(seed), seed, stratum, size=np.array(sizes))

    def _by_batch(self, piece: slice, values: np.ndarray, how: np.ufunc = np.add) -> np.ndarray:
        if len(self._starts) == self._rows:
            return values.astype(float)
        first, last = np.searchsorted(self._starts, [piece.start, piece.stop])
        return how.reduceat(values, self._starts[first:last] - piece.start, dtype=float)

    def _sums_of(self, *columns: Values) -> list[Floats]:
        """For each batch, the count of rows with all columns known, and their sums there."""
        found: list[list[Floats]] = [[np.zeros(0)] for _ in range(len(columns) + 1)]
        for piece in pieces(self._rows):
            parts = [np.asarray(column[piece]) for column in columns]
            known = np.logical_and.reduce([np.isfinite(part) for part in parts])
            if known.all():
                count = self._lengths[
                    slice(*np.searchsorted(self._starts, [piece.start, piece.stop]))
                ]
            else:
                count, parts = self._by_batch(piece, known), [np.where(known, p, 0) for p in parts]
            sums = (self._by_batch(piece, part) for part in parts)
            for so_far, values in zip(found, (count, *sums), strict=True):
                so_far.append(values)
        return list(map(np.concatenate, found))

    def total(self, values: Values) -> Floats:
        return _sums(self._group, self._sums_of(values)[1], self.size)

    def count(self, which: Values | None = None) -> NDArray[np.int64]:
        found = _sums(self._group, self._lengths, self.size) if which is None else self.total(which)
        return found.astype(np.int64)

    def mean(self, values: Values) -> Estimate:
        """Student's t interval, on a cluster-robust error where a seed has several rows."""
        return self.ratio(values, None)

    def ratio(self, top: Values, bottom: Values | None) -> Estimate:
        """sum(top) / sum(bottom), with a t interval from the linearised error."""
        value, error, seeds, _ = self._ratio(top, bottom)
        return self._interval(value, error, seeds)

    def _interval(self, value: Floats, error: Floats, seeds: Floats) -> Estimate:
        with np.errstate(invalid="ignore"):
            reach = np.abs(special.stdtrit(seeds - 1, self._tail(seeds))) * error
        reach = np.where(np.isnan(reach), np.inf, reach)
        return Estimate(value, value - reach, value + reach)

    def percent_of(self, parts_of: Values, wholes_of: Values, by_rows: bool = False) -> Estimate:
        """The mean over the configurations of 100 mean(parts) / mean(wholes), with a t interval.

        A mean of each row's own ratio would be biased: a loss is divided by the smaller of two
        values, and a win by the larger. With `by_rows`, a configuration weighs as much as the share
        of its rows that have both values. If one has a part of a whole of 0, there is no mean.
        """
        known, part, whole = self._sums_of(parts_of, wholes_of)
        stratum, group_of = self._stratum, self._group[first_indices(self._stratum)]
        parts, wholes, rows = (_sums(stratum, side, len(group_of)) for side in (part, whole, known))
        with np.errstate(all="ignore"):
            ratios = np.where(parts == 0, 0.0, parts / wholes)
            is_undefined = _sums(group_of, np.isinf(ratios), self.size) > 0
            counts = (rows > 0) & np.isfinite(ratios)
            ratios[~counts] = 0
            weights = counts * (rows / self._stratum_size if by_rows else 1.0)
            weights /= _sums(group_of, weights, self.size)[group_of]
            value = np.where(is_undefined, np.nan, _sums(group_of, weights * ratios, self.size))
            # Each row's part in the linearised error, with Bessel's correction.
            factors = np.where(wholes != 0, weights / wholes * np.sqrt(rows / (rows - 1)), 0)
        whole *= ratios[stratum]
        part -= whole
        part *= np.where(rows > 1, factors, 0)[stratum]
        # A configuration of one row shows no spread, so it is measured against the others.
        is_alone = (known > 0) & (rows == 1)[stratum]
        part[is_alone] = (weights * (ratios - value[group_of]))[stratum[is_alone]]
        error = np.sqrt(self._per_group(np.square(self._per_cell(part))))
        return self._interval(100 * value, 100 * error, self._seeds_with(known))

    def rate(self, happened: Values) -> Estimate:
        """A share, with the Clopper-Pearson interval on the effective number of trials.

        That number lies between the number of seeds and of rows (after Korn and Graubard).
        """
        share, error, seeds, rows = self._ratio(happened, None)
        with np.errstate(all="ignore"):
            trials = np.clip(share * (1 - share) / error**2, seeds, rows)
        trials = np.where(np.isnan(trials), seeds, trials)
        hits, misses = share * trials, (1 - share) * trials
        low = np.where(share == 0, 0.0, special.betaincinv(hits, misses + 1, self._tail(seeds)))
        high = np.where(share == 1, 1.0, special.betainccinv(hits + 1, misses, self._tail(seeds)))
        return Estimate(share, low, high)

    def judge(self, scores: Values, alpha: ArrayLike, criteria: Criteria) -> dict[str, ArrayLike]:
        """The mean score, its interval at level `alpha`, and the verdict."""
        sample = self.sample(scores)
        low, high = sequential.interval(sample, alpha, criteria.planned_seeds)
        verdicts = sequential.verdicts(low, high, criteria.margin)
        is_open = verdicts == Verdict.CANNOT_TELL
        return {
            **Estimate(sample.mean, low, high).named("score"),
            "seeds_needed": sequential.seeds_needed(sample, alpha, criteria, wanted=is_open),
            "verdict": verdicts,
        }

    def sample(self, scores: Values) -> Sample:
        """What a verdict needs of each group's scores. Its configurations weigh the same."""
        known, values = self._sums_of(scores)
        first = first_indices(self._stratum)
        group_of = self._group[first]  # by stratum, as is `column_of`
        count = self._usable_counts(known, group_of)
        known *= (count > 0)[self._stratum]
        values *= known > 0
        with np.errstate(all="ignore"):
            share = np.nan_to_num((count > 0) / _sums(group_of, count > 0, self.size)[group_of])
            means = np.nan_to_num(_sums(self._stratum, values, len(count)) / count)
        has_any = _sums(self._group, known, self.size) > 0
        mean = np.where(has_any, _sums(group_of, share * means, self.size), np.nan)

        # A column is a group's configurations of one size, and a trial is one seed of a column.
        column_of = dense(group_of * np.int64(len(count)) + self._size_code, self.size * len(count))
        columns = column_of.max(initial=-1) + 1
        trial, owner = self._cell, self._owner
        if columns > self.size:
            cells = len(self._owner)
            trial = dense(
                column_of[self._stratum] * np.int64(cells) + self._cell, int(columns) * cells
            )
            owner = column_of[self._stratum[first_indices(trial)]]
        group_of_column = group_of[first_indices(column_of)]
        with np.errstate(all="ignore"):
            averages = np.nan_to_num(
                _sums(trial, values, len(owner)) / _sums(trial, known, len(owner))
            )
            values -= known * means[self._stratum]
            values *= np.nan_to_num(share / count)[self._stratum]
            squares = _sums(owner, np.square(_sums(trial, values, len(owner))), columns)
            seeds = _extreme(np.minimum, column_of[count > 0], count[count > 0], columns)
            # With equal spreads, a column's part of the mean's variance is in proportion to this.
            part = np.square(_sums(column_of, share, columns)) / seeds

            largest = _extreme(np.maximum, group_of_column[owner], np.abs(averages), self.size)
            if len(self._starts) < self._rows:  # A batch's average would hide a rare outcome.
                largest = self.largest_size(scores)

            def over_columns(per_column: Floats) -> Floats:
                return _sums(group_of_column, np.where(np.isnan(seeds), 0, per_column), self.size)

            return Sample(
                mean=mean,
                error=np.sqrt(over_columns(squares * seeds / (seeds - 1))),
                # Satterthwaite's, which for K columns of n seeds is K (n - 1).
                freedom=np.square(over_columns(part)) / over_columns(np.square(part) / (seeds - 1)),
                trials=(1 / over_columns(part)).round(_DECIMALS_OF_A_COUNT),
                largest=largest,
                untied=_sums(group_of_column[owner], averages != 0, self.size),
                seeds=self.fewest_seeds,
                most_seeds=_extreme(np.maximum, group_of, self._stratum_size, self.size),
            )

    def largest_size(self, values: Values) -> Floats:
        """The largest value, whatever its sign."""
        parts = [self._by_batch(p, np.abs(values[p]), np.fmax) for p in pieces(self._rows)]
        return _extreme(np.fmax, self._group, np.concatenate([[], *parts]), self.size)

    def _usable_counts(self, known: Floats, group_of: Codes) -> Floats:
        """How many values each stratum has; 0 if so few that they would only widen the interval."""
        count = _sums(self._stratum, known, len(group_of))
        most = _extreme(np.maximum, group_of, count, self.size)[group_of]
        return np.where((count >= FEW_SEEDS) | (2 * count >= most), count, 0)

    def test(self, differences: Values) -> Floats:
        """The two-sided p of Wilcoxon's test on each seed's summed difference, ties left out."""
        sums = self._per_cell(self._sums_of(differences)[1])
        untied = self._per_group(sums != 0)
        owner, sums = self._owner[sums != 0], sums[sums != 0]
        ranks = pd.Series(np.abs(sums)).groupby(owner).rank().to_numpy()
        # The sum of signed ranks has mean 0 and the variance below, ties included. It moves in 2s.
        signed, variance = (
            _sums(owner, weights, self.size) for weights in (np.sign(sums) * ranks, ranks**2)
        )
        z = np.maximum(np.abs(signed) - 1, 0) / np.sqrt(np.maximum(variance, 1))
        p = 2 * special.ndtr(-z)
        # The normal approximation must not claim more than n equal signs can show.
        return np.clip(p, np.minimum(2 * 0.5**untied, 1), 1)

    def _per_cell(self, values: np.ndarray) -> Floats:
        return _sums(self._cell, values, len(self._owner))

    def _per_group(self, values: np.ndarray | None) -> Floats:
        return _sums(self._owner, values, self.size)

    def _seeds_with(self, known: Floats) -> Floats:
        seeds = _extreme(np.maximum, self._cell, known, len(self._owner))
        return np.minimum(self._per_group(seeds), self.fewest_seeds)

    def _tail(self, seeds: Floats) -> Floats | float:
        """The chance beyond one end of an interval, at the present number of seeds."""
        if not self._any_time:
            return ALPHA / 2
        t = sequential.any_time_quantile(seeds - 1, ALPHA)
        return np.nan_to_num(special.stdtr(seeds - 1, -t))

    def _ratio(self, top: Values, bottom: Values | None) -> tuple[Floats, ...]:
        """Each group's ratio, or mean without `bottom`, with its error, seeds and rows."""
        known, above, *rest = self._sums_of(top, *([] if bottom is None else [bottom]))
        weight = self._stratum_weight[self._stratum]
        above, below = weight * above, weight * (rest[0] if rest else known)
        seeds = self._seeds_with(known)
        whole = _sums(self._group, below, self.size)
        with np.errstate(all="ignore"):
            value = np.where(whole != 0, _sums(self._group, above, self.size) / whole, np.nan)
            residual = above - below * value[self._group]
            # How configurations differ from each other is no uncertainty.
            strata = self._stratum_size
            usual = _sums(self._stratum, residual, len(strata)) / strata
            residual -= self._lengths * usual[self._stratum]
            squares = self._per_group(np.square(self._per_cell(residual)))
            error = np.sqrt(squares * seeds / (seeds - 1)) / np.abs(whole)
        return value, error, seeds, _sums(self._group, known, self.size)


def _sums(codes: Codes, values: np.ndarray | None, size: int) -> Floats:
    """The sum of `values`, or the count, for each code."""
    return np.bincount(codes, values, size).astype(float, copy=False)


def _extreme(which: np.ufunc, codes: Codes, values: Floats, size: int) -> Floats:
    """The least or the greatest of `values` for each code, or NaN for a code that has none."""
    found = np.full(size, np.nan)
    found[codes] = values
    which.at(found, codes, values)
    return found


def holm(p: ArrayLike) -> Floats:
    """Holm's step-down adjustment of one family of p-values. SciPy does not have it."""
    p = np.asarray(p, dtype=float)
    order = np.argsort(p, kind="stable")
    adjusted = np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1.0)
