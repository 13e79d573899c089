"""An experiment's description, in Markdown: the study's findings and its commands."""

import re

from feederlab.reporting.report import Report
from feederlab.reporting.wording import named, with_names_marked
from feederlab.tracking import views
from feederlab.tracking.destinations import Destination

_COMMANDS_SHOWN = 5
_LONGEST_COMMAND = 600


def description(report: Report, experiment_id: str, owner: str) -> str:
    """The most important first, since the end may not fit."""
    analysis, answer = report.analysis, report.conclusion
    study = analysis.study
    commands = list(dict.fromkeys(entry["command"] for entry in study.record.commands))
    logged = Destination("", None, owner, experiment_id)
    table, charts = (views.link("", logged, view).lstrip("/") for view in views.NAMES)

    def marked(text: str) -> str:
        return with_names_marked(" ".join(text.split()), analysis.arms, named, _escaped)

    against = "against the settings" if report.tracked else views.against_the_size(study.kind)
    parts = [
        f"**{marked(study.name)}: {marked(answer.headline)}**",
        "\n".join(
            f"    {' '.join(command.split())[:_LONGEST_COMMAND]}"
            for command in commands[-_COMMANDS_SHOWN:]
        ),
        f"[The table]({table}), [charts {against}]({charts}).",
        "\n".join(f"- {marked(str(finding))}" for finding in report.findings),
    ]
    return "\n\n".join(filter(None, parts))


def _escaped(text: str) -> str:
    """An underscore inside a word needs none, and names are full of them."""
    text = re.sub(r"[\\`*\[\]]|\b_|_\b", r"\\\g<0>", text)
    return text.replace("<", "&lt;")
