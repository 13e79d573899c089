"""What a suite shows beyond the verdict: gaps, wins by instance, records and machines."""

from collections.abc import Iterator

from feederlab.analysis.sequential import ALPHA
from feederlab.report.analysis import Analysis
from feederlab.report.findings.phrases import Finding, sentences
from feederlab.report.suites.new_records import file_of
from feederlab.report.wording import shown
from feederlab.support.words import counted, listed

_MOST_TOLD = 4


def on_gaps(analysis: Analysis) -> Iterator[Finding]:
    if not (suite := analysis.suite) or suite.means.empty:
        return
    rows = suite.means.sort_values("gap", kind="stable").to_dict("records")
    gaps = listed([f"{row['arm']} {shown('gap', row['gap'])} %" for row in rows], most=8)
    lacking = [
        f"{row['arm']} in {counted(row['runs'] - row['answers'], 'run')}"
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
        arm = row["arm"]
        base = analysis.base
        p = shown("p_holm", row["p_holm"])
        winner = arm if row["lead"] > 0 else base
        detail = "That does not show which is better on other instances"
        if row["p_holm"] < ALPHA:
            detail = f"On others like them, expect {winner} to be better"
        headline = (
            f"Of {counted(row['instances'], 'instance')}, {arm} wins {row['wins']:,.0f} and {base} "
            f"wins {row['losses']:,.0f}."
        )
        yield Finding("suite", headline, f"{detail} (Wilcoxon's p {p if '<' in p else f'= {p}'}).")


def on_new_records(analysis: Analysis) -> Iterator[Finding]:
    if found := analysis.suite.new_records if analysis.suite else []:
        told = [
            sentences(
                f"{record.label}: {record.cost:.10g} against {record.best_known:.10g}, "
                f"by {record.arm} with seed {record.seed}, "
                f"saved as {file_of(analysis, record.label)}.",
                record.caveat,
            )
            for record in found[:_MOST_TOLD]
        ]
        more = "The others are in the same folder." if len(found) > _MOST_TOLD else ""
        headline = f"A run beats the best known on {counted(len(found), 'instance')}."
        yield Finding("suite", headline, sentences(*told, more))


def on_machines(analysis: Analysis) -> Iterator[Finding]:
    if len(analysis.study.trials.processors) > 1:
        answers = analysis.words.answers
        detail = f"Their times do not compare, nor do the {answers} of runs that a clock ended."
        headline = "The runs come from unlike machines."
        yield Finding("provenance", headline, sentences(solved_on(analysis), detail))


def solved_on(analysis: Analysis) -> str:
    names = sorted(analysis.study.trials.processors)
    return f"Solved on {listed(names)}." if names else ""
