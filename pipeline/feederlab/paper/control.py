"""The paper's best of both, against the control that it lacks and against every other arm."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from feederlab.analysis.confounding import with_enough_seeds
from feederlab.analysis.estimates import Groups
from feederlab.analysis.pairs import Pairs, beyond_the_score, paired_statistics
from feederlab.analysis.rows import Rows, side_by_side, with_arms_as_text
from feederlab.sweeps.criteria import Criteria

MU2P, MU23P, MU2P_AGAIN = "mu2p", "mu23p", "mu2p_again"

# The runs of each of those three, which may be none.
PaperArms = Mapping[str, Rows]

BOTH_OVER_ONE = "best of both over one mu2p run"
RESTART_OVER_ONE = "best of two mu2p runs over one"
BOTH_OVER_RESTART = "best of both over best of two mu2p runs"


def best_of(first: Rows, second: Rows) -> Rows:
    """Per trial the better run, else that with fewer feeders (eq. 50), at the effort of both."""
    score = Pairs(first, second)["score"]
    fewer = second["feeders"] < first["feeders"]
    take_second = (score > 0) | ((score == 0) & fewer)
    spent = {name: first[name] + second[name] for name in ("iterations", "solve_seconds")}
    return first.at(np.where(take_second, second.index, first.index), run=first["run"], **spent)


def compare_with_restart(
    arms: PaperArms, criteria: Criteria, by: Sequence[str] = ()
) -> pd.DataFrame:
    """Is best of (mu2p, mu23p) better than best of (mu2p, mu2p_again)?

    Three rows, or three per combination of the settings `by`: what each pair gains over one
    mu2p run, and the first pair over the second.
    """
    aligned = side_by_side(arms[MU2P], arms[MU23P], arms[MU2P_AGAIN])
    kept = with_enough_seeds(aligned[0], by) & aligned[0].not_repeated(by)
    two_point, three_point, again = (rows.take(kept) for rows in aligned)
    both = best_of(two_point, three_point)
    restart = best_of(two_point, again)
    groups = Groups.of(two_point, by)
    comparisons = {
        BOTH_OVER_ONE: Pairs(two_point, both),
        RESTART_OVER_ONE: Pairs(two_point, restart),
        BOTH_OVER_RESTART: Pairs(restart, both),
    }
    tables = []
    for name, pairs in comparisons.items():
        statistics = paired_statistics(groups, pairs, np.zeros(groups.size), criteria)
        if not by:
            statistics = statistics.join(beyond_the_score(groups, pairs, criteria))
        tables.append(groups.keys.assign(comparison=name).join(statistics))
    return pd.concat(tables).sort_values(list(by), kind="stable").reset_index(drop=True)


def against_best_of_both(runs: Rows, arms: PaperArms, criteria: Criteria) -> pd.DataFrame:
    """One run of each arm of `runs` against best of both, with its time as a multiple of theirs."""
    pairs = Pairs.matching(best_of(*side_by_side(arms[MU2P], arms[MU23P])), runs)
    pairs = pairs.take(with_enough_seeds(pairs.other, ["arm"])).distinct()
    groups = Groups.of(pairs.other, ["arm"])
    time = groups.ratio(pairs.other["solve_seconds"], pairs.base["solve_seconds"])
    statistics = paired_statistics(groups, pairs, np.zeros(groups.size), criteria)
    statistics = statistics.join(beyond_the_score(groups, pairs, criteria))
    return with_arms_as_text(groups.keys.join(statistics).assign(**time.named("time_ratio")))
