"""Search an arm's settings within a budget of runs, and confirm the winner on fresh seeds.

Swept settings of the solver are searched: choices, interval(a,b), tag(log,interval(a,b)) and
int(interval(a,b)). Swept settings of the problem are what it trains on. Of several files, every
third is held out to confirm the winner.

examples:
  feederlab tune mu23p n_ports=60 'p_merge=interval(0,1)' population=40,80,160 budget=5000
  feederlab run --config-dir runs/tune-mu23p 'arms=[mu23p,mu23p_tuned]'
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

from feederlab.cli.options import add_config_dirs, with_options_as_keys
from feederlab.sweeps.composing.command import Command


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("arm", help="the arm to tune")
    add("overrides", nargs="*", metavar="KEY=VALUE", help="as for run, with budget=RUNS")
    add_config_dirs(parser)


def before_parsing(parser: ArgumentParser, words: Sequence[str]) -> Sequence[str]:
    from feederlab.workflows import kinds

    return with_options_as_keys(words, kinds.settings_of_all())


def execute(arguments: Namespace) -> int:
    from feederlab.workflows.tune import tune_arm

    command = Command(
        arguments.overrides, {}, arguments.config_dirs, name="tune", subject=arguments.arm
    )
    result = tune_arm(arguments.arm, command)
    print(result.text, flush=True)
    result.raise_for_failures()
    return 0
