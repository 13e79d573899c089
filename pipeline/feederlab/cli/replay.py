"""Solve one stored run again, without Ray. The exit code is 1 if the result is not identical.

example:
  feederlab replay runs/a n_ports=60 d_max_factor=1 seed=7 arm=mu23p --plot run.png
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from feederlab.errors import InputError
from feederlab.formats.targets import PICTURES, check_target
from feederlab.store.folder import open_folder


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("study", help="the study's folder")
    parser.add_argument("selection", nargs="*", metavar="KEY=VALUE", help="enough to name one run")
    parser.add_argument(
        "--config-dir", "-cd", type=Path, metavar="DIR", help="where your own solver is, to run it"
    )
    parser.add_argument(
        "--plot", type=Path, metavar="FILE", help="route and convergence, as .png, .svg or .pdf"
    )


def execute(arguments: Namespace) -> int:
    from feederlab.workflows.replay import replay_run

    for word in arguments.selection:
        if "=" not in word:
            raise InputError(f"{word!r} selects nothing: it must look like seed=7.")
    if arguments.plot:
        check_target(arguments.plot, PICTURES)
    selection = dict(word.split("=", 1) for word in arguments.selection)
    replay = replay_run(open_folder(arguments.study), selection, arguments.config_dir)
    print(replay)
    if arguments.plot:
        from feederlab.reporting.figures.trials import save_replay

        save_replay(
            replay.kind,
            replay.scene,
            replay.stored["arm"],
            replay.again,
            replay.history,
            arguments.plot,
        )
    return 0 if replay.identical else 1
