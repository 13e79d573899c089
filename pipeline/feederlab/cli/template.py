"""Write a workbook to fill in with a case, with each column explained.

example:
  feederlab template case.xlsx --currency EUR
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="a new .xlsx file")
    parser.add_argument("--currency", default="USD", metavar="CODE", help="default: USD")


def execute(arguments: Namespace) -> int:
    from feederlab.workflows import cases

    cases.write_template(arguments.file, arguments.currency)
    print(f"Wrote {arguments.file}. Its first sheet says how to fill it in.")
    return 0
