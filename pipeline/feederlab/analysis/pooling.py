"""Figures over several configurations: overall, and by the values of some settings."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from feederlab.analysis import alike
from feederlab.analysis.estimates import Groups, codes
from feederlab.analysis.pairs import TRIAL, paired_statistics
from feederlab.analysis.summary import own_statistics

_COUNTS = ("trials", "pairs", "feasible_pairs", "wins", "ties", "losses")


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
    measured: pd.DataFrame,
    settings: Sequence[str],
    varied: Sequence[str],
    arms: Collection[str],
    margin: float,
) -> Pooled:
    """Pool over all settings but `settings`. `varied` are those that differ anywhere in the study.

    `arms` decide which trials are shared; any other arm is included where it has all of those.
    """
    by, rows = [*settings, "arm"], measured
    if settings:
        fixed = alike.held_fixed(settings, varied)
        rows = rows[alike.in_shared_contexts(rows, settings, fixed, arms)]

    shared = rows[~rows["failed"]]
    shared = shared[alike.with_enough_seeds(shared, settings)]
    shared = shared[alike.in_shared_trials(shared, settings, arms)]
    groups = Groups(shared, by)
    own = groups.keys.join(own_statistics(groups, shared.assign(gap=_shared_gap(shared, settings))))
    own["iteration_seconds"] = groups.ratio(shared["solve_seconds"], shared["iterations"]).value

    paired = rows[rows["score"].notna() & (rows["arm"].cat.codes > 0)]
    paired = paired[alike.with_enough_seeds(paired, by)]
    # Where only a third arm's setting is swept, several configurations have the very same pair.
    distinct = paired[~paired.duplicated([*settings, "run", "base_run"])]
    groups = Groups(distinct, by)
    family = groups.keys["arm"].cat.codes if settings else np.zeros(len(groups.keys))
    time = groups.ratio(distinct["solve_seconds"], distinct["base_seconds"]).named("time_ratio")
    compared = groups.keys.join(paired_statistics(groups, distinct, family, margin)).assign(**time)

    failed = rows["failed"] & ~rows.duplicated([*settings, "run"])
    table = rows[by].assign(failures=failed).groupby(by, observed=True, dropna=False).sum()
    table = table.reset_index().merge(own, how="left", on=by)
    table = table.merge(compared, how="left", on=by).sort_values(by, ignore_index=True)
    table = table.assign(**{name: table[name].fillna(0).astype(int) for name in _COUNTS})
    others = measured[measured["arm"].cat.codes > 0]
    return Pooled(
        table.astype({"arm": str}),
        _missing(measured[~measured["failed"]], shared),
        _missing(others, paired),
    )


def _shared_gap(shared: pd.DataFrame, settings: Sequence[str]) -> pd.Series:
    """The gap where every arm has a route, so that none gains by failing on a hard instance.

    An arm that has no route at all stays out of that.
    """
    has_gap = shared["gap"].notna()
    routed = has_gap.groupby(codes(shared, [*settings, "arm"])).transform("any")
    return shared["gap"].where((has_gap | ~routed).groupby(codes(shared, TRIAL)).transform("all"))


def _missing(rows: pd.DataFrame, kept: pd.DataFrame) -> pd.Series:
    lost = rows.loc[~rows.index.isin(kept.index), ["configuration", "arm"]]
    return lost.groupby(["configuration", "arm"], sort=False, observed=True).size()
