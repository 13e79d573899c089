"""Each run against the baseline and the best route, and the figures of each configuration."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from feederlab.analysis.estimates import Groups, codes
from feederlab.analysis.pairs import COMPARED, TRIAL, compare, paired_statistics, partners, saving
from feederlab.analysis.sequential import CANNOT_TELL


def measure(runs: pd.DataFrame, arms: Sequence[str]) -> pd.DataFrame:
    """The runs of `arms`, each with its measures against the first arm and the best route.

    Rows come by configuration, arm and seed, so no sum depends on the order of solving.
    """
    rank = pd.Index(list(arms)).get_indexer(runs["arm"])
    order = np.lexsort((runs["seed"], rank, codes(runs, ["configuration"])))
    runs = runs.iloc[order[rank[order] >= 0]].reset_index(drop=True)
    of_base = runs.loc[runs["arm"].isin(arms[:1]), [*TRIAL, *COMPARED, "run", "solve_seconds"]]
    base = partners(runs, of_base, TRIAL)
    return runs.assign(
        **compare(base, runs).drop(columns=TRIAL),
        **_against_the_best(runs),
        base_run=base["run"],
        base_seconds=base["solve_seconds"],
        arm=pd.Categorical(runs["arm"].astype(str), categories=list(arms), ordered=True),
    )


def _against_the_best(runs: pd.DataFrame) -> dict[str, pd.Series]:
    """What any run of an instance found or proved holds for all runs of that instance."""
    instance = codes(runs, ["problem", "seed"])
    length = runs["length"].astype(float).where(runs["feasible"].astype(bool))
    best = length.groupby(instance).transform("min")
    no_route = runs["proved"].isin(["infeasible"]) | runs["provably_infeasible"].astype(bool)
    optimal = runs["proved"].isin(["optimal"]).groupby(instance).transform("any")
    # The only run of an instance is its best, which says nothing unless it is proved to be.
    by_instance = runs["run"].where(~runs["failed"]).groupby(instance)
    has_reference = optimal | (by_instance.transform("min") != by_instance.transform("max"))
    return {
        "gap": pd.Series(0.0 - saving(best, length)).where(has_reference),
        "best_proved": optimal.astype(float).where(best.notna()),
        "infeasible_instance": no_route.groupby(instance).transform("any").astype(bool),
    }


def per_configuration(
    measured: pd.DataFrame, settings: Sequence[str], margin: float, tests: int | None = None
) -> pd.DataFrame:
    """The summary: a row per configuration and arm. An arm's configurations share the 5 %.

    `tests` is the number of configurations, if `measured` has only some of the study's.
    """
    groups = Groups(measured, ["configuration", "arm"])
    heads = measured[["configuration", *settings, "arm"]].iloc[groups.first_rows]
    is_base = (heads["arm"].cat.codes == 0).to_numpy()
    coded = heads.select_dtypes("category")
    heads = heads.astype({name: coded[name].cat.categories.dtype for name in coded})
    heads = heads.reset_index(drop=True).astype({"configuration": str, "arm": str})
    paired = paired_statistics(groups, measured, heads["arm"], margin, tests)
    # The baseline against itself is no comparison.
    paired.loc[is_base, ["score_low", "score_high", "seeds_needed"]] = np.nan
    paired.loc[is_base, "verdict"] = CANNOT_TELL
    return pd.concat([heads, own_statistics(groups, measured), paired], axis=1).assign(
        failures=groups.count(measured["failed"])
    )


def own_statistics(groups: Groups, measured: pd.DataFrame) -> pd.DataFrame:
    """What each group's runs show by themselves."""
    solved, proved = ~measured["failed"], measured["infeasible_instance"]
    violated = (~measured["feasible"].astype(bool)).astype(float).where(solved)
    routed = measured["length"].notna()
    own = {
        "trials": groups.count(solved),
        **groups.mean(measured["length"]).named("length"),
        **groups.mean(measured["feeders"].astype(float).where(routed)).named("m_star"),
        **groups.mean(measured["iterations"].where(solved)).named("iterations"),
        **groups.rate(violated).named("violation_rate"),
        "proved_infeasible_rate": groups.mean(violated * proved).value,
        "missed_rate": groups.mean(violated * ~proved).value,
        **groups.mean(measured["gap"]).named("gap"),
        "best_proved_rate": groups.mean(measured["best_proved"]).value,
        "spread": groups.mean(measured["spread"]).value,
        **groups.mean(measured["solve_seconds"]).named("solve_seconds"),
        "replayable": groups.count(~measured["replayable"].astype(bool)) == 0,
    }
    return pd.DataFrame(own)
