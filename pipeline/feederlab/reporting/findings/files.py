"""What the input files hold beyond the problem that was solved, and which have no answer."""

from collections.abc import Iterator

from feederlab.formats.unread.account import without
from feederlab.reporting.analysis import Analysis
from feederlab.reporting.findings.phrases import Finding, sentences
from feederlab.support.words import comma_list, counted, listed

_MOST_TOLD = 4


def on_rules_left_out(analysis: Analysis) -> Iterator[Finding]:
    if not (affected := analysis.notes.instances_with("ignored")):
        return
    alike: dict[tuple[str, ...], list[str]] = {}
    for instance, notes in affected.items():
        alike.setdefault(notes.ignored, []).append(instance)
    told = [f"{listed(names, _MOST_TOLD)}: {without(rules)}." for rules, names in alike.items()]
    more = "The table of files has the others." if len(told) > _MOST_TOLD else ""
    warning = f"The {analysis.words.answers} may break those rules."
    headline = "The results are for the problem as read, not for the file's own."
    yield Finding("files", headline, sentences(*told[:_MOST_TOLD], more, warning))


def on_unread(analysis: Analysis) -> Iterator[Finding]:
    if affected := analysis.notes.instances_with("suspect"):
        names = comma_list(analysis.notes.overall.suspect)
        headline = (
            f"Something that might matter was not read in {listed(list(affected), _MOST_TOLD)}."
        )
        yield Finding("files", headline, f"Not read: {names}.")


def on_the_impossible(analysis: Analysis) -> Iterator[Finding]:
    answer, affected = analysis.words.answer, analysis.notes.instances_with("impossible")
    causes = [f"{instance}: {notes.impossible}" for instance, notes in affected.items()]
    more = "The table of files has the others." if len(causes) > _MOST_TOLD else ""
    if analysis.is_impossible:
        headline = f"It is proved that no {answer} keeps the limits, so no seeds will find one."
        yield Finding("files", headline, sentences(*causes[:_MOST_TOLD], more))
    elif causes:
        count = sum(bool(notes.impossible) for notes in analysis.notes.of.values())
        headline = f"No {answer} keeps the limits in {counted(count, 'configuration')}."
        yield Finding("files", headline, sentences(*causes[:_MOST_TOLD], more))
