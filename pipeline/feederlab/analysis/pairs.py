"""What one run shows against another on the same instance. Positive favours the second."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from feederlab.analysis.estimates import Groups, codes, holm
from feederlab.analysis.sequential import ALPHA, FORFEIT, Floats
from feederlab.solvers.interface import PAPER_PENALTY

TRIAL = ["configuration", "seed"]
COMPARED = ["length", "excess", "feasible", "failed", "iterations"]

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


def _penalised(runs: pd.DataFrame) -> Floats:
    """One measure for all routes past d_max, whatever penalty their own solver went by."""
    return runs["length"].to_numpy(float) + PAPER_PENALTY * runs["excess"].to_numpy(float)


def compare(base: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    """The trial and the measures of each pair of rows; they are NaN where `base` is a row of nulls.

    `g` and `g_iter` are the paper's. `gain` is the symmetric saving in length where both routes
    keep d_max, and `base_length` and `saved` are that saving's parts. `score` judges every trial:
    it is `gain` where there is one, the whole FORFEIT where one side alone fails or alone keeps
    d_max, and else the saving in penalised length, held within the FORFEIT.
    """
    paired = base["feasible"].notna().to_numpy()
    base_keeps = base["feasible"].to_numpy(dtype=float, na_value=np.nan) == 1
    other_keeps = other["feasible"].to_numpy(dtype=bool)
    base_length = np.where(base_keeps & other_keeps, base["length"].to_numpy(float), np.nan)
    gain = symmetric_saving(base_length, other["length"])
    penalised = np.nan_to_num(symmetric_saving(_penalised(base), _penalised(other)))
    failed = base["failed"].to_numpy(dtype=float, na_value=0), other["failed"].to_numpy(dtype=float)
    failures = failed[0] - failed[1]
    base_iterations = np.where(failed[0] + failed[1], np.nan, base["iterations"].to_numpy(float))
    score = np.select(
        [~paired, failures != 0, base_keeps & other_keeps, base_keeps, other_keeps],
        [np.nan, FORFEIT * failures, gain, -FORFEIT, FORFEIT],
        np.clip(penalised, -FORFEIT, FORFEIT),
    )
    measures = {
        "g": saving(base["length"], other["length"]),
        "g_iter": saving(base_iterations, other["iterations"]),
        "gain": gain,
        "gain_iter": symmetric_saving(base_iterations, other["iterations"]),
        "score": score,
        "base_length": base_length,
        "saved": base_length - other["length"].to_numpy(float),
    }
    return other[TRIAL].assign(**measures)


def relative_saving(groups: Groups, pairs: pd.DataFrame) -> Floats:
    """Percent of the base's mean length, per configuration, so that no scale outweighs another."""
    scale = pairs["base_length"].groupby(codes(pairs, ["configuration"])).transform("mean")
    scale = scale.where(scale != 0, 1)
    return groups.ratio(100 * pairs["saved"] / scale, pairs["base_length"] / scale).value


def paired_statistics(
    groups: Groups, pairs: pd.DataFrame, family: ArrayLike, margin: float, tests: int | None = None
) -> pd.DataFrame:
    """Estimates and the verdict per group of `compare`'s rows.

    Groups with the same value in `family` share the 5 %, and Holm's correction runs over them.
    `tests` is the size of a family of which these groups are only a part.
    """
    score, p_value = pairs["score"], groups.test(pairs["score"])
    count = groups.count(score.notna())
    members = pd.Series(count > 0).groupby(np.asarray(family)).transform("sum").to_numpy(float)
    p_holm = pd.Series(p_value[count > 0]).groupby(np.asarray(family)[count > 0]).transform(holm)
    adjusted = np.ones(len(count))
    adjusted[count > 0] = p_holm
    judged = groups.judge(score, ALPHA / np.maximum(members, tests or 1), margin)
    return pd.DataFrame(
        {
            "pairs": count,
            **groups.mean(pairs["g"]).named("g"),
            **groups.mean(pairs["g_iter"]).named("g_iter"),
            "feasible_pairs": groups.count(pairs["gain"].notna()),
            **groups.mean(pairs["gain"]).named("gain"),
            **groups.mean(pairs["gain_iter"]).named("gain_iter"),
            "wins": groups.count(score > 0),
            "ties": groups.count(score == 0),
            "losses": groups.count(score < 0),
            "p_value": p_value,
            "p_holm": adjusted,
            "verdict": judged.pop("verdict"),
            **judged,
            "saving": relative_saving(groups, pairs),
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
    """Per trial the run that scores better, else has fewer feeders [50], at the cost of both."""
    lead = compare(first, second)["score"].to_numpy()
    fewer = second["feeders"].to_numpy(dtype=float) < first["feeders"].to_numpy(dtype=float)
    take_second = (lead > 0) | ((lead == 0) & fewer)
    kept = ("length", "excess", "feasible", "failed", "feeders")
    spent = ("iterations", "solve_seconds")
    return first.assign(
        **{name: first[name].mask(take_second, second[name]) for name in kept},
        **{name: first[name] + second[name] for name in spent},
    )
