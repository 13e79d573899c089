"""A suite: its table, the arms over its instances, and their progress in time."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from feederlab.analysis.suite import NO_ANSWER, profile
from feederlab.report.analysis import Analysis
from feederlab.report.figures.suite import gap_against_time, performance_profile
from feederlab.report.findings.phrases import left_out, sentences
from feederlab.report.findings.suite import solved_on
from feederlab.report.sections.section import Picture, Section
from feederlab.report.suites.table import SuiteTable
from feederlab.report.tables import Table
from feederlab.report.wording import named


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
    items: list[Picture | Table] = [SuiteTable.of(suite, left_out(analysis, suite.left_out))]
    if len(suite.arms) > 1 and suite.table["instance"].nunique() > 1:
        columns = ["arm", "instances", "best_on", "wins", "ties", "losses", "p_holm"]
        note = (
            f"Wins and losses are against {named(analysis.base)}, by an instance's mean score. The "
            "p is Wilcoxon's over the instances. It speaks of others like them only if the suite "
            "was fixed beforehand, and no arm was tuned on it."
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
        caption = "The mean over all runs and instances. Lower is better."
        columns = ["arm", "gap", "primal_integral"]
        items = [
            Picture(
                "gap-against-time", caption, partial(gap_against_time, suite.curves, analysis.arms)
            ),
            Table(
                "primal-integral",
                "At the end, and over all the time",
                suite.means.rename(columns={"answers": words.answers}),
                columns,
            ),
            Table(
                "gap-against-time",
                "",
                suite.curves.reset_index(),
                [],
                rows=pd.Series(False, range(len(suite.curves))),
            ),
        ]
        text = (
            f"A {words.answer}'s primal gap is its {words.cost} less the {words.lowest} known, in "
            f"percent of its {words.cost}, and 100 before a run has a {words.answer}. The primal "
            "integral is its mean over a run's time: the time limit, or else the longest run on "
            "that instance."
        )
        yield Section("anytime", "The gap against time", text, items)
