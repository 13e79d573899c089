"""Which arm wins."""

from collections.abc import Iterator, Sequence

import pandas as pd

from feederlab.analysis.pairs import NO_ANSWER
from feederlab.analysis.verdict import Verdict
from feederlab.reporting.analysis import Analysis
from feederlab.reporting.findings.phrases import Finding, left_out, scope, sentences
from feederlab.reporting.findings.verdicts import by_verdict, judged
from feederlab.reporting.wording import named, with_interval
from feederlab.support.words import agreeing, counted, listed

_ARMS_TOLD_ONE_BY_ONE = 3


def on_arms(analysis: Analysis) -> Iterator[Finding]:
    compared, base = analysis.compared, analysis.base
    if len(analysis.overall) == 1 and analysis.overall["arm"].iloc[0] == base:
        yield _alone(analysis)
    elif len(compared) > _ARMS_TOLD_ONE_BY_ONE:
        yield _all_at_once(analysis)
    else:
        for row in compared.to_dict("records"):
            arm = row["arm"]
            headline, detail = judged(row, named(arm), named(base), analysis)
            more = _by_configuration(analysis, arm), scope(analysis, [base, arm])
            yield Finding("arms", headline, sentences(detail, failed(analysis, [arm, base]), *more))
    apart = [named(arm) for arm in analysis.overall["arm"] if arm not in (base, *compared["arm"])]
    if apart:
        share = agreeing("share", len(apart))
        shares = f"{listed(apart)} {share} no trial with the baseline, {named(base)}."
        yield Finding("arms", shares, "Run them on the same trials, or choose another baseline.")


def _all_at_once(analysis: Analysis) -> Finding:
    compared, base = analysis.compared, analysis.base
    headline, detail = by_verdict(compared, named(base))
    lead = f"{named(analysis.leader)} leads." if analysis.leader else ""
    note = ""
    if partial := [named(arm) for arm in compared["arm"] if scope(analysis, [base, arm])]:
        shared = f"the trials that it shares with {named(base)}"
        note = f"Only {shared} count for each of {listed(partial)}."
    return Finding("arms", headline, sentences(lead, detail, failed(analysis, analysis.arms), note))


def failed(analysis: Analysis, arms: Sequence[str]) -> str:
    failures = analysis.overall.set_index("arm")["failures"].reindex(arms, fill_value=0)
    told = [f"{named(arm)} failed in {counted(n, 'run')}" for arm, n in failures.items() if n]
    if not told:
        return ""
    return (
        f"Note that {listed(told, most=12)}. Against a feasible {analysis.words.answer}, a failure "
        f"loses {NO_ANSWER:g}, which is more than any {analysis.words.answer} can."
    )


def _alone(analysis: Analysis) -> Finding:
    row, words, columns = analysis.overall.iloc[0], analysis.words, analysis.presentation.columns
    detail = f"It found no {words.answer}."
    if pd.notna(row[words.cost]):
        counts = [
            f"{with_interval(row, count.name, columns=columns)} {count.counts}s"
            for count in analysis.kind.counts
        ]
        detail = f"Its mean {words.cost} is {with_interval(row, words.cost, columns=columns)}"
        detail += f", with {listed(counts)}." if counts else "."
    detail = sentences(
        detail, failed(analysis, analysis.arms), left_out(analysis, analysis.pooled().left_out)
    )
    return Finding("arms", f"{named(row['arm'])} has no arm to be compared with.", detail)


def _by_configuration(analysis: Analysis, arm: str) -> str:
    rows = analysis.summary
    rows = rows[(rows["arm"] == arm) & (rows["pairs"] > 0)]
    rows = rows[rows["configuration"].isin(analysis.configurations)]
    if len(rows) < 2:
        return ""
    better, worse, same = (
        rows.loc[rows["verdict"] == verdict, "configuration"]
        for verdict in (Verdict.BETTER, Verdict.WORSE, Verdict.SAME)
    )
    if (rows["verdict"] == Verdict.CANNOT_TELL).all():
        return f"No configuration of the {len(rows):,} has a verdict by itself."
    text = f"Of {len(rows):,} configurations, each by itself, it is shown better in {len(better):,}"
    if len(same):
        return f"{text}, worse in {len(worse):,} and the same in {len(same):,}."
    return f"{text} and worse in {len(worse):,}."


def on_edited_files(analysis: Analysis) -> Iterator[Finding]:
    versions = set(analysis.study.versions.values())
    summary = analysis.summary
    earlier = summary[~summary["configuration"].isin(analysis.configurations)]
    for present in sorted(version for version in versions if version.is_present):
        names = sorted(
            str(version) for version in versions - {present} if version.file == present.file
        )
        if runs := int(
            earlier.loc[earlier[analysis.kind.files.setting].isin(names), "trials"].sum()
        ):
            yield Finding(
                "configurations",
                f"{present.file} was changed during the study.",
                f"These findings are for its present content, version {present.number}. They leave "
                f"out {counted(runs, 'run')} on {listed(names)}, which the summary has.",
            )
