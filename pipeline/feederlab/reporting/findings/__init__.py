"""What a study found, in sentences made from its tables."""

from feederlab.reporting.analysis import Analysis
from feederlab.reporting.findings.arms import on_arms, on_edited_files
from feederlab.reporting.findings.fairness import on_cores, on_late_runs, on_stated_costs
from feederlab.reporting.findings.files import on_rules_left_out, on_the_impossible, on_unread
from feederlab.reporting.findings.phrases import Finding
from feederlab.reporting.findings.runs import (
    on_race,
    on_time,
    on_violations,
)
from feederlab.reporting.findings.settings import on_effects
from feederlab.reporting.findings.suite import on_gaps, on_instances, on_machines, on_new_records
from feederlab.reporting.findings.tuning import on_search
from feederlab.store.layout import FAILURES


def findings(analysis: Analysis) -> list[Finding]:
    """Most important first. Figures in brackets are 95 % intervals."""
    if len(analysis.runs) and not len(analysis.solved):
        detail = f"{FAILURES} has the reason for each. Mend that before you run it again."
        return [Finding("provenance", "Every run has failed.", detail)]
    if not len(analysis.solved):
        return [
            Finding("provenance", "No trial has finished yet.", "Run the study again to go on.")
        ]
    chapters = analysis.chapters
    impossible = list(on_the_impossible(analysis))
    leading = impossible if analysis.is_impossible else _on_the_question(analysis)
    found: list[Finding] = [
        *leading,
        *on_rules_left_out(analysis),
        *on_unread(analysis),
        *([] if analysis.is_impossible else impossible),
        *on_late_runs(analysis),
        *on_cores(analysis),
        *on_stated_costs(analysis),
        *on_new_records(analysis),
        *on_gaps(analysis),
        *on_instances(analysis),
        *on_machines(analysis),
        *on_search(analysis),
        *on_race(analysis),
        *(finding for chapter in chapters for finding in chapter.caveats()),
        *on_edited_files(analysis),
        *(finding for chapter in chapters for finding in chapter.comparisons()),
        *on_effects(analysis),
        *on_violations(analysis),
        *on_time(analysis),
        *(finding for chapter in chapters for finding in chapter.details()),
    ]
    first, *others = found
    return [first._replace(headline=analysis.qualified(first.headline)), *others]


def _on_the_question(analysis: Analysis) -> list[Finding]:
    """A verdict goes before a kind's own answer, and that before a lack of one."""
    lead, of_the_arms = analysis.lead, list(on_arms(analysis))
    of_the_lead = [lead.headline, *(finding for _, finding in lead.points)] if lead else []
    if not analysis.opening:
        return [*of_the_arms, *of_the_lead]
    has_news = len(analysis.arms) > 1 or analysis.overall["failures"].any()
    return [*of_the_lead, *of_the_arms] if has_news else of_the_lead
