"""Solve one stored run again, or with --all every run, on Ray. The exit code is 1 if one differs.

examples:
  feederlab replay runs/a n_ports=60 d_max_factor=1 seed=7 arm=mu23p --plot run.png
  feederlab replay theirs --all --trust-code
"""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from feederlab.cli.options import add_code_options
from feederlab.errors import InputError
from feederlab.formats.targets import PICTURES, check_target
from feederlab.store.folder import open_folder
from feederlab.sweeps.composing.command import Command


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("study", help="the study's folder")
    parser.add_argument(
        "selection",
        nargs="*",
        metavar="KEY=VALUE",
        help="enough to name one run; with --all, such as ray=none",
    )
    parser.add_argument("--all", action="store_true", help="every run that the clock did not end")
    add_code_options(parser)
    parser.add_argument(
        "--plot", type=Path, metavar="FILE", help="route and convergence, as .png, .svg or .pdf"
    )


def execute(arguments: Namespace) -> int:
    from feederlab.workflows.replay import replay_run
    from feederlab.workflows.replay_all import replay_study

    command = Command(config_dirs=arguments.config_dirs, trusts_code=arguments.trust_code)
    if arguments.all:
        if arguments.plot:
            raise InputError("--plot draws one run, so it is not allowed with --all.")
        command = replace(command, overrides=arguments.selection)
        print(replays := replay_study(open_folder(arguments.study), command))
        return 0 if replays.identical else 1
    for word in arguments.selection:
        if "=" not in word:
            raise InputError(f"{word!r} selects nothing: it must look like seed=7.")
    if arguments.plot:
        check_target(arguments.plot, PICTURES)
    selection = dict(word.split("=", 1) for word in arguments.selection)
    replay = replay_run(open_folder(arguments.study), selection, command)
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
