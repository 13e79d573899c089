"""trials that cost nothing, in three turns with release 0.1.0, which is taken from git."""

import os
import re
import subprocess
import tempfile
import time
from argparse import Namespace
from pathlib import Path

import numpy as np

from benchmarks.common import FEEDERLAB, header, row

ROOT, RELEASE = Path(__file__).parents[1], "91ad23d"
TRIALS = 100_000
_STUDY = ("run", "n_ports=5", "max_iterations=1", "tracking=none", "report=false")


def measured(source: Path, *words: str) -> tuple[float, float]:
    """Trials a second by the last progress line, and the seconds of the whole command."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        done = subprocess.run(
            [*FEEDERLAB, *_STUDY, *words, f"out={folder}"],
            env=os.environ | {"PYTHONPATH": str(source / "pipeline")},
            capture_output=True,
            text=True,
            check=True,
        )
        rate = re.findall(r"([\d,.]+) trials/s", done.stderr)[-1]
        return float(rate.replace(",", "")), time.perf_counter() - start


def main(options: Namespace) -> None:
    header("", "trials a second", "times the release", "whole command, s")
    with tempfile.TemporaryDirectory() as release:
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", release], input=archive, check=True)
        sources = {"0.1.0": Path(release), "this source": ROOT}
        for source in sources.values():
            measured(source, "seed=0")  # fills Numba's cache
        turns = [[measured(s, f"seed=range({TRIALS})") for s in sources.values()] for _ in range(3)]
    means = np.mean(turns, axis=0)
    for name, (rate, wall) in zip(sources, means, strict=True):
        row(name, f"{rate:,.0f}", f"{rate / means[0, 0]:.1f}", f"{wall:.1f}")
