"""How a case is read: which sheet is which table, and which column is which field in which unit.

examples:
  feederlab check budget.xlsx
  feederlab check budget.xlsx --output budget.yaml

All open questions are listed at once, and the exit code is then 2. Answer them in the YAML file,
which is itself a case.
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from feederlab.cli.networks import add_case_arguments, add_reading_options, reading_options
from feederlab.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
    add_case_arguments(parser)
    parser.add_argument(
        "--output", type=Path, metavar="FILE", help="write the description as .yaml"
    )
    add_reading_options(parser)


def execute(arguments: Namespace) -> int:
    from feederlab.workflows import cases

    checked = cases.check_case(arguments.case, arguments.services, reading_options(arguments))
    print(checked, flush=True)
    if arguments.output:
        checked.save(arguments.output)
        print(f"\nWrote {arguments.output}.", flush=True)
    if not checked.is_ready:
        raise InputError(checked.refusal(arguments.output))
    return 0
