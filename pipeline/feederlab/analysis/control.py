"""The paper's best of both, against the control that it lacks and against every other arm."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from feederlab.analysis.alike import with_enough_seeds
from feederlab.analysis.estimates import Groups
from feederlab.analysis.pairs import (
    COMPARED,
    TRIAL,
    best_of,
    compare,
    paired_statistics,
    partners,
    side_by_side,
)

MU2P, MU23P, AGAIN = "mu2p", "mu23p", "mu2p_again"

BOTH_OVER_ONE = "best of both over one mu2p run"
RESTART_OVER_ONE = "best of two mu2p runs over one"
BOTH_OVER_RESTART = "best of both over best of two mu2p runs"


def compare_with_restart(runs: pd.DataFrame, margin: float, by: Sequence[str] = ()) -> pd.DataFrame:
    """Is best of (mu2p, mu23p) better than best of (mu2p, mu2p_again)?

    Three rows, or three per combination of the settings `by`: what each pair gains over one
    mu2p run, and the first pair over the second. Empty unless `runs` has all three arms.
    """
    one, three_point, again = _pooled(side_by_side(runs, MU2P, MU23P, AGAIN), by)
    both, restart = best_of(one, three_point), best_of(one, again)
    groups = Groups(one, by)
    comparisons = {
        BOTH_OVER_ONE: compare(one, both),
        RESTART_OVER_ONE: compare(one, restart),
        BOTH_OVER_RESTART: compare(restart, both),
    }
    family = np.zeros(len(groups.first_rows))
    tables = [
        groups.keys.assign(comparison=name).join(paired_statistics(groups, pairs, family, margin))
        for name, pairs in comparisons.items()
    ]
    return pd.concat(tables).sort_values(list(by), kind="stable").reset_index(drop=True)


def against_best_of_both(
    runs: pd.DataFrame, paper_runs: pd.DataFrame, margin: float
) -> pd.DataFrame:
    """One run of each arm of `runs` against best of both, with its time as a multiple of theirs."""
    both = best_of(*side_by_side(paper_runs, MU2P, MU23P))
    base = partners(runs, both[[*TRIAL, *COMPARED, "solve_seconds"]], TRIAL)
    pairs = compare(base, runs).assign(
        arm=runs["arm"], seconds=runs["solve_seconds"], seconds_of_both=base["solve_seconds"]
    )
    pairs = pairs[pairs["score"].notna()]
    pairs = pairs[with_enough_seeds(pairs, ["arm"])]
    groups = Groups(pairs, ["arm"])
    time = groups.ratio(pairs["seconds"], pairs["seconds_of_both"])
    statistics = paired_statistics(groups, pairs, np.zeros(len(groups.keys)), margin)
    table = groups.keys.join(statistics).assign(**time.named("time_ratio"))
    return table.sort_values("arm", ignore_index=True).astype({"arm": str})


def _pooled(tables: list[pd.DataFrame], by: Sequence[str]) -> list[pd.DataFrame]:
    """Less the configurations with few seeds, and those that only repeat another's runs."""
    kept = with_enough_seeds(tables[0], by) & ~tables[0].duplicated([*by, "run"]).to_numpy()
    return [table[kept] for table in tables]
