"""A search space in Optuna's terms."""

import math
import warnings
from collections.abc import Sequence
from typing import Any

import optuna
from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)

from feederlab.support.checked import is_number
from feederlab.sweeps.composing.grammar import Interval

Dimension = Interval | Sequence[Any]


def study(seed: int, at_random: int, pruner: optuna.pruners.BasePruner) -> optuna.Study:
    """A tree-structured Parzen estimator, which starts with so many proposals at random."""
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            sampler = optuna.samplers.TPESampler(
                n_startup_trials=at_random, seed=seed % 2**32, multivariate=True, constant_liar=True
            )
        return optuna.create_study(direction="maximize", sampler=sampler, pruner=pruner)
    finally:
        optuna.logging.set_verbosity(verbosity)


def is_ordered(dimension: Dimension) -> bool:
    return isinstance(dimension, Interval) or all(map(is_number, dimension))


def size(dimension: Dimension) -> float:
    if isinstance(dimension, Interval):
        return dimension.high - dimension.low + 1 if dimension.whole else math.inf
    return len(dimension)


def values(dimension: Dimension) -> Sequence[Any]:
    """All of a dimension whose size is finite."""
    if isinstance(dimension, Interval):
        return range(int(dimension.low), int(dimension.high) + 1)
    return dimension


def distribution(dimension: Dimension) -> BaseDistribution:
    """Optuna's distribution. For a list it draws an index, so that numbers keep their order."""
    if isinstance(dimension, Interval):
        low, high, log, whole = dimension
        return (
            IntDistribution(int(low), int(high), log)
            if whole
            else FloatDistribution(low, high, log)
        )
    if is_ordered(dimension):
        return IntDistribution(0, len(dimension) - 1)
    return CategoricalDistribution(range(len(dimension)))


def value(dimension: Dimension, drawn: Any) -> Any:
    """The setting's value for a draw. A fraction is rounded to 1/10,000 of its interval."""
    if not isinstance(dimension, Interval):
        return dimension[drawn]
    if dimension.whole:
        return drawn
    width = (
        drawn * min(1, dimension.high / dimension.low - 1)
        if dimension.log
        else dimension.high - dimension.low
    )
    return min(max(round(drawn, 4 - math.ceil(math.log10(width))), dimension.low), dimension.high)
