"""Verdicts that survive a second look: a confidence sequence, and what follows from it.

The interval is the anytime-valid t interval of Lai (1976) and of Wang and Ramdas, "Anytime-valid
t-tests and confidence sequences for Gaussian means with unknown variance". docs/statistics.md
gives the method, its assumptions and its simulated error rates.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from feederlab.analysis.verdict import Verdict
from feederlab.support.arrays import Floats

ALPHA = 0.05

# What breaking a limit costs in a trial's score, in percent. It is twice a usual difference
# between two GA runs; penalised lengths would let a few such trials drown all the others.
FORFEIT = 10.0

# The precision of the mixture over effect sizes. At 4 the interval is tightest near 50 seeds.
_C = 4.0
# The share of alpha that may go to a first streak of equal signs.
_STREAK_SHARE = 1 / 8
_MOST_SEEDS = 1e9


def radius_per_deviation(n: ArrayLike, alpha: ArrayLike) -> Floats:
    """sqrt((1 - r)(n + c) / ((n + c) r - c)) with r = (alpha² c / (n + c))^(1/n), or infinity.

    Times the standard deviation of the n values (divided by n), that is the t interval's radius.
    """
    n = np.asarray(n, dtype=float)
    with np.errstate(all="ignore"):
        one_less_r = -np.expm1(np.log(np.square(alpha) * _C / (n + _C)) / n)
        below = (n + _C) * (1 - one_less_r) - _C
        return np.where((below > 0) & (n > 1), np.sqrt(one_less_r * (n + _C) / below), np.inf)


def interval(
    mean: Floats, deviation: Floats, n: ArrayLike, untied: ArrayLike, alpha: ArrayLike
) -> tuple[Floats, Floats]:
    """The two ends for the mean score of n seeds, of which `untied` are not zero.

    An outcome as likely as ln(1/alpha) / n may not have been seen yet, and it may be a forfeit.
    The end away from zero, which decides `same`, allows for that at this alpha. The other end does
    so at the undivided ALPHA, so that a plain win still shows among hundreds of configurations.
    """
    n, factor = np.asarray(n, dtype=float), radius_per_deviation(n, alpha)
    with np.errstate(all="ignore"):
        radius = np.where(np.isinf(factor), np.inf, deviation * factor)
        outward = np.hypot(radius, -FORFEIT * np.log(alpha) / n)
        inward = np.hypot(radius, -FORFEIT * np.log(ALPHA) / n)
    # A few equal values have no spread, yet they show no more than their signs do.
    signs_suffice = 2 * 0.5 ** np.asarray(untied, dtype=float) <= _STREAK_SHARE * np.asarray(alpha)
    inward = np.where(signs_suffice, inward, np.maximum(inward, np.abs(mean)))
    return mean - np.where(mean > 0, inward, outward), mean + np.where(mean < 0, inward, outward)


def verdicts(low: Floats, high: Floats, margin: float) -> NDArray[np.str_]:
    """Better or worse if an interval excludes zero, else the same if it is within ±`margin`."""
    shown = [low > 0, high < 0, (low >= -margin) & (high <= margin)]
    return np.select(shown, [Verdict.BETTER, Verdict.WORSE, Verdict.SAME], Verdict.CANNOT_TELL)


def seeds_needed(
    mean: Floats,
    deviation: Floats,
    n: ArrayLike,
    untied: ArrayLike,
    alpha: ArrayLike,
    margin: float,
) -> Floats:
    """How many seeds in all would give a verdict, if the next were like those so far.

    NaN where no number would give one.
    """
    n = np.asarray(n, dtype=float)
    with np.errstate(all="ignore"):
        # One seed shows no spread, so the usual one between two GA runs stands in.
        deviation = np.where(n > 1, deviation * np.sqrt(n / (n - 1)), FORFEIT / 2)
        untied_share = np.asarray(untied) / n

    def settled(count: Floats) -> NDArray[np.bool_]:
        ends = interval(mean, deviation, count, untied_share * count, alpha)
        return verdicts(*ends, margin) != Verdict.CANNOT_TELL

    too_few = n
    enough = np.full(n.shape, _MOST_SEEDS)
    possible = settled(enough)
    while (enough - too_few > 1).any():
        middle = np.ceil((too_few + enough) / 2)
        works = settled(middle)
        too_few = np.where(works, too_few, middle)
        enough = np.where(works, middle, enough)
    return np.where(possible, enough, np.nan)


def verdict_on(scores: Floats, alpha: float, margin: float) -> Verdict:
    """From one score for each seed."""
    ends = interval(
        scores.mean(keepdims=True),
        scores.std(keepdims=True),
        len(scores),
        np.count_nonzero(scores),
        alpha,
    )
    return Verdict(verdicts(*ends, margin)[0])
