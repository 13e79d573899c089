"""The arms against the baseline, and best of both."""

from collections.abc import Iterator
from functools import partial

from feederlab.report.analysis import Analysis
from feederlab.report.figures import arms
from feederlab.report.findings.phrases import left_out
from feederlab.report.sections.section import Picture, Section
from feederlab.report.tables import Table

_PAIRED = ["saving", "wins", "ties", "losses", "score", "verdict", "seeds_needed"]

_VIOLATIONS = ["violation_rate", "proved_infeasible_rate", "missed_rate"]


def arms_section(analysis: Analysis) -> Iterator[Section]:
    pooled, compared, base = analysis.pooled(), analysis.compared, analysis.base
    items: list[Picture | Table] = []
    if len(compared) > 1:
        draw = partial(arms.scores, compared, base, analysis.arms, analysis.margin)
        items.append(Picture("gains", f"Each arm against {base}. Grey is the margin.", draw))
    if len(compared):
        title, columns = f"Against {base}, trial by trial", ["arm", "g", "g_iter", *_PAIRED]
        if pooled.table["failures"].any():
            columns.append("failures")
        items.append(Table("paired", title, compared, columns, left_out(analysis, pooled.unpaired)))
    columns = ["arm", "trials", "length", "m_star", "iterations", *_VIOLATIONS]
    note = left_out(analysis, pooled.left_out)
    columns.insert(5, "solve_seconds")
    items.append(Table("arms", "Each arm by itself", pooled.table, columns, note))
    text = (
        f"Positive favours an arm over {base}. A trial's score is the saving in percent of the two "
        "lengths' mean, and a route that alone breaks a limit loses 10. The verdict follows from "
        "the score's interval, which holds however often the study is looked at or extended. g "
        "and g_iter are the paper's savings in length and in iterations; they decide nothing."
    )
    yield Section("arms", "The arms", text if len(compared) else "", items)


def control_section(analysis: Analysis) -> Iterator[Section]:
    items: list[Picture | Table] = []
    if not analysis.control_overall.empty:
        title = "A second run with and without the 3-point crossover"
        items.append(Table("control", title, analysis.control_overall, ["comparison", *_PAIRED]))
        for name in analysis.separable[:2]:
            if (table := analysis.control(name)).empty:
                continue
            items.append(
                Picture(f"control-{name}", f"By {name}.", partial(arms.control, table, name))
            )
    if not analysis.against_both.empty:
        title, columns = "One run of each arm against best of both", ["arm", *_PAIRED, "time_ratio"]
        items.append(Table("against-both", title, analysis.against_both, columns))
    if items:
        text = (
            "The paper advises running mu2p and mu23p and keeping the better route: best of both. "
            "Any second run gives a gain, so the fair control is the better of two mu2p runs."
        )
        yield Section("control", "Best of both", text, items)
