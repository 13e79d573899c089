"""Every arm against the first: per configuration, per value of a setting, and overall."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from feederlab.analysis.estimates import Groups, codes
from feederlab.analysis.pairs import COMPARED, TRIAL, compare, paired_statistics, partners, saving

# The columns of a table of runs that are not settings of the configuration.
_OF_A_RUN = {
    *("configuration", "problem", "arm", "seed", "length", "fitness"),
    *("feasible", "provably_infeasible", "feeders", "iterations", "solve_seconds", "spread"),
    *("proved", "bound", "replayable", "tours", "tour_lengths", "group_wins", "improvements"),
    *("g", "g_iter", "gain", "gain_iter", "score", "gap", "best_proved", "infeasible_instance"),
}


def summarise(runs: pd.DataFrame, arms: Sequence[str]) -> pd.DataFrame:
    """One row per configuration and arm. docs/statistics.md describes the columns."""
    return per_configuration(measure(runs, arms))


def measure(runs: pd.DataFrame, arms: Sequence[str]) -> pd.DataFrame:
    """The runs of `arms`, each with its measures against the first arm and the best route.

    Rows come by configuration, arm and seed, so no sum depends on the order of solving.
    """
    rank = pd.Index(list(arms)).get_indexer(runs["arm"])
    order = np.lexsort((runs["seed"], rank, codes(runs, ["configuration"])))
    runs = runs.iloc[order[rank[order] >= 0]].reset_index(drop=True)
    of_base = runs.loc[runs["arm"].isin(arms[:1]), TRIAL + COMPARED]
    measured = pd.concat([runs, compare(partners(runs, of_base, TRIAL), runs)], axis=1)
    measured["arm"] = pd.Categorical(runs["arm"].astype(str), categories=list(arms), ordered=True)
    return measured.assign(**_against_the_best(runs))


def _against_the_best(runs: pd.DataFrame) -> dict[str, pd.Series]:
    """What any run of an instance found or proved holds for all runs of that instance."""
    instance = codes(runs, ["problem", "seed"])
    length = runs["length"].astype(float).where(runs["feasible"].astype(bool))
    best = length.groupby(instance).transform("min")
    no_route = runs["proved"].isin(["infeasible"]) | runs["provably_infeasible"].astype(bool)
    optimal = runs["proved"].isin(["optimal"]).groupby(instance).transform("any")
    return {
        "gap": pd.Series(0.0 - saving(best, length)),
        "best_proved": optimal.astype(float).where(best.notna()),
        "infeasible_instance": no_route.groupby(instance).transform("any").astype(bool),
    }


def per_configuration(measured: pd.DataFrame) -> pd.DataFrame:
    """The summary. Holm's correction runs across the configurations of each arm."""
    groups = Groups(measured, ["configuration", "arm"])
    settings = [name for name in measured.columns if name not in _OF_A_RUN]
    heads = measured[["configuration", *settings, "arm"]].iloc[groups.first_rows]
    coded = heads.select_dtypes("category")
    heads = heads.astype({name: coded[name].cat.categories.dtype for name in coded})
    heads = heads.reset_index(drop=True).astype({"configuration": str, "arm": str})
    return pd.concat([heads, _statistics(groups, measured, heads["arm"])], axis=1)


def per_setting(measured: pd.DataFrame, settings: Sequence[str]) -> pd.DataFrame:
    """One row per arm and combination of the values of `settings`, pooled over the rest."""
    groups = Groups(measured, [*settings, "arm"])
    table = pd.concat([groups.keys, _statistics(groups, measured, groups.keys["arm"])], axis=1)
    return table.sort_values([*settings, "arm"], ignore_index=True).astype({"arm": str})


def overall(measured: pd.DataFrame) -> pd.DataFrame:
    """One row per arm. Holm's correction runs across the arms after the first."""
    groups = Groups(measured, ["arm"])
    family = groups.keys["arm"].cat.codes > 0
    table = pd.concat([groups.keys, _statistics(groups, measured, family)], axis=1)
    return table.sort_values("arm", ignore_index=True).astype({"arm": str})


def _statistics(groups: Groups, measured: pd.DataFrame, family: pd.Series) -> pd.DataFrame:
    violated = ~measured["feasible"].astype(bool)
    trials = groups.count(np.ones(len(measured)))
    routed = measured["length"].notna()
    own = {
        "trials": trials,
        **groups.mean(measured["length"]).named("length"),
        **groups.mean(measured["feeders"].astype(float).where(routed)).named("m_star"),
        **groups.mean(measured["iterations"]).named("iterations"),
        **groups.rate(violated).named("violation_rate"),
        "proved_infeasible_rate": groups.total(violated & measured["infeasible_instance"]) / trials,
        "missed_rate": groups.total(violated & ~measured["infeasible_instance"]) / trials,
        **groups.mean(measured["gap"]).named("gap"),
        "best_proved_rate": groups.mean(measured["best_proved"]).value,
        "spread": groups.mean(measured["spread"]).value,
        **groups.mean(measured["solve_seconds"]).named("solve_seconds"),
        "replayable": groups.count(measured["replayable"].astype(bool)) == trials,
    }
    return pd.concat([pd.DataFrame(own), paired_statistics(groups, measured, family)], axis=1)
