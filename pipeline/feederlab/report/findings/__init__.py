"""What a study found, in sentences made from its tables."""

from feederlab.report.analysis import Analysis
from feederlab.report.findings.arms import on_arms, on_edited_files
from feederlab.report.findings.best_of_both import on_best_of_both, on_control
from feederlab.report.findings.paper import on_paper
from feederlab.report.findings.phrases import Finding
from feederlab.report.findings.runs import (
    on_gap,
    on_objective,
    on_operators,
    on_race,
    on_time,
    on_violations,
)
from feederlab.report.findings.settings import on_effects
from feederlab.report.findings.suite import on_gaps, on_instances, on_machines, on_new_records
from feederlab.report.findings.tuning import on_search


def findings(analysis: Analysis) -> list[Finding]:
    """Most important first. Figures in brackets are 95 % intervals."""
    if not len(analysis.solved):
        return [
            Finding("provenance", "No trial has finished yet.", "Run the study again to go on.")
        ]
    topics = (
        on_arms,
        on_new_records,
        on_gaps,
        on_instances,
        on_machines,
        on_search,
        on_race,
        on_objective,
        on_edited_files,
        on_control,
        on_best_of_both,
        on_effects,
        on_violations,
        on_gap,
        on_time,
        on_operators,
        on_paper,
    )
    return [finding for on_topic in topics for finding in on_topic(analysis)]
