"""The paper's best of both, against a restart and against other arms."""

from collections.abc import Iterator

from feederlab.analysis.control import MU2P, MU23P
from feederlab.report.analysis import Analysis
from feederlab.report.findings.phrases import (
    Finding,
    by_verdict,
    judged,
    scope,
    scored,
    sentences,
    size,
)
from feederlab.support.words import listed


def aliases(analysis: Analysis) -> str:
    """Says which arm is the paper's, where that goes by another name."""
    other = [f"{role} is {label}" for role, label in analysis.paper_arms.items() if role != label]
    return f"Here {listed(other)}." if other else ""


def on_control(analysis: Analysis) -> Iterator[Finding]:
    if analysis.control_overall.empty:
        return
    both, restart, difference = analysis.control_overall.to_dict("records")
    headline, detail = judged(difference, "best of both", "running mu2p twice", analysis.margin)
    if difference["feasible_pairs"] and both["feasible_pairs"]:
        by_both, by_restart, added = (
            size(row, "saving", "shorter", "longer") for row in (both, restart, difference)
        )
        detail = (
            f"{scored(difference)} Against one mu2p run, best of mu2p and mu23p is {by_both}, and "
            f"best of two mu2p runs is {by_restart}. What the 3-point crossover adds to a plain "
            f"restart: routes {added}."
        )
    notes = aliases(analysis), scope(analysis, list(analysis.paper_arms.values()))
    yield Finding("control", headline[0].upper() + headline[1:], sentences(detail, *notes))


def on_best_of_both(analysis: Analysis) -> Iterator[Finding]:
    table = analysis.against_both
    if table.empty or (table := table[~table["arm"].isin(analysis.paper_arms.values())]).empty:
        return
    pair = [analysis.paper_arms[role] for role in (MU2P, MU23P)]
    notes = [scope(analysis, [*pair, arm]) for arm in table["arm"]]
    if len(table) == 1:
        row = table.iloc[0]
        headline, detail = judged(row, row["arm"], "best of both", analysis.margin)
    else:
        headline, detail = by_verdict(table, "the paper's best of both")
        notes = ["Only the trials that it shares with both count for each."] if any(notes) else []
    yield Finding("control", headline, sentences(detail, aliases(analysis), *notes))
