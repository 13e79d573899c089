"""Writing what is made from a study's trials: summary.parquet, and the report."""

from feederlab.report.analysis import Analysis
from feederlab.report.terminal import closing_text
from feederlab.store.study import StoredStudy

SUMMARY, REPORT = "summary.parquet", "report.html"


def publish(study: StoredStudy, with_report: bool) -> str:
    """Write them, and return the text for the terminal."""
    analysis, folder = Analysis(study), study.folder
    folder.write(SUMMARY, analysis.summary.to_parquet(None, index=False))
    lines = [closing_text(analysis), "", f"Trials: {folder.place('trials')}"]
    if with_report:
        from feederlab.report.html import write_report

        write_report(analysis, REPORT)
        lines.append(f"Report: {folder.place(REPORT)}")
    return "\n".join(lines)
