"""The input files: where each has its record from, and what of it was left out."""

from collections.abc import Iterator

from feederlab.reporting.analysis import Analysis
from feederlab.reporting.sections.section import Section
from feederlab.reporting.tables import Table


def files_section(analysis: Analysis) -> Iterator[Section]:
    notes = analysis.notes
    if not (analysis.suite or any(notes.overall)):
        return
    columns = [name for name, cells in notes.table.items() if cells.any()]
    text = (
        "Each file's record is the best known result for it. Under “ignored” are the rules of a "
        "file that were not kept, and under “unread” what else of it was not used."
    )
    yield Section("files", "The files", text, [Table("files", "Each file", notes.table, columns)])
