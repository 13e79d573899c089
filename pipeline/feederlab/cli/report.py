"""Rebuild summary.parquet and report.html from a study's stored trials, finished or not.

A report on several studies, or on some arms, goes to a folder of its own and changes no study.

examples:
  feederlab report runs/a --baseline best
  feederlab report runs/a runs/b --arms best,mine --out runs/both
"""

import re
from argparse import ArgumentParser, Namespace

from feederlab.cli.options import add_code_options
from feederlab.errors import InputError
from feederlab.store.folder import open_folder
from feederlab.sweeps.composing.command import Command


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("studies", nargs="+", metavar="STUDY", help="a study's folder")
    add("--arms", default="", metavar="A,B", help="only these arms")
    add(
        "--out",
        metavar="DIR",
        help="where it goes; for several studies or some arms, else runs/report-<names>",
    )
    add("--baseline", metavar="ARM", help="compare the others with this arm, from now on")
    add("--margin", type=float, metavar="PERCENT", help="what counts as the same, from now on")
    add(
        "--label",
        action="append",
        default=[],
        metavar="ARM=TEXT",
        help="print this for an arm in figures and LaTeX tables, from now on",
    )
    add_code_options(parser)


def execute(arguments: Namespace) -> int:
    from feederlab.sweeps.settings import Judging
    from feederlab.workflows.report import report_elsewhere, report_study

    for word in arguments.label:
        if "=" not in word:
            raise InputError(f"--label {word!r} is not allowed: it must look like 'tuned=Our GA'.")
    labels = dict(word.split("=", 1) for word in arguments.label)
    judging = Judging(arguments.baseline, arguments.margin)
    command = Command(config_dirs=arguments.config_dirs, trusts_code=arguments.trust_code)
    folders, arms = (
        list(map(open_folder, arguments.studies)),
        re.findall(r"[^\s,\[\]]+", arguments.arms),
    )
    if folders[1:] or arms or arguments.out:
        out = open_folder(arguments.out) if arguments.out else None
        print(report_elsewhere(folders, arms, out, judging, labels, command)[1])
    else:
        print(report_study(folders[0], judging, labels, command))
    return 0
