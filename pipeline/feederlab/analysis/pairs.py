"""What one run shows against another on the same instance. Positive favours the second."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from feederlab.analysis.estimates import Estimate, Groups, holm
from feederlab.analysis.rows import TRIAL, Lazy, Mask, Rows, matches, pieces
from feederlab.analysis.sequential import ALPHA, FORFEIT
from feederlab.arms.results import PENALTY
from feederlab.support.arrays import Floats
from feederlab.sweeps.criteria import Criteria

# Sums of the same terms in another order differ in the last bits.
TIE_PERCENT = 1e-7

# What a run loses if it has no answer: as much as an infinitely dear one would.
NO_ANSWER = 200.0

Columns = Rows | Mapping[str, Any]


def saving(base: ArrayLike, other: ArrayLike, sign: int = 1) -> Floats:
    """100 (base - other) / base. Never average it over pairs of runs: see `Groups.percent_of`."""
    return _percent(
        np.asarray(base, dtype=float), np.asarray(other, dtype=float), sign * np.asarray(base)
    )


def symmetric_saving(base: ArrayLike, other: ArrayLike, sign: int = 1) -> Floats:
    """The difference in percent of the two values' mean, so swapping them only turns the sign."""
    base = np.asarray(base, dtype=float)
    other = np.asarray(other, dtype=float)
    return _percent(base, other, (base + other) / (2 * sign))


def _percent(base: Floats, other: Floats, whole: ArrayLike) -> Floats:
    with np.errstate(all="ignore"):
        percent = 100 * (base - other) / np.asarray(whole, dtype=float)
    tied = (base == other) | (np.abs(percent) < TIE_PERCENT)
    return np.where(tied, 0.0, np.where(np.isfinite(percent), percent, np.nan))


def _base_cost(base: Columns, other: Columns) -> Floats:
    """The baseline's cost, or NaN unless both answers are feasible."""
    return np.where(base["feasible"] & other["feasible"], base["cost"], np.nan)


def _base_iterations(base: Rows, other: Rows) -> Floats:
    """The baseline's iterations, or NaN unless both runs have an answer and a count."""
    has_none = (base["iterations"] == 0) | (other["iterations"] == 0)
    return np.where(np.isnan(base["cost"] + other["cost"]) | has_none, np.nan, base["iterations"])


def _gain(base: Columns, other: Columns, sign: int) -> Floats:
    """`sign` is the kind's, here and below."""
    return symmetric_saving(_base_cost(base, other), other["cost"], sign)


def _penalised(runs: Columns) -> Floats:
    """The cost with one penalty for all answers past a limit, whatever their solver's own was."""
    return runs["cost"] + PENALTY * runs["excess"].astype(float)


def score(base: Columns, other: Columns, sign: int = 1) -> Floats:
    """The scores of trials of one configuration."""
    gains = _gain(base, other, sign)
    usual = float(np.nanmean(gains)) if np.isfinite(gains).any() else np.nan
    return _with_fair_forfeits(_plain_score(base, other, sign), gains, usual)


def _plain_score(base: Columns, other: Columns, sign: int) -> Floats:
    """The gain if both are feasible, and else the first of these that applies.

    - Against a feasible answer, a run with no answer at all has NO_ANSWER.
    - A run that alone fails, or is alone infeasible, loses the FORFEIT.
    - Between two infeasible answers it is the gain in penalised cost, held within the FORFEIT.
      Where it is not known how far they are past their limits, they tie.
    """
    base_keeps, other_keeps = base["feasible"], other["feasible"]
    if (base_keeps & other_keeps).all():
        return _gain(base, other, sign)
    failures = base["failed"].astype(float) - other["failed"]
    penalised = np.nan_to_num(symmetric_saving(_penalised(base), _penalised(other), sign))
    cases = [
        (base_keeps & other_keeps, _gain(base, other, sign)),
        (base_keeps, np.where(np.isnan(other["cost"]), -NO_ANSWER, -FORFEIT)),
        (other_keeps, np.where(np.isnan(base["cost"]), NO_ANSWER, FORFEIT)),
        (failures != 0, FORFEIT * failures),
    ]
    conditions, scores = zip(*cases, strict=True)
    return np.select(conditions, scores, np.clip(penalised, -FORFEIT, FORFEIT))


def _with_fair_forfeits(scores: Floats, gains: Floats, usual: Floats | float) -> Floats:
    """Raise each forfeit to the `usual` loss in its configuration's feasible trials, if more.

    An arm that is far behind must not gain by breaking a limit.
    """
    is_a_forfeit = np.isnan(gains) & (np.abs(scores) == FORFEIT)
    return np.where(is_a_forfeit & (usual * np.sign(scores) > FORFEIT), usual, scores)


_MEASURES: dict[str, Callable[[Rows, Rows], Floats]] = {
    "saving": lambda base, other: saving(base["cost"], other["cost"], base.kind.sign),
    "gain": lambda base, other: _gain(base, other, base.kind.sign),
    "gain_iter": lambda base, other: symmetric_saving(
        _base_iterations(base, other), other["iterations"]
    ),
    "plain_score": lambda base, other: _plain_score(base, other, base.kind.sign),
    "base_cost": _base_cost,
    "base_iterations": _base_iterations,
}


@dataclass(frozen=True)
class Pairs:
    """Runs row for row beside those that they are compared with."""

    base: Rows
    other: Rows

    @classmethod
    def matching(cls, base: Rows, other: Rows, on: Sequence[str] = TRIAL) -> "Pairs":
        """Each row of `other` that agrees in `on` with one of `base`."""
        found, indices = matches(other, base, on)
        return cls(base.take(indices), other.take(found))

    def __len__(self) -> int:
        return len(self.other)

    def __getitem__(self, measure: str) -> Floats:
        if measure == "score":
            return self._scores
        if len(self.other.pieces) > 1:
            return self.lazy(measure).whole(len(self), float)
        return _MEASURES[measure](self.base, self.other)

    def lazy(self, values: str | Callable[["Pairs"], np.ndarray]) -> Lazy:
        """A measure by its name, or any function of pairs."""
        return Lazy(list(map(Pairs, self.base.pieces, self.other.pieces)), values)

    @cached_property
    def _scores(self) -> Floats:
        scores, gains = self["plain_score"], self.lazy("gain")
        if (scores > FORFEIT).any() or (scores < -FORFEIT).any():  # Else no mean is that far.
            by = ["configuration", "arm"]
            usual, codes = Groups.of(self.other, by).mean(gains).value, self.other.codes(by)
            for piece in pieces(len(self)) if (np.abs(usual) > FORFEIT).any() else ():
                scores[piece] = _with_fair_forfeits(
                    scores[piece], gains[piece], usual[codes[piece]]
                )
        return scores

    def g(self, groups: Groups, chosen: Mask | None = None) -> Estimate:
        """The paper's g (eq. 38) as its tables have it: from the means, where both have a cost."""
        return self._saving(groups, "cost", lambda p: p.base["cost"], chosen)

    def g_iter(self, groups: Groups, chosen: Mask | None = None) -> Estimate:
        """The paper's g_iter (eq. 39), which is g on iterations."""
        return self._saving(groups, "iterations", lambda p: p["base_iterations"], chosen)

    def _saving(
        self, groups: Groups, column: str, base: Callable[["Pairs"], Floats], chosen: Mask | None
    ) -> Estimate:
        bases = self.lazy(base)
        whole = bases if chosen is None else np.where(chosen, bases.whole(len(self), float), np.nan)
        sign = self.base.kind.sign if column == "cost" else 1
        return groups.percent_of(self.lazy(lambda p: sign * (base(p) - p.other[column])), whole)

    def take(self, chosen: np.ndarray) -> "Pairs":
        other = self.other.take(chosen)
        return self if other is self.other else Pairs(self.base.take(chosen), other)

    def distinct(self, by: Sequence[str] = ()) -> "Pairs":
        """Drop repeated pairs, which arise where only a third arm's setting is swept."""
        return self.take(self.other.not_repeated(by, self.base))


def beyond_the_score(groups: Groups, pairs: Pairs, criteria: Criteria) -> pd.DataFrame:
    """What the sentences on a verdict add. The groups share the 5 %.

    That is how large a score was seen, and a second verdict on the trials in which both arms are
    feasible. It is told once there is a trial in which only one is, or only one fails.
    """
    is_forfeited = np.zeros(len(pairs), bool)
    for column in ("feasible", "failed"):
        is_forfeited |= pairs.base.mask(column) != pairs.other.mask(column)
    alone = groups.judge(pairs.lazy("gain"), ALPHA / max(groups.size, 1), criteria)
    return pd.DataFrame(
        {
            "seeds": groups.fewest_seeds,
            "largest_score": groups.largest_size(pairs["score"]),
            "largest_gain": groups.largest_size(pairs.lazy("gain")),
            "against_zero": groups.count(pairs.lazy(lambda p: np.abs(p["gain"]) == NO_ANSWER)),
            "forfeits": groups.count(is_forfeited),
            "forfeits_lost": groups.count(is_forfeited & (pairs["score"] < 0)),
            **{
                f"feasible_{name}": alone[name]
                for name in ("score", "score_low", "score_high", "verdict")
            },
        }
    )


def paired_statistics(
    groups: Groups, pairs: Pairs, family: ArrayLike, criteria: Criteria, tests: int | None = None
) -> pd.DataFrame:
    """Estimates and the verdict per group of `pairs`.

    Groups with the same value in `family` share the 5 %, and Holm's correction runs over them.
    `tests` is the size of a family of which these groups are only a part.
    """
    scores, base_cost = pairs["score"], pairs.lazy("base_cost")
    p_value = pd.Series(groups.test(scores))
    by_family = p_value.groupby(np.asarray(family))
    members = by_family.transform("size").to_numpy(float)
    judged = groups.judge(scores, ALPHA / np.maximum(members, tests or 1), criteria)
    return pd.DataFrame(
        {
            "pairs": groups.count(),
            **pairs.g(groups).named("g"),
            **pairs.g_iter(groups).named("g_iter"),
            "feasible_pairs": groups.count(pairs.lazy(lambda p: np.isfinite(p["base_cost"]))),
            **groups.mean(pairs.lazy("gain")).named("gain"),
            **groups.mean(pairs.lazy("gain_iter")).named("gain_iter"),
            "wins": groups.count(scores > 0),
            "ties": groups.count(scores == 0),
            "losses": groups.count(scores < 0),
            "p_value": p_value,
            "p_holm": by_family.transform(holm).astype(float),
            "verdict": judged.pop("verdict"),
            **judged,
            "saving": groups.percent_of(
                pairs.lazy(lambda p: p.base.kind.sign * (p["base_cost"] - p.other["cost"])),
                base_cost,
                by_rows=True,
            ).value,
        }
    )
