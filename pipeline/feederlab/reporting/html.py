"""report.html, with its tables and figures as files of their own."""

import base64
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup, escape

from feederlab.arms.user.code import File
from feederlab.reporting.analysis import Analysis
from feederlab.reporting.conclusion import conclusion
from feederlab.reporting.figures.conclusion import blocks_of, scores
from feederlab.reporting.figures.style import plot_style, svg
from feederlab.reporting.findings import findings, solved_on
from feederlab.reporting.mishaps import Mishaps
from feederlab.reporting.presentation import Sections
from feederlab.reporting.sections import Picture, opening_sections, sections_of
from feederlab.reporting.tables import Table
from feederlab.reporting.wording import Columns, with_names_marked
from feederlab.store.folder import Folder
from feederlab.store.layout import REPORT
from feederlab.support.words import counted, listed
from feederlab.sweeps.labels import format_value

_ROWS_SHOWN = 300
_ROWS_UNFOLDED = 14

# What the template needs to show a picture or a table. It is empty if there is nothing to show.
Shown = dict[str, Any]


def report_of(analysis: Analysis, mishaps: Mishaps) -> dict[str, File]:
    """The report's files by name, the page last."""
    study = analysis.study
    answer = conclusion(analysis)
    items = _Items(study.folder, mishaps, analysis.presentation.columns, analysis.caveats)
    lead: Shown = {}
    opening: list[Shown] = []
    sections: list[Shown] = []
    if len(analysis.solved):
        with plot_style():
            lead = _lead(analysis, answer.arm, items, mishaps)
            opening = _sections(opening_sections(analysis), items, mishaps)
            sections = _sections(sections_of(analysis), items, mishaps)
    counts = {
        "arm": len(study.arms),
        "configuration": len(study.configurations),
        "seed": len(analysis.runs.seeds),
    }
    page = _template().render(
        arm_names=analysis.arms,
        study=study,
        words=analysis.words,
        progress=study.progress,
        size=listed([counted(count, noun) for noun, count in counts.items()]),
        answer=answer,
        solved_on=solved_on(analysis),
        lead=lead,
        mishaps=mishaps.missing,
        findings=findings(analysis),
        opening=opening,
        sections=sections,
        settings={
            name: list(map(format_value, dict.fromkeys(values)))
            for name, values in study.settings.items()
            if set(values) != {None}
        },
    )
    return {name: File(text.encode()) for name, text in (items.files | {REPORT: page}).items()}


@cache
def _template() -> jinja2.Template:
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    templates = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    templates.filters["with_names"] = _with_names
    return templates.get_template("report.html.jinja")


@jinja2.pass_context
def _with_names(page: jinja2.runtime.Context, text: str) -> Markup:
    as_code = Markup("<code>{}</code>").format
    return Markup(with_names_marked(text, page["arm_names"], as_code, escape))


def _lead(analysis: Analysis, arm: str | None, items: "_Items", mishaps: Mishaps) -> Shown:
    """The figure of the first screen."""
    with mishaps.contained("The figure of the answer"):
        if analysis.opening:
            pictures = (chapter.lead_picture() for chapter in analysis.chapters)
            return next(map(items.add, filter(None, pictures)), {})
        if blocks := blocks_of(analysis, arm):
            caption = "Each score with its 95 % interval. Grey is the margin."
            return items.add(Picture("answer", caption, partial(scores, blocks, analysis.margin)))
    return {}


def _sections(sections: Sections, items: "_Items", mishaps: Mishaps) -> list[Shown]:
    """The sections that have something to say. The files of the others are written too."""
    shown = []
    for subject, make in sections.items():
        with mishaps.contained(f"The section on {subject}"):
            for section in make():
                parts = [items.add(item) for item in section.items]
                if section.has_news and any(parts):
                    shown.append(section._asdict() | {"parts": parts})
    return shown


class _Items:
    """The pictures and tables so far. `files` has the text of each of their files."""

    def __init__(
        self, folder: Folder, mishaps: Mishaps, forms: Columns, caveats: dict[str, str]
    ) -> None:
        self._folder, self._mishaps, self._forms = folder, mishaps, forms
        self._caveats = caveats
        self.files: dict[str, str] = {}

    def add(self, item: Picture | Table) -> Shown:
        if isinstance(item, Picture):
            names = [f"figures/{item.name}.svg"]
        else:
            item = replace(item, forms=self._forms, caveats=self._caveats)
            names = [f"tables/{item.name}.csv", f"tables/{item.name}.tex"]
        with self._mishaps.contained(names[0]):
            texts, shown = _drawn(item) if isinstance(item, Picture) else _written(item)
            self.files |= zip(names, texts, strict=True)
            return shown
        for name in names:  # An earlier report's file would pass for this one's.
            self._folder.discard(name)
        return {}


def _drawn(picture: Picture) -> tuple[list[str], Shown]:
    drawing = svg(picture.draw())
    return [drawing], {"picture": picture, "data": base64.b64encode(drawing.encode()).decode()}


def _written(table: Table) -> tuple[list[str], Shown]:
    texts = [table.csv(), table.latex()]
    if table.shown.empty:
        return texts, {}
    is_open = len(table.shown) <= (_ROWS_SHOWN if table.is_the_main_one else _ROWS_UNFOLDED)
    return texts, {"table": table, "rows": table.cells(_ROWS_SHOWN), "open": is_open}
