"""Each run against the best answer of its instance, and the statistics of each configuration."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from feederlab.analysis.estimates import Groups
from feederlab.analysis.pairs import Pairs, paired_statistics, saving
from feederlab.analysis.rows import Rows, any_of, pieces, with_arms_as_text
from feederlab.analysis.suite import gaps_above
from feederlab.analysis.verdict import Verdict
from feederlab.sweeps.criteria import Criteria

PAIR_COUNTS = ("pairs", "feasible_pairs", "wins", "ties", "losses")


def measure(runs: Rows) -> Rows:
    """All runs, with what any run of their instance has found or proved."""
    instance = runs.codes(["problem", "seed"])
    feasible = runs["feasible"]
    solved = ~runs["failed"]
    best = np.full(instance.max(initial=-1) + 1, np.nan)
    np.fmin.at(best, instance[feasible], runs["cost"][feasible])
    gap = np.empty(len(runs))
    for piece in pieces(len(runs)):
        gap[piece] = 0.0 - saving(best[instance[piece]], runs["cost"][piece])
    # The only run of an instance is its best, which says nothing unless it is proved to be.
    optimal = any_of(instance, runs["optimal"])
    some_run = np.zeros(len(best), np.int32)
    some_run[instance[solved]] = runs["run"][solved]
    has_reference = optimal | any_of(instance, solved & (runs["run"] != some_run[instance]))
    gap[~(feasible & has_reference)] = np.nan
    found = {
        "gap": gap,
        "has_answer": np.isfinite(best)[instance],
        "optimal": optimal,
        "provably_infeasible": any_of(instance, runs["provably_infeasible"]),
    }
    return Rows({**runs.columns, **found}, runs.settings, runs.arms, runs.seeds, runs.kind)


def per_configuration(
    measured: Rows, settings: Sequence[str], criteria: Criteria, tests: int | None = None
) -> pd.DataFrame:
    """The summary: a row per configuration and arm. An arm's configurations share the 5 %.

    `tests` is the number of configurations, if `measured` has only some of the study's.
    """
    tables = [_of_arm(measured, arm, criteria, tests) for arm in measured.arms]
    table = pd.concat([table for table in tables if len(table)] or tables[:1])
    heads = measured.settings[["configuration", *settings]]
    table = with_arms_as_text(heads.merge(table, on="configuration"))
    if "instance" in measured.settings and measured.settings["instance"].notna().any():
        table = table.merge(_against_records(measured), how="left", on=["configuration", "arm"])
    return table.assign(**{name: table[name].fillna(0).astype(int) for name in PAIR_COUNTS})


def _against_records(measured: Rows) -> pd.DataFrame:
    known = measured.settings[["configuration", "instance", "best_known"]]
    groups = Groups.of(measured, ["configuration", "arm"])
    gaps = groups.mean(gaps_above(known["best_known"].to_numpy(float), measured)).value
    table = with_arms_as_text(groups.keys).merge(known, how="left", on="configuration")
    return table.assign(gap_known=gaps)


def _of_arm(measured: Rows, arm: str, criteria: Criteria, tests: int | None) -> pd.DataFrame:
    by = ["configuration", "arm"]
    rows = measured.of_arms([arm])
    groups = Groups.of(rows, by)
    by_itself = groups.keys.join(own_statistics(groups, rows))
    failures = groups.count(rows["failed"])
    pairs = Pairs.matching(measured.of_arms(measured.arms[:1]), rows)
    groups = groups if len(pairs) == len(rows) else Groups.of(pairs.other, by)
    paired = groups.keys.join(
        paired_statistics(groups, pairs, np.zeros(groups.size), criteria, tests)
    )
    if arm == measured.arms[0]:  # The baseline against itself is no comparison.
        paired[["score_low", "score_high", "seeds_needed"]] = np.nan
        paired["verdict"] = Verdict.CANNOT_TELL
    table = by_itself.merge(paired, how="left", on=by).assign(failures=failures)
    return table.fillna({"p_value": 1.0, "p_holm": 1.0, "verdict": Verdict.CANNOT_TELL})


def own_statistics(groups: Groups, measured: Rows, gap: np.ndarray | None = None) -> pd.DataFrame:
    """What each group's runs show by themselves. `gap` takes the place of theirs."""
    solved, violated = ~measured["failed"], ~measured["feasible"]
    proved = measured["provably_infeasible"]

    def only(values: np.ndarray, known: np.ndarray = solved) -> np.ndarray:
        return values if known.all() else np.where(known, values, np.nan)

    kind = measured.kind
    counts: dict[str, np.ndarray] = {}
    for count in kind.counts:
        of_answers = only(measured[count.column], np.isfinite(measured["cost"]))
        counts |= groups.mean(of_answers).named(count.name)
    statistics = {
        "trials": groups.count(solved),
        **groups.mean(measured["cost"]).named(kind.words.cost),
        **counts,
        **_iterations(groups, only(measured["iterations"])),
        **groups.rate(only(violated)).named("violation_rate"),
        "proved_infeasible_rate": groups.mean(only(violated & proved)).value,
        "missed_rate": groups.mean(only(violated & ~proved)).value,
        **groups.mean(measured["gap"] if gap is None else gap).named("gap"),
        "best_proved_rate": groups.mean(only(measured["optimal"], measured["has_answer"])).value,
        **{amount.name: groups.mean(measured[amount.column]).value for amount in kind.amounts},
        **groups.mean(measured["solve_seconds"]).named("solve_seconds"),
        "replayable": groups.count(~measured["replayable"]) == 0,
    }
    return pd.DataFrame(statistics)


def _iterations(groups: Groups, counts: np.ndarray) -> dict[str, np.ndarray]:
    """The mean iterations, or NaN for a solver that counts none and so stores 0."""
    mean = groups.mean(counts)
    has_none = mean.value == 0
    return {name: np.where(has_none, np.nan, v) for name, v in mean.named("iterations").items()}
