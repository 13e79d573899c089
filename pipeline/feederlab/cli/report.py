"""Rebuild summary.parquet and report.html from a study's stored trials, finished or not."""

from argparse import ArgumentParser, Namespace

from feederlab.errors import InputError
from feederlab.store.folder import open_folder


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("study", help="the study's folder")
    add = parser.add_argument
    add("--baseline", metavar="ARM", help="compare the others with this arm, from now on")
    add("--margin", type=float, metavar="PERCENT", help="what counts as the same, from now on")
    add(
        "--label",
        action="append",
        default=[],
        metavar="ARM=TEXT",
        help="print this for an arm in figures and LaTeX tables, from now on",
    )


def execute(arguments: Namespace) -> int:
    from feederlab.sweeps.settings import Judging
    from feederlab.workflows.report import report_study

    for word in arguments.label:
        if "=" not in word:
            raise InputError(f"--label {word!r} is not allowed: it must look like 'tuned=Our GA'.")
    labels = dict(word.split("=", 1) for word in arguments.label)
    judging = Judging(arguments.baseline, arguments.margin)
    print(report_study(open_folder(arguments.study), judging, labels))
    return 0
