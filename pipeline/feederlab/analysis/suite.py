"""A suite's statistics: by instance and over all, and the tests whose unit is the instance."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from feederlab.analysis import confounding
from feederlab.analysis.estimates import Groups, holm
from feederlab.analysis.pairs import TIE_PERCENT, Pairs, saving
from feederlab.analysis.rows import Rows, with_arms_as_text
from feederlab.support.arrays import Floats

# The gap of a run without a feasible answer, in percent, unless some answer is worse than that.
NO_ANSWER = 100.0


def gaps_above(reference: Floats, runs: Rows) -> Floats:
    """Each run's percent behind its configuration's reference. No arm gains by having no answer."""
    index = runs["configuration"]
    cost = np.where(runs["feasible"], runs["cost"], np.nan)
    gap = 0.0 - saving(reference[index], cost, runs.kind.sign)
    worst = np.where(np.isnan(reference), np.nan, NO_ANSWER)
    np.fmax.at(worst, index, gap)
    return np.where(np.isnan(gap), worst[index], gap)


def best_found(runs: Rows) -> Floats:
    """For each configuration, the best feasible cost on its problem."""
    lowest = np.full(len(runs.settings), np.nan)
    feasible = runs.take(runs["feasible"])
    np.fmin.at(lowest, feasible["configuration"], runs.kind.sign * feasible["cost"])
    return runs.kind.sign * (
        pd.Series(lowest).groupby(runs.settings["problem"].to_numpy()).transform("min").to_numpy()
    )


def shared_runs(runs: Rows, arms: Collection[str]) -> Rows:
    """The runs in the trials that all these arms have."""
    runs = runs.of_arms(arms)
    return runs.take(confounding.in_shared_trials(runs, (), arms))


def by_instance(runs: Rows) -> pd.DataFrame:
    """A row per configuration and arm.

    The `reference` is the best known cost, else the best of these runs. `mean` and `sd` are null
    unless every run has a feasible answer. `late` counts runs.
    """
    known = runs.settings["best_known"].to_numpy(float)
    reference = np.where(np.isnan(known), best_found(runs), known)
    each = pd.DataFrame(
        {
            "place": runs["configuration"],
            "arm": pd.Categorical.from_codes(runs["arm"], runs.arms),
            "cost": np.where(runs["feasible"], runs["cost"], np.nan),
            "gap": gaps_above(reference, runs),
            "seconds": runs["solve_seconds"],
            "late": runs["late"],
        }
    )
    table = (
        each.groupby(["place", "arm"], observed=True)
        .agg(
            runs=("cost", "size"),
            answers=("cost", "count"),
            best=("cost", "max" if runs.kind.words.maximises else "min"),
            mean=("cost", "mean"),
            sd=("cost", "std"),
            gap=("gap", "mean"),
            gap_sd=("gap", "std"),
            seconds=("seconds", "mean"),
            late=("late", "sum"),
        )
        .reset_index()
        .pipe(with_arms_as_text)
    )
    table.loc[table["answers"] < table["runs"], ["mean", "sd"]] = np.nan
    # No other setting goes into the table, since a user's may be called `best` or `runs`.
    size = runs.kind.size_setting
    heads = runs.settings.reindex(
        columns=["configuration", "instance", size, "time_limit", "best_known"]
    )
    heads = heads.rename(columns={size: "size"}).assign(reference=reference)
    heads = heads.iloc[table.pop("place")]
    return pd.concat([heads.reset_index(drop=True), table], axis=1)


def means(table: pd.DataFrame) -> pd.DataFrame:
    """A row per arm, over the instances that have a reference. Each weighs the same."""
    by_arm = table[table["reference"].notna()].groupby("arm", sort=False)
    columns = [
        c for c in ("reference", "best", "mean", "gap", "seconds", "primal_integral") if c in table
    ]
    found = by_arm[columns].mean()
    found[["best", "mean"]] = found[["best", "mean"]].where(
        by_arm[["best", "mean"]].count().eq(by_arm.size(), axis=0)
    )
    return found.join(by_arm[["runs", "answers", "late"]].sum()).reset_index()


def over_instances(runs: Rows, table: pd.DataFrame) -> pd.DataFrame:
    """A row per arm: the instances that it is best on, and how it does against the baseline.

    An instance counts once, by its mean score, so more seeds do not make the test surer of
    other instances. The p is Wilcoxon's, two-sided, with Holm's correction over the arms.
    """
    gaps = table.pivot_table("gap", "instance", "arm", sort=False)
    leading = gaps.le(gaps.min(axis=1) + TIE_PERCENT, axis=0)
    alone = leading[leading.sum(axis=1) == 1].sum()
    rows = []
    for arm in table["arm"].unique():
        row = {"arm": arm, "instances": table["instance"].nunique(), "best_on": alone.get(arm, 0)}
        pairs = Pairs.matching(runs.of_arms(runs.arms[:1]), runs.of_arms([arm]))
        if arm != runs.arms[0] and len(pairs):
            scores = Groups.of(pairs.other, ["instance"]).mean(pairs["score"]).value.round(7)
            row |= {
                "wins": (scores > 0).sum(),
                "ties": (scores == 0).sum(),
                "losses": (scores < 0).sum(),
            }
            row |= {"score": scores.mean(), "p_value": _signed_rank_p(scores[scores != 0])}
            row["lead"] = _sign_of_the_ranks(scores[scores != 0])
        rows.append(row)
    columns = ["arm", "instances", "best_on", "wins", "ties", "losses", "score", "lead", "p_value"]
    found = pd.DataFrame(rows, columns=columns)
    tested = found["p_value"].dropna()
    return found.assign(p_holm=pd.Series(holm(tested), tested.index))


def _sign_of_the_ranks(untied: Floats) -> float:
    """The side that the signed ranks are on: 1 for the arm, and -1 for the baseline."""
    return float(np.sign(np.sign(untied) @ pd.Series(np.abs(untied)).rank().to_numpy()))


def _signed_rank_p(untied: Floats) -> float:
    """Wilcoxon's p, but no smaller than that many equal signs can show."""
    if len(untied) < 2:
        return 1.0
    from scipy.stats import wilcoxon

    return max(float(wilcoxon(untied).pvalue), 2 * 0.5 ** len(untied))


def profile(table: pd.DataFrame, sign: int = 1) -> pd.DataFrame:
    """The percent by which each arm's mean is behind the best arm's, by configuration.

    This is Dolan and Moré's ratio. It is infinite unless all of the arm's runs have an answer.
    """
    costs = table.pivot(index="configuration", columns="arm", values="mean")
    costs = costs[table["arm"].unique()].dropna(how="all")
    if costs.empty:
        return costs
    best = sign * (sign * costs).min(axis=1)
    above = costs.apply(lambda per_arm: 0.0 - saving(best, per_arm, sign))
    return above.fillna(np.inf)
