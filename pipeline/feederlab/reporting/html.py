"""report.html, with its tables and figures as files of their own."""

import base64
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import jinja2
from markupsafe import Markup, escape

from feederlab.arms.user.code import File
from feederlab.reporting.chapters import Item, Picture, Sections
from feederlab.reporting.figures.charts import blocks_of, score_blocks
from feederlab.reporting.figures.style import plot_style, printed, saved
from feederlab.reporting.findings import solved_on
from feederlab.reporting.mishaps import Mishaps
from feederlab.reporting.report import Report
from feederlab.reporting.sections import sections_of
from feederlab.reporting.tables import Table
from feederlab.reporting.wording import with_names_marked
from feederlab.store.layout import REPORT
from feederlab.support.words import counted, listed
from feederlab.sweeps.labels import format_value

_ROWS_SHOWN = 300
_ROWS_UNFOLDED = 14

# What the template needs for a picture, a table or a section. It is empty if there is nothing.
Context = dict[str, object]


def files_of(report: Report, mishaps: Mishaps, with_pdf: bool) -> dict[str, File]:
    """The report's files by name, the page last."""
    analysis, study = report.analysis, report.analysis.study
    renderer = _Renderer(report, mishaps, with_pdf)
    parts: Context = {"first_picture": {}, "sweep": {}, "first_sections": [], "sections": []}
    if len(analysis.solved):
        with plot_style():
            parts["first_picture"] = renderer.first_picture()
            parts["sweep"] = renderer.sweep()
            parts["first_sections"] = renderer.sections(report.conclusion.sections())
            parts["sections"] = renderer.sections(sections_of(report))
    counts = {
        "arm": len(study.arms),
        "configuration": len(study.configurations),
        "seed": len(analysis.runs.seeds),
    }
    page = _template().render(
        parts,
        arm_names=analysis.arms,
        study=study,
        words=analysis.words,
        progress=study.progress,
        size=report.conclusion.size
        or listed([counted(count, noun) for noun, count in counts.items()]),
        answer=report.conclusion,
        solved_on=solved_on(analysis),
        mishaps=mishaps.missing,
        findings=report.findings,
        settings={
            name: list(map(format_value, dict.fromkeys(values)))
            for name, values in study.settings.items()
            if set(values) != {None}
        },
    )
    return {name: File(data) for name, data in (renderer.files | {REPORT: page.encode()}).items()}


@cache
def _template() -> jinja2.Template:
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    templates = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    templates.filters["with_names"] = _with_names
    templates.filters["typed"] = format_value
    return templates.get_template("report.html.jinja")


@jinja2.pass_context
def _with_names(page: jinja2.runtime.Context, text: str) -> Markup:
    as_code = Markup("<code>{}</code>").format
    return Markup(with_names_marked(text, page["arm_names"], as_code, escape))


class _Renderer:
    """Renders pictures and tables, each of which may fail alone. `files` gathers their content."""

    def __init__(self, report: Report, mishaps: Mishaps, with_pdf: bool) -> None:
        self._report, self._analysis, self._mishaps = report, report.analysis, mishaps
        self._forms = ("svg", "pdf") if with_pdf else ("svg",)
        self._labels = report.analysis.study.manifest.labels
        self.files: dict[str, bytes] = {}

    def first_picture(self) -> Context:
        with self._mishaps.contained("The figure of the answer"):
            if picture := (self._report.conclusion.picture or self._scores)():
                return self._item(picture)
        return {}

    def sweep(self) -> Context:
        with self._mishaps.contained("The figure of the sweep"):
            if self._report.sweep:
                return self._item(self._report.sweep)
        return {}

    def _scores(self) -> Picture | None:
        blocks = blocks_of(self._analysis, self._report.conclusion.arm, self._report.question)
        caption = "Each score with its 95 % interval. Grey is the margin."
        draw = partial(score_blocks, blocks, self._analysis.margin)
        return Picture("answer", caption, draw) if blocks else None

    def sections(self, sections: Sections) -> list[Context]:
        """The sections that have something to say. The files of the others are written too."""
        shown = []
        for subject, of_the_subject in sections.items():
            with self._mishaps.contained(f"The section on {subject}"):
                for section in of_the_subject:
                    parts = [self._item(item) for item in section.items]
                    is_replaced = section.id in self._report.conclusion.replaces
                    if section.has_news and any(parts) and not is_replaced:
                        shown.append(section._asdict() | {"parts": parts})
        return shown

    def _item(self, item: Item) -> Context:
        analysis = self._analysis
        if isinstance(item, Picture):
            names = [f"figures/{item.name}.{form}" for form in self._forms]
        else:
            item = replace(item, formats=analysis.presentation.columns, caveats=analysis.caveats)
            names = [f"tables/{item.name}.csv", f"tables/{item.name}.tex"]
        with self._mishaps.contained(names[0]):
            texts, context = self._drawn(item) if isinstance(item, Picture) else self._written(item)
            self.files |= zip(names, texts, strict=True)
            return context
        return {}

    def _drawn(self, picture: Picture) -> tuple[list[bytes], Context]:
        figure = printed(picture.draw(), self._labels)
        files = [saved(figure, form, is_fitted=bool(self._labels)) for form in self._forms]
        return files, {"picture": picture, "data": base64.b64encode(files[0]).decode()}

    def _written(self, table: Table) -> tuple[list[bytes], Context]:
        files = [table.csv().encode(), table.latex(self._labels).encode()]
        if table.shown.empty:
            return files, {}
        is_open = len(table.shown) <= (_ROWS_SHOWN if table.is_unfolded else _ROWS_UNFOLDED)
        return files, {"table": table, "rows": table.cells(_ROWS_SHOWN), "open": is_open}
