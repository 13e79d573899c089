"""The arms against the baseline."""

from collections.abc import Iterator
from functools import partial

from feederlab.reporting.analysis import Analysis
from feederlab.reporting.figures import arms
from feederlab.reporting.findings.phrases import left_out
from feederlab.reporting.sections.section import Picture, Section
from feederlab.reporting.tables import Table
from feederlab.reporting.wording import named

PAIRED = ["saving", "wins", "ties", "losses", "score", "verdict", "seeds_needed"]

_VIOLATIONS = ["violation_rate", "proved_infeasible_rate", "missed_rate"]


def arms_section(analysis: Analysis) -> Iterator[Section]:
    pooled = analysis.pooled()
    compared = analysis.compared
    base = analysis.base
    items: list[Picture | Table] = []
    if len(compared) > 1:
        draw = partial(arms.scores, compared, base, analysis.arms, analysis.margin)
        items.append(Picture("gains", f"Each arm against {named(base)}. Grey is the margin.", draw))
    if len(compared):
        title, columns = f"Against {named(base)}, trial by trial", ["arm", "g", "g_iter", *PAIRED]
        if compared["forfeits"].any():
            columns += ["forfeits", "feasible_score", "feasible_verdict"]
        if pooled.table["failures"].any():
            columns.append("failures")
        items.append(Table("paired", title, compared, columns, left_out(analysis, pooled.unpaired)))
    columns = ["arm", "trials", *analysis.kind.main_measures, "iterations", "solve_seconds"]
    note = left_out(analysis, pooled.left_out)
    items.append(Table("arms", "Each arm by itself", pooled.table, columns + _VIOLATIONS, note))
    cost, answer = analysis.words.cost, analysis.words.answer
    text = (
        f"Positive favours an arm over {named(base)}. A trial's score is the saving in percent of "
        f"the two {cost}s' mean. A {answer} that alone breaks a limit loses at least 10, and a run "
        f"with no {answer} 200. The verdict follows from the score's interval, which holds however "
        f"often the study is looked at or extended. g and g_iter are the paper's savings in {cost} "
        "and in iterations; they decide nothing."
    )
    yield Section("arms", "The arms", text if len(compared) else "", items)
