"""from a command to its exit, in R: the time that a bare Python needs to start and stop Ray."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from collections.abc import Callable

from benchmarks.common import FEEDERLAB, header, row, timed_study

TURNS, CORES = 5, os.cpu_count() or 1
_SMALL = ("n_ports=20", "seed=range(10)", "ray=none", "tracking=none", "report=false")


def _seconds(*command: str, folder: str) -> float:
    start = time.perf_counter()
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - start


def main(options: Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:

        def bare(arguments: str) -> float:
            # Without that address, Ray would look for a cluster that `ray start` once left.
            code = f"import ray; ray.init('local', {arguments}); ray.shutdown()"
            return _seconds(sys.executable, "-c", code, folder=folder)

        cases: dict[str, Callable[[], float]] = {
            "R: `ray.init()`": lambda: bare(""),
            "the same without Ray's dashboard": lambda: bare("include_dashboard=False"),
            "the default study, with Ray, MLflow and the report": lambda: timed_study([]).wall,
            "10 trials of 20 ports, with none of those": lambda: timed_study(_SMALL).wall,
            "the default study, already finished": lambda: _seconds(
                *FEEDERLAB, "run", folder=folder
            ),
        }
        _seconds(*FEEDERLAB, "run", folder=folder)
        turns = [[case() for case in cases.values()] for _ in range(TURNS)]
    medians = dict(zip(cases, map(statistics.median, zip(*turns, strict=True)), strict=True))
    paper = timed_study(["study=paper"])
    medians["`study=paper`, 11,600 trials"] = paper.wall
    medians["of that, outside the solver"] = paper.wall - paper.solving / CORES
    header("", "seconds", "R")
    for name, seconds in medians.items():
        row(name, f"{seconds:.1f}", f"{seconds / next(iter(medians.values())):.2f}")
