"""The paper's best of both, against the control that it lacks and against every other arm."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from feederlab.analysis.estimates import Groups
from feederlab.analysis.pairs import best_of, compare, paired_statistics, side_by_side

MU2P, MU23P, AGAIN = "mu2p", "mu23p", "mu2p_again"

BOTH_OVER_ONE = "best of both over one mu2p run"
RESTART_OVER_ONE = "best of two mu2p runs over one"
BOTH_OVER_RESTART = "best of both over best of two mu2p runs"


def compare_with_restart(runs: pd.DataFrame, by: Sequence[str] = ()) -> pd.DataFrame:
    """Is best of (mu2p, mu23p) better than best of (mu2p, mu2p_again)?

    Three rows, or three per combination of the settings `by`: what each pair gains over one
    mu2p run, and the first pair over the second. Empty unless `runs` has all three arms.
    """
    one, three_point, again = side_by_side(runs, MU2P, MU23P, AGAIN)
    both, restart = best_of(one, three_point), best_of(one, again)
    groups = Groups(one, by)
    comparisons = {
        BOTH_OVER_ONE: compare(one, both),
        RESTART_OVER_ONE: compare(one, restart),
        BOTH_OVER_RESTART: compare(restart, both),
    }
    family = np.zeros(len(groups.first_rows))
    tables = [
        groups.keys.assign(comparison=name).join(paired_statistics(groups, pairs, family))
        for name, pairs in comparisons.items()
    ]
    return pd.concat(tables).sort_values(list(by), kind="stable").reset_index(drop=True)


def against_best_of_both(runs: pd.DataFrame, arms: Sequence[str]) -> pd.DataFrame:
    """One run of each arm against best of both, with its time as a multiple of theirs."""
    tables = []
    for arm in arms:
        own, one, three_point = side_by_side(runs, arm, MU2P, MU23P)
        both = best_of(one, three_point)
        cost = {"seconds": own["solve_seconds"], "seconds_of_both": both["solve_seconds"]}
        tables.append(compare(both, own).assign(arm=arm, seed=own["seed"], **cost))
    pairs = pd.concat(tables, ignore_index=True)
    groups = Groups(pairs, ["arm"])
    time = groups.ratio(pairs["seconds"], pairs["seconds_of_both"])
    statistics = paired_statistics(groups, pairs, np.zeros(len(groups.keys)))
    return groups.keys.join(statistics).assign(**time.named("time_ratio"))
