"""Writing what is made from a study's trials: summary.parquet, and the report."""

from collections.abc import Collection

from feederlab.arms.user.code import File
from feederlab.reporting.analysis import Analysis
from feederlab.reporting.mishaps import Mishaps
from feederlab.reporting.suites.new_records import save_new_records
from feederlab.reporting.terminal import closing_text
from feederlab.store.folder import ForeignFileError
from feederlab.store.layout import REPORT, SUMMARY, is_of_a_chapter
from feederlab.store.study import StoredStudy


def publish(study: StoredStudy, with_report: bool, mishaps: Mishaps) -> str:
    """Write them, and return the text for the terminal."""
    analysis = Analysis(study)
    files = {SUMMARY: File(analysis.summary.to_parquet(None, index=False))}
    save_new_records(analysis)
    if with_report:
        with mishaps.contained("The report"):
            from feederlab.reporting.html import report_of

            files |= report_of(analysis, mishaps)
    has_report = REPORT in files
    if has_report:
        for name in _outdated(study, files):
            study.folder.discard(name)
    try:
        study.folder.write_all(files)
    except ForeignFileError as error:
        has_report &= REPORT not in error.names
        places = ", ".join(str(study.folder.place(name)) for name in error.names)
        mishaps.warn(
            f"Left as it is, since somebody else has written it meanwhile: {places}.",
            "To get feederlab's own, move that away and run `feederlab report`.",
        )
    return closing_text(analysis, has_report)


def _outdated(study: StoredStudy, files: Collection[str]) -> list[str]:
    """What an earlier report's chapters wrote and this one's do not, such as a map of N7."""
    there = (*study.folder.files("figures"), *study.folder.files("tables"))
    return [name for name in there if name not in files and is_of_a_chapter(name, study.kind)]
