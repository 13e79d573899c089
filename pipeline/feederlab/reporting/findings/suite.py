"""What a suite shows beyond the verdict: gaps, wins by instance, records and machines."""

from collections.abc import Iterator
from typing import Any

from feederlab.analysis.sequential import ALPHA
from feederlab.analysis.verdict import Verdict
from feederlab.reporting.analysis import Analysis
from feederlab.reporting.findings.phrases import Finding, sentences
from feederlab.reporting.suites.below_records import BelowRecord
from feederlab.reporting.suites.new_records import file_of
from feederlab.reporting.wording import named, shown
from feederlab.support.words import counted, listed
from feederlab.sweeps.tuning import SEARCH_SUFFIX, TUNED_SUFFIX

_MOST_TOLD = 4


def on_gaps(analysis: Analysis) -> Iterator[Finding]:
    """Only where no arms are compared. Otherwise the verdict leads, and the table has the gaps."""
    if not (suite := analysis.suite) or suite.means.empty or len(analysis.compared):
        return
    rows = suite.means.sort_values("gap", kind="stable").to_dict("records")
    gaps = listed([f"{named(row['arm'])} {shown('gap', row['gap'])} %" for row in rows], most=8)
    lacking = [
        f"{named(row['arm'])} in {counted(row['runs'] - row['answers'], 'run')}"
        for row in rows
        if row["answers"] < row["runs"]
    ]
    detail = (
        f"Having no {analysis.words.answer} counts as 100 % or more: {listed(lacking)}."
        if lacking
        else ""
    )
    yield Finding("suite", f"Mean gap to {suite.above_what}: {gaps}.", detail)


def on_instances(analysis: Analysis) -> Iterator[Finding]:
    if not (suite := analysis.suite) or suite.table["instance"].nunique() < 2:
        return
    table = suite.over_instances.dropna(subset="p_holm").sort_values("score", ascending=False)
    for row in table[:_MOST_TOLD].to_dict("records"):
        headline = (
            f"Of {counted(row['instances'], 'instance')}, {named(row['arm'])} wins "
            f"{row['wins']:,.0f} and {named(analysis.base)} wins {row['losses']:,.0f}."
        )
        yield Finding("suite", headline, _on_other_instances(analysis, row, len(table)))


def _on_other_instances(analysis: Analysis, row: Any, tests: int) -> str:
    """What to expect of them, if the wins by instance bear out the verdict.

    A tuned arm was chosen on these very instances, so they say nothing of others.
    """
    arm, base = row["arm"], analysis.base
    searched = {name.removesuffix(SEARCH_SUFFIX) for name in analysis.study.manifest.searchers}
    tuned = {name + TUNED_SUFFIX for name in searched}
    if any(analysis.study.arms[label].name in tuned for label in (arm, base)):
        return ""
    p = shown("p_holm", row["p_holm"])
    test = f"Wilcoxon's p {p}" if "<" in p else f"Wilcoxon's p = {p}"
    if tests > 1:
        test += f", after Holm's correction for {tests} comparisons"
    if row["p_holm"] >= ALPHA:
        return f"That does not show which is better on other instances ({test})."
    verdict = analysis.verdicts.set_index("arm").loc[arm, "verdict"]
    if verdict != (Verdict.BETTER if row["lead"] > 0 else Verdict.WORSE):
        return ""
    winner = arm if verdict == Verdict.BETTER else base
    return f"On others like them, expect {named(winner)} to be better ({test})."


def on_new_records(analysis: Analysis) -> Iterator[Finding]:
    below = analysis.suite.below_records if analysis.suite else []
    if found := [record for record in below if not record.objection]:
        told = [
            sentences(f"{_against(r)}, saved as {file_of(analysis, r.label)}.", r.caveat)
            for r in found[:_MOST_TOLD]
        ]
        more = "The others are in the same folder." if len(found) > _MOST_TOLD else ""
        headline = f"A run beats the best known on {counted(len(found), 'instance')}."
        yield Finding("suite", headline, sentences(*told, more))
    if found := [record for record in below if record.objection]:
        told = [f"{_against(record)}. {record.objection}" for record in found[:_MOST_TOLD]]
        headline = f"A gap below zero on {counted(len(found), 'instance')} is not a record."
        yield Finding("suite", headline, sentences(*told))


def _against(record: BelowRecord) -> str:
    return (
        f"{record.label}: {record.cost:.10g} against {record.best_known:.10g}, "
        f"by {named(record.arm)} with seed {record.seed}"
    )


def on_machines(analysis: Analysis) -> Iterator[Finding]:
    if len(analysis.study.trials.processors) > 1:
        answers = analysis.words.answers
        detail = f"Their times do not compare, nor do the {answers} of runs that a clock ended."
        headline = "The runs come from unlike machines."
        yield Finding("provenance", headline, sentences(solved_on(analysis), detail))


def solved_on(analysis: Analysis) -> str:
    names = sorted(analysis.study.trials.processors)
    return f"Solved on {listed(names)}." if names else ""
