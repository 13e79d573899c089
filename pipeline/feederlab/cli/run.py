"""Run a study, or solve what an earlier run into the same folder left missing.

examples:
  feederlab run
  feederlab run study=paper out=runs/paper
  feederlab run n_ports=20,60 d_max_factor=1,3,6 'seed=range(100)' out=runs/a
  feederlab run 'arms=[mu2p,mu23p,mu2p_again]' ray.address=auto out=runs/a
  feederlab run ports=baltic.csv hub=Bremerhaven d_max=2500,3000 'seed=range(50)' out=runs/b
"""

import textwrap
from argparse import ArgumentParser, Namespace
from pathlib import Path

from feederlab.locations import shipped_conf


def add_arguments(parser: ArgumentParser) -> None:
    from feederlab.sweeps.settings import NAMES

    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="in Hydra's grammar")
    parser.add_argument(
        "--config-dir", "-cd", type=Path, metavar="DIR", help="your own study/ and arm/ files"
    )
    parser.add_argument("-m", "--multirun", action="store_true", help="accepted, and not needed")
    lists = {
        f"{title}:": sorted(path.stem for path in shipped_conf().glob(f"{group}/*.yaml"))
        for title, group in (("studies", "study"), ("arms", "arm"), ("layouts", "layout"))
    }
    parser.epilog = "\n".join(
        textwrap.fill(f"{title:9}{', '.join(names)}", 96, subsequent_indent=" " * 9)
        for title, names in (lists | {"keys:": list(NAMES)}).items()
    )


def execute(arguments: Namespace) -> int:
    from feederlab.workflows.run import run_study

    ending = run_study(arguments.overrides, {}, arguments.config_dir)
    print(ending.text, flush=True)
    ending.raise_for_failures()
    return 0
