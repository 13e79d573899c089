"""seconds for what a user waits for, with warm caches; the median of five."""

import statistics
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from pathlib import Path

import numpy as np

from benchmarks.common import FEEDERLAB, header, row

_PLAN = """
from feederlab.execution.plan import missing
from feederlab.sweeps.composing.command import Command
from feederlab.sweeps.request import make_request
from feederlab.workflows.kinds import TOURS
sweep = ["n_ports=range(10,110)", "p_merge=range(0,1,0.1)", "seed=range(400)"]
assert len(list(missing(make_request(TOURS, Command(sweep)).sweeps, {}))) == 1000
"""


def main(options: Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for count in (16, 50):
            points = np.random.default_rng(0).random((count, 2))
            np.savetxt(
                Path(folder, f"{count}.csv"), points, delimiter=",", header="x,y", comments=""
            )
        cases = {
            "`feederlab --help`": ([*FEEDERLAB, "--help"], 0),
            "a config error": ([*FEEDERLAB, "run", "p_merge=1.5"], 2),
            "planning 1,000 configurations, imports included": ([sys.executable, "-c", _PLAN], 0),
            "`solve` on 50 ports with a search of 1 ms": (
                [*FEEDERLAB, "solve", "50.csv", "--time-limit", "0.001"],
                0,
            ),
            "`solve --solver exact` on 16 ports": (
                [*FEEDERLAB, "solve", "16.csv", "--solver", "exact"],
                0,
            ),
        }
        header("", "seconds")
        for name, (command, code) in cases.items():
            times = []
            for _ in range(6):
                start = time.perf_counter()
                done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
                times.append(time.perf_counter() - start)
                assert done.returncode == code, done.stderr
            row(name, f"{statistics.median(times[1:]):.2f}")
