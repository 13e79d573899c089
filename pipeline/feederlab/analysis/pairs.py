"""What one run shows against another on the same instance. Positive favours the second."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from feederlab.analysis.estimates import Floats, Groups, holm, verdicts

TRIAL = ["configuration", "seed"]
COMPARED = ["length", "fitness", "feasible", "iterations"]

# What breaking d_max costs in a trial's score, in percent. It is twice a usual difference
# between two GA runs; penalised fitness would let a few such trials drown all the others.
FORFEIT = 10.0

# Sums of the same legs in another order differ in the last bits.
_TIE_PERCENT = 1e-7


def saving(base: ArrayLike, other: ArrayLike) -> Floats:
    """100 (base - other) / base: the paper's g [38] and g_iter [39]."""
    return _percent(np.asarray(base, dtype=float), np.asarray(other, dtype=float), base)


def symmetric_saving(base: ArrayLike, other: ArrayLike) -> Floats:
    """The difference in percent of the two values' mean, so swapping them only turns the sign."""
    base, other = np.asarray(base, dtype=float), np.asarray(other, dtype=float)
    return _percent(base, other, (base + other) / 2)


def _percent(base: Floats, other: Floats, whole: ArrayLike) -> Floats:
    with np.errstate(all="ignore"):
        percent = 100 * (base - other) / np.asarray(whole, dtype=float)
    tied = (base == other) | (np.abs(percent) < _TIE_PERCENT)
    return np.where(tied, 0.0, np.where(np.isfinite(percent), percent, np.nan))


def partners(runs: pd.DataFrame, others: pd.DataFrame, on: Sequence[str]) -> pd.DataFrame:
    """For each row of `runs`, the row of `others` that agrees in `on`, or a row of nulls."""
    found = runs[list(on)].merge(others.drop_duplicates(list(on)), on=list(on), how="left")
    return found.set_index(runs.index)


def compare(base: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    """The measures of each pair of rows; all are NaN where `base` is a row of nulls.

    `g` and `g_iter` are the paper's. `gain` is the symmetric saving in length where both routes
    keep d_max. `score` judges every trial: it is `gain` where there is one, the whole FORFEIT
    where one side alone keeps d_max, and else the saving in fitness, held within the FORFEIT.
    """
    paired = base["feasible"].notna().to_numpy()
    base_keeps = base["feasible"].to_numpy(dtype=float, na_value=np.nan) == 1
    other_keeps = other["feasible"].to_numpy(dtype=bool)
    gain = np.where(
        base_keeps & other_keeps, symmetric_saving(base["length"], other["length"]), np.nan
    )
    penalised = np.nan_to_num(symmetric_saving(base["fitness"], other["fitness"]))
    score = np.select(
        [~paired, base_keeps & other_keeps, base_keeps, other_keeps],
        [np.nan, gain, -FORFEIT, FORFEIT],
        np.clip(penalised, -FORFEIT, FORFEIT),
    )
    measures = {
        "g": saving(base["length"], other["length"]),
        "g_iter": saving(base["iterations"], other["iterations"]),
        "gain": gain,
        "gain_iter": symmetric_saving(base["iterations"], other["iterations"]),
        "score": score,
    }
    return pd.DataFrame(measures, index=other.index)


def paired_statistics(groups: Groups, pairs: pd.DataFrame, family: ArrayLike) -> pd.DataFrame:
    """Estimates and the verdict per group of `compare`'s rows.

    Holm's correction runs over the groups that have the same value in `family`.
    """
    score, test = pairs["score"], groups.test(pairs["score"])
    p_holm = pd.Series(test.p).groupby(np.asarray(family)).transform(holm).to_numpy(dtype=float)
    return pd.DataFrame(
        {
            "pairs": groups.count(score.notna()),
            **groups.mean(pairs["g"]).named("g"),
            **groups.mean(pairs["g_iter"]).named("g_iter"),
            "feasible_pairs": groups.count(pairs["gain"].notna()),
            **groups.mean(pairs["gain"]).named("gain"),
            **groups.mean(pairs["gain_iter"]).named("gain_iter"),
            "wins": groups.count(score > 0),
            "ties": groups.count(score == 0),
            "losses": groups.count(score < 0),
            "p_value": test.p,
            "p_holm": p_holm,
            "verdict": verdicts(p_holm, test.positive, "better", "worse"),
        }
    )


def side_by_side(runs: pd.DataFrame, *arms: str) -> list[pd.DataFrame]:
    """A table per arm of the trials that all of them have, row for row the same trial."""
    tables = [runs[runs["arm"] == arm].set_index(TRIAL) for arm in arms]
    shared = tables[0].index
    for table in tables[1:]:
        shared = shared[shared.isin(table.index)]
    return [table.loc[shared].reset_index() for table in tables]


def best_of(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    """Per trial the run of lower fitness, then of fewer feeders [50], at the cost of both."""
    lead = symmetric_saving(first["fitness"], second["fitness"])
    fewer = second["feeders"].to_numpy(dtype=float) < first["feeders"].to_numpy(dtype=float)
    take_second = (lead > 0) | ((lead == 0) & fewer)
    kept = ("length", "fitness", "feasible", "feeders")
    spent = ("iterations", "solve_seconds")
    return first.assign(
        **{name: first[name].mask(take_second, second[name]) for name in kept},
        **{name: first[name] + second[name] for name in spent},
    )
