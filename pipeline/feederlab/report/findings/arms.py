"""Which arm wins."""

from collections.abc import Iterator, Sequence

import pandas as pd

from feederlab.analysis.verdict import Verdict
from feederlab.report.analysis import Analysis
from feederlab.report.findings.phrases import (
    Finding,
    by_verdict,
    judged,
    left_out,
    saved,
    scope,
    sentences,
)
from feederlab.report.wording import with_interval
from feederlab.support.words import agreeing, counted, listed

_ARMS_TOLD_ONE_BY_ONE = 3


def on_arms(analysis: Analysis) -> Iterator[Finding]:
    compared, base, words = analysis.compared, analysis.base, analysis.words
    if len(analysis.overall) == 1 and analysis.overall["arm"].iloc[0] == base:
        yield _alone(analysis)
    elif len(compared) > _ARMS_TOLD_ONE_BY_ONE:
        headline, detail = by_verdict(compared, base)
        lead = ""
        for row in compared[compared["arm"] == analysis.leader].to_dict("records"):
            if pd.notna(row["saving"]):
                lead = f"{row['arm']} leads, with {words.answers} {saved(row, words)}."
        partial = [arm for arm in compared["arm"] if scope(analysis, [base, arm])]
        note = f"Only the trials that it shares with {base} count for each of {listed(partial)}."
        yield Finding(
            "arms",
            headline,
            sentences(lead, detail, failed(analysis, analysis.arms), note if partial else ""),
        )
    else:
        for row in compared.to_dict("records"):
            headline, detail = judged(row, row["arm"], base, analysis)
            more = _by_configuration(analysis, row["arm"]), scope(analysis, [base, row["arm"]])
            yield Finding(
                "arms", headline, sentences(detail, failed(analysis, [row["arm"], base]), *more)
            )
    apart = [arm for arm in analysis.overall["arm"] if arm not in (base, *compared["arm"])]
    if apart:
        share = agreeing("share", len(apart))
        shares = f"{listed(apart)} {share} no trial with the baseline, {base}."
        yield Finding("arms", shares, "Run them on the same trials, or choose another baseline.")


def failed(analysis: Analysis, arms: Sequence[str]) -> str:
    failures = analysis.overall.set_index("arm")["failures"].reindex(arms, fill_value=0)
    told = [f"{arm} failed in {counted(count, 'run')}" for arm, count in failures.items() if count]
    return (
        f"Note that {listed(told, most=12)}, and a failure counts as a loss of 10." if told else ""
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
    return Finding("arms", f"{row['arm']} has no arm to be compared with.", detail)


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
