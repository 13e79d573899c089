"""A suite: its table, the arms over its instances, and their progress in time."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from feederlab.analysis.suite import NO_ANSWER, profile
from feederlab.reporting.analysis import Analysis
from feederlab.reporting.figures.suite import gap_against_time, performance_profile
from feederlab.reporting.findings.phrases import left_out, sentences
from feederlab.reporting.findings.suite import solved_on
from feederlab.reporting.sections.section import Picture, Section
from feederlab.reporting.suites.suite import Suite
from feederlab.reporting.suites.table import GapTable, SuiteTable
from feederlab.reporting.tables import Table
from feederlab.reporting.wording import named
from feederlab.support.words import agreeing, listed

_DECIMALS = 4
_EVERY_MOMENT = 6  # of a curve's, one in so many is shown in its table


def suite_sections(analysis: Analysis) -> Iterator[Section]:
    if not (suite := analysis.suite):
        return
    words, no_answer = analysis.words, ""
    if (suite.table["answers"] < suite.table["runs"]).any():
        no_answer = (
            f"A run without a feasible {words.answer} counts as {NO_ANSWER:g} %, or as the worst "
            f"{words.answer} if that is worse."
        )
    gap = f"The gap is the mean of the runs' percent above {suite.above_what}."
    text = sentences(gap, no_answer, solved_on(analysis))
    items: list[Picture | Table] = [
        GapTable.of(suite, left_out(analysis, suite.left_out)),
        SuiteTable.of(suite),
    ]
    if len(suite.arms) > 1 and suite.table["instance"].nunique() > 1:
        columns = ["arm", "instances", "best_on", "wins", "ties", "losses", "p_holm"]
        note = (
            f"Wins and losses are against {named(analysis.base)}, by an instance's mean score. The "
            "p is Wilcoxon's over the instances, with Holm's correction over the arms. It speaks "
            "of others like them only if the suite was fixed beforehand, and no arm was tuned on "
            "it."
        )
        items.append(
            Table("instances", "Instance by instance", suite.over_instances, columns, note)
        )
        above = profile(suite.table)
        if len(above):
            caption = "A performance profile. Higher and further left is better."
            items.append(
                Picture(
                    "performance-profile",
                    caption,
                    partial(performance_profile, above, analysis.arms),
                )
            )
    yield Section("suite", "The suite", text, items)

    if len(suite.means):
        yield _gap_against_time(analysis, suite)


def _gap_against_time(analysis: Analysis, suite: Suite) -> Section:
    words = analysis.words
    items: list[Picture | Table] = []
    if len(suite.curves.columns):
        caption = "The mean over all runs and instances. Lower is better."
        drawing = partial(gap_against_time, suite.curves, analysis.arms)
        items.append(Picture("gap-against-time", caption, drawing))
    why_none = ""
    if silent := list(map(named, suite.silent_arms)):
        why_none = (
            f"{listed(silent)} {agreeing('report', len(silent))} no progress before the end of a "
            "run, so there is no primal integral and no curve. A function does so by yielding, and "
            f"a program by printing its {words.answers}."
        )
    means = suite.means.rename(columns={"answers": words.answers})
    columns = ["arm", "gap", "primal_integral"]
    curves = suite.curves.round(_DECIMALS).reset_index()
    some_moments = pd.Series(curves.index % _EVERY_MOMENT == 0) & (len(curves.columns) > 1)
    title, own = "At the end, and over all the time", {"gap": f"gap to {suite.above_what}, %"}
    items += [
        Table("primal-integral", title, means, columns, why_none, own_headings=own),
        Table(
            "gap-against-time",
            "The mean primal gap in percent",
            curves,
            list(curves),
            rows=some_moments,
        ),
    ]
    text = (
        f"A {words.answer}'s primal gap is its {words.cost} less the {words.lowest} known, in "
        f"percent of its {words.cost}, and 100 before a run has a {words.answer}. The primal "
        "integral is its mean over a run's time: the time limit, or else the longest run on "
        "that instance. What a late run finds after its limit has no part in either."
    )
    return Section("anytime", "The gap against time", text, items)
