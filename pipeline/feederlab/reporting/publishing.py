"""Writing what is made from a study's trials: summary.parquet, new records, and the report."""

import logging
from collections.abc import Collection

from feederlab.arms.user.code import File
from feederlab.errors import FeederlabError
from feederlab.reporting.analysis import RECORDS_FOLDER, Analysis
from feederlab.reporting.examples import example
from feederlab.reporting.mishaps import Mishaps
from feederlab.reporting.report import Report
from feederlab.reporting.terminal import closing_text
from feederlab.store.folder import ForeignFileError
from feederlab.store.layout import REPORT, SUMMARY, is_of_a_report
from feederlab.store.study import StoredStudy

log = logging.getLogger(__name__)


def publish(study: StoredStudy, with_report: bool, mishaps: Mishaps, with_pdf: bool = True) -> str:
    """Write them, and return the text for the terminal."""
    analysis = Analysis(study)
    report = Report(analysis)
    files = {SUMMARY: File(analysis.whole_summary.to_parquet(None, index=False))}
    _save_new_records(analysis.whole)
    if with_report:
        with mishaps.contained("The report"):
            from feederlab.reporting.html import files_of

            files |= files_of(report, mishaps, with_pdf)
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
    return closing_text(report, has_report)


def _outdated(study: StoredStudy, files: Collection[str]) -> list[str]:
    """What an earlier report wrote and this one does not, which would pass for this one's."""
    there = (*study.folder.files("figures"), *study.folder.files("tables"))
    return [
        name
        for name in there
        if name not in files and is_of_a_report(name, study.kind.report_files)
    ]


def _save_new_records(analysis: Analysis) -> None:
    """Save each answer that beats a record, and remove the files of those that no longer do."""
    study, below = analysis.study, analysis.suite.below_records if analysis.suite else []
    records = [record for record in below if not record.objection]
    wanted = {analysis.record_file(record.label) for record in records}
    for name in study.folder.files(RECORDS_FOLDER).keys() - wanted:
        study.folder.discard(name)
    for record in records:
        try:
            trial = example(study, record.configuration, record.seed, [record.arm])
            settings = study.configurations[record.configuration].settings
            with study.folder.writing(analysis.record_file(record.label)) as draft:
                analysis.presentation.save_answer(settings, trial.scene, trial.runs[0], draft)
        except FeederlabError as error:
            message = "The %s that beats the record of %s is not saved: %s"
            log.warning(message, analysis.words.answer, record.label, error)
