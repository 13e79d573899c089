"""Candidates' scores, each weighed with those of its neighbours in the search space.

It is the posterior mean of a Gaussian process (Rasmussen and Williams, 2006, chapters 2 and 5).
Where scores are noisy, that tells good candidates apart with far fewer runs than their own means.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import linalg

from feederlab.support.arrays import Floats

# A mean counts as at most this many standard errors below the best quarter, since a cliff does not
# show that the top is rough.
_FLOOR = 3.0
_OWN_SHARE = 0.02  # of the variance, which a candidate shares with no neighbour
_FIRST_SCALE, _STEP, _PASSES = 0.6, 2.0, 3


class _Means(NamedTuple):
    """Each candidate's mean on each block of instances that it has met, and its variance."""

    candidate: np.ndarray
    block: np.ndarray
    score: Floats
    variance: Floats


def smoothed(scores: Sequence[Floats], gaps: Floats) -> Floats:
    """`scores[c]` are candidate c's on its first instances. Only differences mean anything.

    `gaps[s, a, b]` says how far two candidates are apart in setting s, from 0 to 1.
    """
    if (means := _means_of(scores)) is None:
        return np.array([row.mean() for row in scores])
    squares = np.square(gaps)
    same_block = means.block[:, None] == means.block  # Each block has a level, which is unknown.
    spread = max(means.score.var(), means.variance.min())
    noise = np.diag(means.variance + 1e-6 * spread) + 100 * spread * same_block

    def fitted(scales: Floats) -> tuple[float, Floats]:
        """The log likelihood of a variance and a length for each setting, and the posterior."""
        near = np.exp(-0.5 * np.tensordot(scales[1:] ** -2, squares, 1))
        prior = scales[0] ** 2 * (near + _OWN_SHARE * np.eye(len(scores)))[:, means.candidate]
        factor = linalg.cho_factor(prior[means.candidate] + noise, check_finite=False)
        weights = linalg.cho_solve(factor, means.score, check_finite=False)
        return -0.5 * means.score @ weights - np.log(np.diag(factor[0])).sum(), prior @ weights

    scales = np.array([np.sqrt(spread), *[_FIRST_SCALE] * len(gaps)])
    likelihood, posterior = fitted(scales)
    for place in [*range(len(scales))] * _PASSES:
        for step in (_STEP, 1 / _STEP):
            tried = scales * np.where(np.arange(len(scales)) == place, step, 1)
            fit = fitted(tried)
            if fit[0] > likelihood + 1e-6:
                scales, (likelihood, posterior) = tried, fit
                break
    return posterior


def _means_of(scores: Sequence[Floats]) -> _Means | None:
    """None if there are too few runs to show their noise."""
    blocks, squares, freedom = [], 0.0, 0
    for start, end in pairwise([0, *sorted({len(row) for row in scores})]):
        met = np.array([c for c, row in enumerate(scores) if len(row) >= end])
        table = np.array([scores[c][start:end] for c in met])
        blocks.append((met, table.mean(axis=1), end - start))
        table = table[table.mean(axis=1) >= np.median(table.mean(axis=1))]
        residuals = table - table.mean(axis=0) - table.mean(axis=1, keepdims=True) + table.mean()
        squares += np.square(residuals).sum()
        freedom += (len(table) - 1) * (end - start - 1)
    if not freedom:
        return None
    of_a_run = max(squares / freedom, 1e-6)
    parts = []
    for number, (met, means, count) in enumerate(blocks):
        level = np.quantile(means, 0.75)
        variance = of_a_run / count
        floored = np.maximum(means - level, -_FLOOR * np.sqrt(variance))
        parts.append((met, np.full(len(met), number), floored, np.full(len(met), variance)))
    return _Means(*map(np.concatenate, zip(*parts, strict=True)))
