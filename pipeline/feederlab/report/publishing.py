"""Writing what is made from a study's trials: summary.parquet, and the report."""

from pathlib import Path

from feederlab.atomic import replacing
from feederlab.report.analysis import Analysis
from feederlab.report.terminal import closing_text
from feederlab.store.study import StoredStudy

SUMMARY, REPORT = "summary.parquet", "report.html"


def publish(path: Path, with_report: bool) -> str:
    """Write them, and return the text for the terminal."""
    analysis = Analysis(StoredStudy(path))
    with replacing(path / SUMMARY) as draft:
        analysis.summary.to_parquet(draft, index=False)
    lines = [closing_text(analysis), "", f"Trials: {path / 'trials'}"]
    if with_report:
        from feederlab.report.html import write_report

        write_report(analysis, path / REPORT)
        lines.append(f"Report: {path / REPORT}")
    return "\n".join(lines)
