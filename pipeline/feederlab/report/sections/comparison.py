"""The arms against the baseline, and best of both."""

from collections.abc import Iterator

from feederlab.report.analysis import Analysis
from feederlab.report.figures import arms
from feederlab.report.sections.section import Picture, Section
from feederlab.report.tables import Table

_PAIRED = ["gain", "wins", "ties", "losses", "p_holm", "verdict"]


_VIOLATIONS = ["violation_rate", "proved_infeasible_rate", "missed_rate"]


def arms_section(analysis: Analysis) -> Iterator[Section]:
    table, compared, base = analysis.overall, analysis.compared, analysis.base
    items: list[Picture | Table] = []
    if compared["gain"].count() > 1:
        figure = arms.gains(compared, base, analysis.arms)
        items.append(Picture("gains", f"Each arm against {base}.", figure))
    if len(compared):
        columns = ["arm", "g", "g_iter", *_PAIRED]
        items.append(Table("paired", f"Against {base}, trial by trial", compared, columns))
    columns = ["arm", "trials", "length", "m_star", "iterations", *_VIOLATIONS]
    items.append(Table("arms", "Each arm by itself", table, columns))
    text = (
        f"Positive favours an arm over {base}. g and g_iter are the paper's savings in length and "
        "in iterations; their means lean below zero even between equal arms. The gain has no such "
        "lean: it is the saving in percent of the two lengths' mean, where both routes keep d_max. "
        "Wins and the test count a route that keeps d_max as better than one that does not."
    )
    yield Section("arms", "The arms", text, items)


def control_section(analysis: Analysis) -> Iterator[Section]:
    items: list[Picture | Table] = []
    if not analysis.control_overall.empty:
        title = "A second run with and without the 3-point crossover"
        items.append(Table("control", title, analysis.control_overall, ["comparison", *_PAIRED]))
        for name in analysis.swept[:2]:
            table = analysis.control(name)
            items.append(Picture(f"control-{name}", f"By {name}.", arms.control(table, name)))
    if len(analysis.against_both) > 2:
        title, columns = "One run of each arm against best of both", ["arm", *_PAIRED, "time_ratio"]
        items.append(Table("against-both", title, analysis.against_both, columns))
    if items:
        text = (
            "The paper advises running mu2p and mu23p and keeping the better route: best of both. "
            "Any second run gives a gain, so the fair yardstick is the better of two mu2p runs."
        )
        yield Section("control", "Best of both", text, items)
