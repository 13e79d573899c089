"""Go on with a study's own sweeps, arms and files. It needs nothing outside the study.

A key takes the place of the study's values in each of its sweeps. What is stored stays.

examples:
  feederlab extend runs/a 'seed=range(200)'
  feederlab extend runs/a 'arms=[mu2p,best]' time_limit=1
  feederlab extend runs/mine --config-dir mine
  feederlab extend theirs n_ports=150 --trust-code
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

from feederlab.cli.options import add_code_options, with_options_as_keys
from feederlab.store.folder import open_folder
from feederlab.sweeps.composing.command import Command


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("study", help="the study's folder")
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="as for run")
    add_code_options(parser)


def before_parsing(parser: ArgumentParser, words: Sequence[str]) -> Sequence[str]:
    from feederlab.workflows import kinds

    return with_options_as_keys(words, kinds.settings_of_all())


def execute(arguments: Namespace) -> int:
    from feederlab.workflows.extend import extend_study

    command = Command(
        arguments.overrides,
        config_dirs=arguments.config_dirs,
        name="extend",
        subject=arguments.study,
        trusts_code=arguments.trust_code,
    )
    result = extend_study(open_folder(arguments.study), command)
    print(result.text, flush=True)
    result.raise_for_failures()
    return 0
