"""Writing report.html, with its tables and figures as files of their own."""

import base64
from pathlib import Path
from typing import Any

import jinja2

from feederlab.report.analysis import Analysis
from feederlab.report.conclusion import conclusion
from feederlab.report.figures.conclusion import blocks_of, scores
from feederlab.report.figures.style import plot_style, svg
from feederlab.report.findings import findings
from feederlab.report.sections import sections
from feederlab.report.sections.section import Picture
from feederlab.report.tables import Table
from feederlab.report.wording import counted, listed
from feederlab.store.folder import Folder
from feederlab.sweeps.labels import typed

_ROWS_SHOWN = 300
_ROWS_UNFOLDED = 14


def write_report(analysis: Analysis, name: str) -> None:
    study = analysis.study
    answer, lead = conclusion(analysis), None
    with plot_style():
        if len(analysis.solved) and (blocks := blocks_of(analysis, answer.arm)):
            caption = "Each score with its 95 % interval. Grey is the margin."
            lead = _saved(Picture("answer", caption, scores(blocks, analysis.margin)), study.folder)
        parts = [
            part._asdict() | {"parts": [_saved(item, study.folder) for item in part.items]}
            for part in sections(analysis)
        ]
    values = {name: list(dict.fromkeys(column)) for name, column in study.settings.items()}
    counts = {"arm": len(study.arms), "configuration": len(study.configurations)}
    counts["seed"] = len(analysis.runs.seeds)
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    templates = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    page = templates.get_template("report.html.jinja").render(
        study=study,
        stored=study.progress[0],
        planned=study.progress[1],
        size=listed([counted(count, noun) for noun, count in counts.items()]),
        answer=answer,
        lead=lead,
        findings=findings(analysis),
        sections=[part for part in parts if part["has_news"] and any(part["parts"])],
        settings={
            name: list(map(typed, distinct))
            for name, distinct in values.items()
            if distinct != [None]
        },
    )
    study.folder.write(name, page)


def _saved(item: Picture | Table, study: Folder) -> dict[str, Any]:
    """Write an item's own files, and return what the template needs to show it, if anything."""
    if isinstance(item, Picture):
        drawing = svg(item.figure)
        study.write(f"figures/{item.name}.svg", drawing)
        return {"picture": item, "data": base64.b64encode(drawing.encode()).decode()}
    study.write(f"tables/{item.name}.csv", item.csv())
    study.write(f"tables/{item.name}.tex", item.latex())
    if item.shown.empty:
        return {}
    return {
        "table": item,
        "rows": item.cells(_ROWS_SHOWN),
        "open": len(item.shown) <= (_ROWS_SHOWN if item.groups else _ROWS_UNFOLDED),
    }
