"""The search of a `tune`."""

from collections.abc import Iterator
from functools import partial

from feederlab.reporting.analysis import Analysis
from feederlab.reporting.figures.tuning import scores_by_setting
from feederlab.reporting.findings.tuning import candidates_of
from feederlab.reporting.sections.section import Picture, Section
from feederlab.reporting.tables import Table
from feederlab.reporting.wording import named


def search_section(analysis: Analysis) -> Iterator[Section]:
    if not (search := analysis.study.manifest.search):
        return
    candidates = candidates_of(search)
    ranked = candidates.sort_values(["instances", "search_score"], ascending=False, kind="stable")
    caption = (
        f"The star won, and the square is {named(search.arm)} as it was. Larger dots ran longer."
    )
    items: list[Picture | Table] = [
        Picture("search", caption, partial(scores_by_setting, analysis.kind, candidates, search)),
        Table("candidates", "Every candidate", ranked, list(ranked)),
    ]
    text = (
        f"Scores are against {named(search.arm)} as it was, on the instances that chose the "
        "winner. So they flatter it, and only the verdict, from fresh seeds, says what it gains."
    )
    yield Section("search", "The search", text, items)
