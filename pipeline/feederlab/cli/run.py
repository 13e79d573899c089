"""Run a study, or solve what an earlier run into the same folder left missing.

examples:
  feederlab run
  feederlab run study=paper out=runs/paper
  feederlab run n_ports=20,60 d_max_factor=1,3,6 'seed=range(100)' out=runs/a
  feederlab run 'arms=[mu2p,mu23p,mu2p_again]' ray.address=auto out=runs/again
  feederlab run ray=none n_ports=20 'seed=range(10)'
  feederlab run study=paper --cfg job
  feederlab run ports=baltic.csv hub=Bremerhaven d_max=2500,3000 'seed=range(50)' out=runs/b
  feederlab run network=examples/north_sea bunker_price=400,800 fleet.Feeder=2,3,4 'seed=range(5)'
  feederlab run --config-dir mine problem=packing 'arms=[greedy,annealing]' 'seed=range(20)'
"""

import textwrap
from argparse import SUPPRESS, ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path

from feederlab.cli.options import add_config_dirs, with_options_as_keys
from feederlab.errors import InputError
from feederlab.support.locations import shipped_conf
from feederlab.sweeps.arms import ArmFiles
from feederlab.sweeps.composing import unsupported
from feederlab.sweeps.composing.command import Command

_HELP_WIDTH, _TITLE_WIDTH = 96, 9


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("overrides", nargs="*", metavar="KEY=VALUE", help="in Hydra's grammar")
    add_config_dirs(parser)
    add("--cfg", "-c", metavar="job", help="print the composed config, and solve nothing")
    add("--resolve", action="store_true", help=SUPPRESS)  # --cfg always does
    add("-m", "--multirun", action="store_true", help="accepted, and not needed")


def before_parsing(parser: ArgumentParser, words: Sequence[str]) -> Sequence[str]:
    """Explain Hydra's other flags, and list for --help what there is to choose from."""
    from feederlab.workflows import kinds

    unsupported.refuse_flags(words)
    if any(word == "-h" or word.startswith("--he") or word == "--h" for word in words):
        early = ArgumentParser(add_help=False)
        add_config_dirs(early)
        parser.epilog = _choices(early.parse_known_args(words)[0].config_dirs)
    return with_options_as_keys(words, kinds.settings_of_all())


def _choices(config_dirs: Sequence[Path]) -> str:
    from feederlab.sweeps.labels import format_value
    from feederlab.sweeps.settings import Keys, key_of
    from feederlab.workflows import kinds

    def options(group: str) -> list[str]:
        folders = shipped_conf(), *config_dirs
        return sorted({path.stem for conf in folders for path in conf.glob(f"{group}/*.yaml")})

    kind, *others = kinds.KINDS
    files = ArmFiles(kind, config_dirs)
    lists = {
        "problem:": [*(each.name for each in kinds.KINDS), *kinds.own_problems(config_dirs)],
        "studies:": options("study"),
        "arms:": sorted(files.names),
        **{f"{group}s:": options(group) for group in kind.groups},
        "ray:": options("ray"),
        "keys:": ["arms", *Keys(kind).names],
    }
    for other in others:
        asked = f"With {other.files.setting}="
        lists[f"{asked}, the arms are: "] = ArmFiles(other, config_dirs).names
        keys = [key for key in Keys(other).names if key not in Keys(kind).names]
        lists[f"{asked}, there are also the keys: "] = keys
    for name in sorted(files.folders):
        try:
            arm = files.load(name)
            described = [
                f"{key_of(kind, n)}={format_value(arm.solver.defaults[n])}" for n in arm.free
            ]
        except InputError as error:
            described = [f"cannot be loaded ({error})"]
        lists[f"arm {name}: "] = described or ["no settings"]
    text = "\n".join(
        textwrap.fill(
            f"{title:{_TITLE_WIDTH}}{', '.join(names)}",
            _HELP_WIDTH,
            subsequent_indent=" " * _TITLE_WIDTH,
        )
        for title, names in lists.items()
    )
    return text.replace("%(", "%%(")


def execute(arguments: Namespace) -> int:
    from feederlab.workflows.run import config_as_yaml, run_study

    command = Command(arguments.overrides, {}, arguments.config_dirs, arguments.multirun)
    if arguments.cfg is not None:
        if arguments.cfg not in ("job", "all"):
            raise InputError(
                f"--cfg {arguments.cfg} is not supported: write --cfg job. "
                "feederlab keeps none of Hydra's own config."
            )
        print(config_as_yaml(command), end="")
        return 0
    result = run_study(command)
    print(result.text, flush=True)
    result.raise_for_failures()
    return 0
