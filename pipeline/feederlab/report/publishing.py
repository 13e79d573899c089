"""Writing what is made from a study's trials: summary.parquet, and the report."""

from feederlab.report.analysis import Analysis
from feederlab.report.new_records import save_new_records
from feederlab.report.terminal import closing_text
from feederlab.store.record import REPORT, SUMMARY
from feederlab.store.study import StoredStudy


def publish(study: StoredStudy, with_report: bool) -> str:
    """Write them, and return the text for the terminal."""
    analysis = Analysis(study)
    study.folder.write(SUMMARY, analysis.summary.to_parquet(None, index=False))
    save_new_records(analysis)
    if with_report:
        from feederlab.report.html import write_report

        write_report(analysis, REPORT)
    return closing_text(analysis, with_report)
