"""Each run against the best answer of its instance, and the statistics of each configuration."""

from collections.abc import Callable, Sequence
from operator import itemgetter

import numpy as np
import pandas as pd

from feederlab.analysis.estimates import Estimate, Groups
from feederlab.analysis.pairs import Pairs, paired_statistics, saving
from feederlab.analysis.rows import Lazy, Mask, Rows, any_of, pieces, with_arms_as_text
from feederlab.analysis.suite import gaps_above
from feederlab.analysis.verdict import Verdict
from feederlab.sweeps.criteria import Criteria

PAIR_COUNTS = ("pairs", "feasible_pairs", "wins", "ties", "losses")

Column = Callable[[Rows], np.ndarray]


def measure(runs: Rows) -> Rows:
    """All runs, with what any run of their instance has found or proved."""
    instance = runs.codes(["problem", "seed"])
    sign = runs.kind.sign
    parts = list(zip(runs.pieces, pieces(len(runs)), strict=True))
    best = np.full(instance.max(initial=-1) + 1, np.nan)
    some_run = np.zeros(len(best), np.int32)
    for rows, piece in parts:
        np.fmin.at(best, instance[piece], np.where(rows["feasible"], sign * rows["cost"], np.nan))
        some_run[instance[piece][~rows["failed"]]] = rows["run"][~rows["failed"]]
    # The only run of an instance is its best, which says nothing unless it is proved to be.
    has_reference = np.zeros(len(best), bool)
    for rows, piece in parts:
        is_another = ~rows["failed"] & (rows["run"] != some_run[instance[piece]])
        has_reference[instance[piece][is_another | rows["optimal"]]] = True
    del some_run
    gap, has_answer = np.empty(len(runs), runs["excess"].dtype), np.empty(len(runs), bool)
    for rows, piece in parts:
        lowest, feasible = sign * best[instance[piece]], rows["feasible"]
        above = 0.0 - saving(lowest, rows["cost"], sign)
        above[(lowest == 0) & (rows["cost"] > 0)] = np.inf
        gap[piece] = np.where(~(feasible & has_reference[instance[piece]]), np.nan, above)
        has_answer[piece] = np.isfinite(lowest)
    del best
    columns = {**runs.columns, "gap": gap, "has_answer": has_answer}
    for name in ("optimal", "provably_infeasible"):
        columns[name] = any_of(instance, runs[name]) if runs[name].any() else runs[name]
    return Rows(columns, runs.settings, runs.arms, runs.seeds, runs.kind, runs.figures)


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
    failures = groups.count(rows.lazy("failed"))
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


def own_statistics(groups: Groups, measured: Rows, is_ranked: Mask | None = None) -> pd.DataFrame:
    """What each group's runs show by themselves. Only the gaps of `is_ranked` rows count."""

    def only(values: Column, known: Column = lambda r: ~r["failed"]) -> Lazy:
        def masked(rows: Rows) -> np.ndarray:
            is_known = known(rows)
            return values(rows) if is_known.all() else np.where(is_known, values(rows), np.nan)

        return measured.lazy(masked)

    def mean(column: str) -> Estimate:
        return groups.mean(measured.lazy(column))

    def share(holds: Column, *among: Column) -> np.ndarray:
        return groups.mean(only(holds, *among)).value

    kind = measured.kind
    statistics: dict[str, np.ndarray] = {
        "trials": groups.count(measured.lazy(lambda r: ~r["failed"]))
    }
    statistics |= mean("cost").named(kind.words.cost)
    for count in kind.counts:
        of_answers = only(itemgetter(count.column), lambda r: np.isfinite(r["cost"]))
        statistics |= groups.mean(of_answers).named(count.name)
    iterations = groups.mean(only(itemgetter("iterations")))
    for name, values in iterations.named("iterations").items():  # A solver that counts none has 0.
        statistics[name] = np.where(iterations.value == 0, np.nan, values)
    gaps = mean("gap")
    if is_ranked is not None and not is_ranked.all():
        gaps = groups.mean(np.where(is_ranked, measured["gap"], np.nan))
    is_unbounded = groups.count(measured.lazy(lambda r: np.isinf(r["gap"]))) > 0
    gaps = Estimate(*(np.where(is_unbounded, np.nan, values) for values in gaps))
    statistics |= {
        **groups.rate(only(lambda r: ~r["feasible"])).named("violation_rate"),
        "proved_infeasible_rate": share(lambda r: ~r["feasible"] & r["provably_infeasible"]),
        "missed_rate": share(lambda r: ~r["feasible"] & ~r["provably_infeasible"]),
        **gaps.named("gap"),
        "best_proved_rate": share(itemgetter("optimal"), itemgetter("has_answer")),
        **{amount.name: mean(amount.column).value for amount in kind.amounts},
        **mean("solve_seconds").named("solve_seconds"),
        "replayable": groups.count(measured.lazy(lambda r: ~r["replayable"])) == 0,
    }
    for figure in measured.figures:
        statistics |= mean(figure).named(figure)
    return pd.DataFrame(statistics)
