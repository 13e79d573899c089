"""What one run shows against another on the same instance. Positive favours the second."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from feederlab.analysis.estimates import Groups, holm
from feederlab.analysis.rows import TRIAL, Rows, matches, pieces
from feederlab.analysis.sequential import ALPHA, FORFEIT
from feederlab.arms.results import PENALTY
from feederlab.support.arrays import Floats

# Sums of the same terms in another order differ in the last bits.
TIE_PERCENT = 1e-7

Columns = Rows | Mapping[str, Any]


def saving(base: ArrayLike, other: ArrayLike) -> Floats:
    """100 (base - other) / base: the paper's g (eq. 38) and g_iter (eq. 39)."""
    return _percent(np.asarray(base, dtype=float), np.asarray(other, dtype=float), base)


def symmetric_saving(base: ArrayLike, other: ArrayLike) -> Floats:
    """The difference in percent of the two values' mean, so swapping them only turns the sign."""
    base = np.asarray(base, dtype=float)
    other = np.asarray(other, dtype=float)
    return _percent(base, other, (base + other) / 2)


def _percent(base: Floats, other: Floats, whole: ArrayLike) -> Floats:
    with np.errstate(all="ignore"):
        percent = 100 * (base - other) / np.asarray(whole, dtype=float)
    tied = (base == other) | (np.abs(percent) < TIE_PERCENT)
    return np.where(tied, 0.0, np.where(np.isfinite(percent), percent, np.nan))


def _base_cost(base: Columns, other: Columns) -> Floats:
    """NaN unless both answers are feasible."""
    return np.where(base["feasible"] & other["feasible"], base["cost"], np.nan)


def _base_iterations(base: Rows, other: Rows) -> Floats:
    return np.where(base["failed"] | other["failed"], np.nan, base["iterations"])


def _gain(base: Columns, other: Columns) -> Floats:
    return symmetric_saving(_base_cost(base, other), other["cost"])


def _penalised(runs: Columns) -> Floats:
    """One measure for all answers past a limit, whatever penalty their own solver went by."""
    return runs["cost"] + PENALTY * runs["excess"]


def score(base: Columns, other: Columns) -> Floats:
    """The gain if both are feasible; the whole FORFEIT if one alone fails, or alone is feasible.

    Else it is the saving in penalised cost, held within the FORFEIT.
    """
    base_keeps, other_keeps = base["feasible"], other["feasible"]
    failures = base["failed"].astype(float) - other["failed"]
    penalised = np.nan_to_num(symmetric_saving(_penalised(base), _penalised(other)))
    return np.select(
        [failures != 0, base_keeps & other_keeps, base_keeps, other_keeps],
        [FORFEIT * failures, _gain(base, other), -FORFEIT, FORFEIT],
        np.clip(penalised, -FORFEIT, FORFEIT),
    )


_MEASURES: dict[str, Callable[[Rows, Rows], Floats]] = {
    "g": lambda base, other: saving(base["cost"], other["cost"]),
    "g_iter": lambda base, other: saving(_base_iterations(base, other), other["iterations"]),
    "gain": _gain,
    "gain_iter": lambda base, other: symmetric_saving(
        _base_iterations(base, other), other["iterations"]
    ),
    "score": score,
    "base_cost": _base_cost,
}


@dataclass(frozen=True)
class Pairs:
    """Runs row for row beside those that they are compared with."""

    base: Rows
    other: Rows

    @classmethod
    def matching(cls, base: Rows, other: Rows, on: Sequence[str] = TRIAL) -> "Pairs":
        """Each row of `other` that agrees in `on` with one of `base`."""
        found, places = matches(other, base, on)
        return cls(base.take(places), other.take(found))

    def __len__(self) -> int:
        return len(self.other)

    def __getitem__(self, measure: str) -> Floats:
        values = np.empty(len(self))
        base, other = (rows.take(slice(None)) for rows in (self.base, self.other))
        for piece in pieces(len(self)):
            values[piece] = _MEASURES[measure](base.take(piece), other.take(piece))
        return values

    def take(self, chosen: np.ndarray) -> "Pairs":
        return Pairs(self.base.take(chosen), self.other.take(chosen))

    def distinct(self, by: Sequence[str] = ()) -> "Pairs":
        """Where only a third arm's setting is swept, several configurations have the same pair."""
        return self.take(self.other.not_repeated(by, self.other["run"], self.base["run"]))


def paired_statistics(
    groups: Groups, pairs: Pairs, family: ArrayLike, margin: float, tests: int | None = None
) -> pd.DataFrame:
    """Estimates and the verdict per group of `pairs`.

    Groups with the same value in `family` share the 5 %, and Holm's correction runs over them.
    `tests` is the size of a family of which these groups are only a part.
    """
    scores, base_cost = pairs["score"], pairs["base_cost"]
    p_value = pd.Series(groups.test(scores))
    by_family = p_value.groupby(np.asarray(family))
    members = by_family.transform("size").to_numpy(float)
    judged = groups.judge(scores, ALPHA / np.maximum(members, tests or 1), margin)
    return pd.DataFrame(
        {
            "pairs": groups.count(),
            **groups.mean(pairs["g"]).named("g"),
            **groups.mean(pairs["g_iter"]).named("g_iter"),
            "feasible_pairs": groups.count(np.isfinite(base_cost)),
            **groups.mean(pairs["gain"]).named("gain"),
            **groups.mean(pairs["gain_iter"]).named("gain_iter"),
            "wins": groups.count(scores > 0),
            "ties": groups.count(scores == 0),
            "losses": groups.count(scores < 0),
            "p_value": p_value,
            "p_holm": by_family.transform(holm).astype(float),
            "verdict": judged.pop("verdict"),
            **judged,
            "saving": groups.percent_of(base_cost - pairs.other["cost"], base_cost).value,
        }
    )
