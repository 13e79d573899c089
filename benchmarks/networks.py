"""LINERLIB's cases from nothing, as suites of `feederlab run`. Each run has one core."""

import shlex
import subprocess
import sys
import tempfile
from argparse import Namespace
from pathlib import Path
from typing import NamedTuple

import feederlab
from benchmarks.common import FEEDERLAB, header, row


class Suite(NamedTuple):
    """`keys` say how it treats the limits on transit."""

    cases: str
    keys: str
    seconds: int
    seeds: int


SUITES = (
    Suite(
        "Baltic WAF Mediterranean Pacific WorldSmall EuropeAsia WorldLarge",
        "transit_limits=false",
        60,
        3,
    ),
    Suite("Baltic WAF_tt Mediterranean Pacific_tt EuropeAsia_tt", "connections=flat", 60, 3),
    Suite("WorldSmall_tt WorldLarge", "connections=flat", 600, 1),
    Suite("WAF_tt Pacific_tt", "connections=real", 60, 3),
)


def main(options: Namespace) -> None:
    if not options.linerlib:
        raise SystemExit("It needs --linerlib FOLDER.")
    header("case", "limits on transit", "seconds", "seeds", "mean profit", "worst", "most seconds")
    for suite in SUITES:
        with tempfile.TemporaryDirectory() as folder:
            _run(suite, options.linerlib.resolve(), Path(folder))


def _run(suite: Suite, linerlib: Path, folder: Path) -> None:
    files = [str(next(linerlib.rglob(f"Demand_{name}.csv"))) for name in suite.cases.split()]
    keys = [
        f"network={','.join(map(repr, files))}",
        "thousands=none",  # The published figures take WorldSmall's 1.86 as it stands.
        suite.keys,
        f"time_limit={suite.seconds}",
        f"seed=range({suite.seeds})",
    ]
    print(shlex.join(["feederlab", "run", *keys]), file=sys.stderr)
    subprocess.run(
        [*FEEDERLAB, "run", *keys, "out=study"], cwd=folder, stdout=sys.stderr, check=True
    )
    for case, runs in (
        feederlab.open_study(folder / "study").trials().groupby("instance", sort=False)
    ):
        profits = (f"{profit:,.0f}" for profit in (runs.profit.mean(), runs.profit.min()))
        row(case, *suite[1:], *profits, f"{runs.solve_seconds.max():.0f}")
