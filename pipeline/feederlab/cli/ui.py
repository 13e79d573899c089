"""Open a study in MLflow, on its table of configurations. Ctrl-C ends it.

A study that MLflow does not have yet, or not as it is now, is logged first.
"""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import suppress

from feederlab.execution.interrupts import Interrupts
from feederlab.store.folder import open_folder


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("study", help="the study's folder")
    add("--port", type=int, metavar="N", help="default: 5000, or the next that is free")
    add("--no-browser", action="store_true", help="only print the link")


def execute(arguments: Namespace) -> int:
    from feederlab.workflows.ui import open_ui

    folder = open_folder(arguments.study)
    browser = not arguments.no_browser
    with (
        Interrupts(),
        open_ui(folder, arguments.port, browser, lambda url: print(url, flush=True)) as ui,
    ):
        is_the_table = ui.url == ui.table_url
        print(f"Charts: {ui.charts_url}" if is_the_table else f"Table: {ui.table_url}", flush=True)
        if ui.is_local:
            print("MLflow is ready. Ctrl-C ends it.", file=sys.stderr)
            with suppress(KeyboardInterrupt):
                ui.wait()
    return 0
