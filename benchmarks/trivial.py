"""trials that cost nothing, which show the most that the pipeline can pass through."""

import re
import subprocess
import tempfile
import time
from argparse import Namespace

import numpy as np

from benchmarks.common import FEEDERLAB, header, row

TRIALS, TURNS = 100_000, 3
_STUDY = ("run", "n_ports=5", "max_iterations=1", "tracking=none", "report=false")


def measured(trials: int) -> tuple[float, float]:
    """Trials a second by the last progress line, and the seconds of the whole command."""
    with tempfile.TemporaryDirectory() as folder:
        command = [*FEEDERLAB, *_STUDY, f"seed=range({trials})", f"out={folder}"]
        start = time.perf_counter()
        done = subprocess.run(command, capture_output=True, text=True, check=True)
        rate = re.findall(r"([\d,.]+) trials/s", done.stderr)[-1]
        return float(rate.replace(",", "")), time.perf_counter() - start


def main(options: Namespace) -> None:
    measured(1)  # fills Numba's cache
    rate, wall = np.mean([measured(TRIALS) for _ in range(TURNS)], axis=0)
    header("trials", "trials a second", "whole command, s")
    row(f"{TRIALS:,}", f"{rate:,.0f}", f"{wall:.1f}")
