"""Figures over several configurations: overall, and by the values of some settings."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from feederlab.analysis import confounding
from feederlab.analysis.estimates import Groups, holm
from feederlab.analysis.pairs import Pairs, beyond_the_score, paired_statistics
from feederlab.analysis.rows import (
    TRIAL,
    Rows,
    any_of,
    counts_without,
    first_indices,
    with_arms_as_text,
)
from feederlab.analysis.summary import PAIR_COUNTS, own_statistics
from feederlab.sweeps.criteria import Criteria

_COUNTS = ("trials", "failures", *PAIR_COUNTS)


class Pooled(NamedTuple):
    """A row per arm and value, and the runs left out of it, counted by configuration and arm.

    Attributes:
        table: The arms' own figures are on the trials that they share. Each arm's comparison
            is on the trials that it shares with the baseline, which has no comparison.
        left_out: The runs that are not in the own figures.
        unpaired: The runs of other arms than the baseline that are not in their comparison.
    """

    table: pd.DataFrame
    left_out: pd.Series
    unpaired: pd.Series


def pool(
    measured: Rows,
    settings: Sequence[str],
    varied: Sequence[str],
    arms: Collection[str],
    criteria: Criteria,
) -> Pooled:
    """Pool over all settings but `settings`. `varied` are those that differ anywhere in the study.

    `arms` decide which trials are shared; any other arm is included where it has all of those.
    """
    by, rows = [*settings, "arm"], measured
    if settings:
        fixed = confounding.held_fixed(rows.kind, settings, varied)
        rows = rows.take(confounding.in_shared_contexts(rows, settings, fixed, arms))
    unshared, shared = _each_arm_by_itself(rows.take(~rows.mask("failed")), settings, arms)
    left_out = counts_without(measured.take(~measured.mask("failed")), shared)
    compared, paired = _compared(rows, settings, criteria)
    unpaired = counts_without(measured.of_arms(measured.arms[1:]), paired)

    failures = Groups.of(rows.take(rows.mask("failed")).distinct(settings), by)
    heads = rows.series.heads
    table = heads.labels(by, first_indices(heads.codes(by)))
    for part in (failures.keys.assign(failures=failures.count()), unshared, compared):
        table = table.merge(part, how="left", on=by)
    table = table.assign(**{name: table[name].fillna(0).astype(int) for name in _COUNTS})
    return Pooled(with_arms_as_text(table.sort_values(by, ignore_index=True)), left_out, unpaired)


def each_against_each(runs: Rows, arms: Sequence[str], criteria: Criteria) -> pd.DataFrame:
    """A row for each arm and each one before it, `against`, on the trials that the two share."""
    tables, tests = [], len(arms) * (len(arms) - 1) // 2
    for place, against in enumerate(arms[:-1], 1):
        pairs = Pairs.matching(runs.of_arms([against]), runs.of_arms(arms[place:]))
        pairs = pairs.take(confounding.with_enough_seeds(pairs.other, ["arm"])).distinct()
        groups = Groups.of(pairs.other, ["arm"])
        found = paired_statistics(groups, pairs, np.zeros(groups.size), criteria, tests)
        tables.append(with_arms_as_text(groups.keys).assign(against=against).join(found))
    table = pd.concat(tables, ignore_index=True)
    return table.assign(p_holm=holm(table["p_value"]))


def _each_arm_by_itself(
    rows: Rows, settings: Sequence[str], arms: Collection[str]
) -> tuple[pd.DataFrame, Rows]:
    rows = rows.take(confounding.with_enough_seeds(rows, settings))
    shared = rows.take(confounding.in_shared_trials(rows, settings, arms))
    is_ranked = _where_all_have_a_gap(shared, settings)

    def of_arm(index: int) -> pd.DataFrame:
        is_of_arm = shared["arm"] == index
        arm_rows = shared.take(is_of_arm)
        groups = Groups.of(arm_rows, [*settings, "arm"])
        table = groups.keys.join(own_statistics(groups, arm_rows, is_ranked[is_of_arm]))
        pace = groups.ratio(arm_rows.lazy("solve_seconds"), arm_rows.lazy("iterations"))
        return table.assign(iteration_seconds=pace.value)

    return pd.concat(map(of_arm, np.unique(shared.series.heads["arm"]).tolist() or [0])), shared


def _where_all_have_a_gap(shared: Rows, settings: Sequence[str]) -> np.ndarray:
    """Keep the trials in which all arms that ever answer have a gap, so none gains by failing."""
    has_gap = shared.mask(lambda rows: np.isfinite(rows["gap"]))
    answered = any_of(shared.codes([*settings, "arm"]), has_gap)
    return ~any_of(shared.codes(TRIAL), answered & ~has_gap) | ~has_gap


def _compared(rows: Rows, settings: Sequence[str], criteria: Criteria) -> tuple[pd.DataFrame, Rows]:
    by = [*settings, "arm"]
    paired = Pairs.matching(rows.of_arms(rows.arms[:1]), rows.of_arms(rows.arms[1:]))
    paired = paired.take(confounding.with_enough_seeds(paired.other, by))
    pairs = paired.distinct(settings)
    groups = Groups.of(pairs.other, by)
    family = groups.keys["arm"].cat.codes if settings else np.zeros(groups.size)
    time = groups.ratio(pairs.other.lazy("solve_seconds"), pairs.base.lazy("solve_seconds"))
    table = groups.keys.join(paired_statistics(groups, pairs, family, criteria))
    if not settings:
        table = table.join(beyond_the_score(groups, pairs, criteria))
    return table.assign(**time.named("time_ratio")), paired.other
