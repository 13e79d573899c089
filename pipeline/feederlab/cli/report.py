"""Rebuild summary.parquet and report.html from a study's stored trials, finished or not."""

from argparse import ArgumentParser, Namespace
from pathlib import Path


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("study", type=Path, help="the study's folder")


def execute(arguments: Namespace) -> int:
    from feederlab.workflows.report import report_study

    print(report_study(arguments.study))
    return 0
