"""Verdicts that survive any number of looks, and that the usual ten seeds can reach.

At the planned number of seeds the interval is Student's. At any other it is the anytime-valid t
interval of Lai (1976) and of Wang and Ramdas, "Anytime-valid t-tests and confidence sequences for
Gaussian means with unknown variance". docs/reference/statistics.md has the method and its
error rates.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from feederlab.analysis.verdict import Verdict
from feederlab.support.arrays import Floats
from feederlab.sweeps.criteria import FEW_SEEDS, Criteria

ALPHA = 0.05

# What breaking a limit costs in a trial's score, in percent. It is twice a usual difference
# between two GA runs; penalised lengths would let a few such trials drown all the others.
FORFEIT = 10.0

PLANNED_SHARE = 0.6  # of alpha, for the one look at the planned number of seeds
_STREAK_SHARE = 1 / 8  # of alpha, for a first streak of equal signs
_PRECISION = 4.0  # of Lai's mixture over effect sizes. At 4 it is tightest near 50 values.
# After so many trials without a forfeit, none is expected any more: 0.95 ** 60 < 5 %.
_ENOUGH_TRIALS = 60
_LEAST_UNSEEN = 0.25  # so that ties alone do not give an interval without width

_CHANCE_TO_SETTLE = 0.9
_MOST_SEEDS, _COUNTS_TRIED = 100_000, 200
_COMPARISONS_AT_ONCE = 2000


class Sample(NamedTuple):
    """The scores of some comparisons, with a value per comparison in each field.

    A column is the configurations that share their randomness. They are averaged within a seed,
    and that average counts as one trial here.

    Attributes:
        error: The standard error of the mean, from how the seeds of each column differ.
        freedom: The degrees of freedom of that error.
        trials: How many there are, or how many they are worth if the columns are unequal.
        largest: The largest score, whatever its sign.
        untied: How many scores are not zero.
        seeds: The fewest that any of the configurations has, and `most_seeds` the most.
    """

    mean: Floats
    error: Floats
    freedom: Floats
    trials: Floats
    largest: Floats
    untied: Floats
    seeds: Floats
    most_seeds: Floats


def any_time_quantile(freedom: ArrayLike, alpha: ArrayLike) -> Floats:
    """What takes the place of Student's quantile in Lai's sequence. It is infinite at first.

    With n = freedom + 1 and r = (alpha² c / (n + c))^(1/n), its square is
    freedom (1 - r)(n + c) / ((n + c) r - c).
    """
    n = np.asarray(freedom, dtype=float) + 1
    with np.errstate(all="ignore"):
        one_less_r = -np.expm1(np.log(np.square(alpha) * _PRECISION / (n + _PRECISION)) / n)
        below = (n + _PRECISION) * (1 - one_less_r) - _PRECISION
        quantile = np.sqrt((n - 1) * one_less_r * (n + _PRECISION) / below)
    return np.where((below > 0) & (n > 1), quantile, np.inf)


def radius(sample: Sample, alpha: ArrayLike, planned: int | None) -> Floats:
    """Half the width of the interval around the mean. It is infinite where nothing is known."""
    alpha = np.broadcast_to(alpha, sample.seeds.shape)
    for_the_plan = alpha * (PLANNED_SHARE if planned else 0)
    quantile = any_time_quantile(sample.freedom, alpha - for_the_plan)
    as_planned = (sample.seeds == planned) & (sample.most_seeds == planned)
    quantile[as_planned] = -special.stdtrit(
        sample.freedom[as_planned], for_the_plan[as_planned] / 2
    )

    # An outcome may be so rare that it has not been seen yet. This is how large it may be.
    unseen = np.maximum(
        sample.largest, np.where(sample.trials < _ENOUGH_TRIALS, FORFEIT, _LEAST_UNSEEN)
    )
    with np.errstate(all="ignore"):
        found = np.hypot(quantile * sample.error, unseen * (1 - np.log(alpha)) / sample.trials)
    found = np.where(np.isnan(found), np.inf, found)
    # A few equal values have no spread, yet they show no more than their signs do.
    signs_suffice = 2 * 0.5**sample.untied <= _STREAK_SHARE * alpha
    return np.where(signs_suffice, found, np.maximum(found, np.abs(sample.mean)))


def interval(sample: Sample, alpha: ArrayLike, planned: int | None) -> tuple[Floats, Floats]:
    reach = radius(sample, alpha, planned)
    return sample.mean - reach, sample.mean + reach


def verdicts(low: Floats, high: Floats, margin: float) -> NDArray[np.str_]:
    """Better or worse if an interval excludes zero, else the same if it is within ±`margin`."""
    shown = [low > 0, high < 0, (low >= -margin) & (high <= margin)]
    return np.select(shown, [Verdict.BETTER, Verdict.WORSE, Verdict.SAME], Verdict.CANNOT_TELL)


def seeds_needed(
    sample: Sample, alpha: ArrayLike, criteria: Criteria, wanted: NDArray[np.bool_]
) -> Floats:
    """The fewest seeds in all that will probably give each `wanted` comparison a verdict.

    It is NaN with few seeds, where it would be a guess, and where 100,000 would not do.
    """
    needed = np.full(len(sample.seeds), np.nan)
    alpha = np.broadcast_to(alpha, needed.shape)
    indices = np.flatnonzero(wanted & (sample.seeds >= FEW_SEEDS) & np.isfinite(sample.error))
    for start in range(0, len(indices), _COMPARISONS_AT_ONCE):
        batch = indices[start : start + _COMPARISONS_AT_ONCE]
        as_rows = Sample(*(field[batch, None] for field in sample))
        needed[batch] = _fewest_that_settle(as_rows, alpha[batch, None], criteria)
    return needed


def _fewest_that_settle(now: Sample, alpha: Floats, criteria: Criteria) -> Floats:
    """Try counts of seeds, a column each, for the comparisons in the rows."""
    next_seed = now.seeds + 1
    tried = np.geomspace(
        next_seed[:, 0], np.maximum(next_seed[:, 0], _MOST_SEEDS), _COUNTS_TRIED, axis=1
    )
    counts = np.hstack([tried.round(), np.maximum(next_seed, criteria.planned_seeds or 0)])
    growth = counts / now.seeds
    then = Sample(
        mean=np.zeros(counts.shape),
        error=now.error / np.sqrt(growth),
        freedom=now.freedom * (counts - 1) / (now.seeds - 1),
        trials=now.trials * growth,
        largest=now.largest,
        untied=now.untied * growth,
        seeds=counts,
        most_seeds=np.maximum(counts, now.most_seeds),
    )
    # A mean stays undecided if its size lies between these two.
    outer = radius(then, alpha, criteria.planned_seeds)
    inner = np.clip(criteria.margin - outer, 0, outer)
    # Where the mean will be is as uncertain as the present trials leave it.
    drift = now.error * np.sqrt(1 - 1 / growth) + 1e-12

    def chance_below(score: Floats) -> Floats:
        return special.stdtr(now.freedom, (score - now.mean) / drift)

    undecided = (
        chance_below(outer) - chance_below(inner) + chance_below(-inner) - chance_below(-outer)
    )
    fewest = np.where(undecided <= 1 - _CHANCE_TO_SETTLE, counts, np.inf).min(axis=1)
    return np.where(np.isfinite(fewest), fewest, np.nan)
