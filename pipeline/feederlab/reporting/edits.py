"""What is said of the earlier versions of arms and problems, which take no part in the verdict."""

from collections.abc import Iterator

from feederlab.analysis.verdict import Verdict
from feederlab.reporting.analysis import Analysis
from feederlab.reporting.chapters import Finding
from feederlab.reporting.phrases import bound_of, score_in_words
from feederlab.reporting.wording import Row, named, plain, sentences
from feederlab.support.words import counted, listed
from feederlab.sweeps.tuning import TUNED_SUFFIX


def on_arms(analysis: Analysis) -> Iterator[Finding]:
    """Whether the last edit of each arm helped. A new winner of `tune` is no edit."""
    for arm, earlier in analysis.study.edits.items():
        if earlier != analysis.base and not arm.endswith(TUNED_SUFFIX):
            rows = analysis.of_arms(earlier, arm).compared.to_dict("records")
            yield Finding("arms", _on_an_edit(named(arm), rows, analysis.margin), "")


def _on_an_edit(arm: str, rows: list[Row], margin: float) -> str:
    if not rows:
        return f"{arm} shares no trial with what it was before its edit."
    (row,) = rows
    if row["verdict"] in (Verdict.BETTER, Verdict.WORSE):
        effect = "helped" if row["verdict"] == Verdict.BETTER else "hurt"
        return f"The edit of {arm} {effect}: it is {score_in_words(row)}."
    if row["ties"] == row["pairs"]:
        return f"The edit of {arm} changed none of {counted(row['pairs'], 'result')}."
    if row["verdict"] == Verdict.SAME:
        return f"The edit of {arm} left it the same, within {plain(margin)} %."
    bound = bound_of(row) and f"It changed it by less than {bound_of(row)}."
    return sentences(f"Cannot tell whether the edit of {arm} helped.", bound)


def on_problems(analysis: Analysis) -> Iterator[Finding]:
    """The runs that are left out, since their input file or the problem's code was edited."""
    study, summary = analysis.study, analysis.whole.summary
    of_files = summary[study.kind.files.setting]
    versions = set(study.versions.values())
    for present in sorted(version for version in versions if version.is_present):
        names = sorted(str(one) for one in versions - {present} if one.file == present.file)
        if runs := int(summary.loc[of_files.isin(names), "trials"].sum()):
            yield Finding(
                "configurations",
                f"{present.file} was changed during the study.",
                f"These findings are for its present content, version {present.number}. They leave "
                f"out {counted(runs, 'run')} on {listed(names)}, which the summary has.",
            )
    whole = study.whole.configurations
    earlier = [name for name in whole if not study.kind.is_present(whole[name].settings)]
    if runs := int(summary.loc[summary["configuration"].isin(earlier), "trials"].sum()):
        yield Finding(
            "configurations",
            "The problem's code was changed during the study.",
            f"These findings leave out {counted(runs, 'run')} from before that, which the summary "
            "has.",
        )
