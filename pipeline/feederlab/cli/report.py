"""Rebuild summary.parquet and report.html from a study's stored trials, finished or not."""

from argparse import ArgumentParser, Namespace

from feederlab.store.folder import open_folder


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("study", help="the study's folder")
    add = parser.add_argument
    add("--baseline", metavar="ARM", help="compare the others with this arm, from now on")
    add("--margin", type=float, metavar="PERCENT", help="what counts as the same, from now on")


def execute(arguments: Namespace) -> int:
    from feederlab.sweeps.settings import Judging
    from feederlab.workflows.report import report_study

    print(report_study(open_folder(arguments.study), Judging(arguments.baseline, arguments.margin)))
    return 0
