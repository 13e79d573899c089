"""from a command to its exit, in R: the time that a bare Python needs to start and stop Ray."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.common import FEEDERLAB, header, row, timed_study

TURNS, CORES = 5, os.cpu_count() or 1
_SMALL = ("n_ports=20", "seed=range(10)", "ray=none", "tracking=none", "report=false")


def _seconds(*command: str, folder: str, **environment: str) -> float:
    start = time.perf_counter()
    subprocess.run(
        command, cwd=folder, env=os.environ | environment, check=True, capture_output=True
    )
    return time.perf_counter() - start


def _with_empty_caches(*words: str) -> float:
    """Those of Numba's compiled code, and of Matplotlib's fonts."""
    with tempfile.TemporaryDirectory() as folder:
        caches = {"NUMBA_CACHE_DIR": f"{folder}/numba", "MPLCONFIGDIR": f"{folder}/matplotlib"}
        return _seconds(*FEEDERLAB, *words, folder=folder, **caches)


def main(options: Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:
        ports = Path(folder, "ports.csv")
        points = np.random.default_rng(0).uniform(0, 100, (50, 2))
        ports.write_text("name,x,y\n" + "".join(f"p{x:.6f},{x},{y}\n" for x, y in points))
        solve = "solve", str(ports), "--d-max", "400"

        def bare(arguments: str) -> float:
            # Without that address, Ray would look for a cluster that `ray start` once left.
            code = f"import ray; ray.init('local', {arguments}); ray.shutdown()"
            return _seconds(sys.executable, "-c", code, folder=folder)

        cases: dict[str, Callable[[], float]] = {
            "R: `ray.init()`": lambda: bare(""),
            "the same without Ray's dashboard": lambda: bare("include_dashboard=False"),
            "the default study, with Ray, MLflow and the report": lambda: timed_study([]).wall,
            "the same with empty caches": lambda: _with_empty_caches("run"),
            "`solve` on 50 ports": lambda: _seconds(*FEEDERLAB, *solve, folder=folder),
            "that with empty caches": lambda: _with_empty_caches(*solve),
            "10 trials of 20 ports, with none of those": lambda: timed_study(_SMALL).wall,
            "the default study, already finished": lambda: _seconds(
                *FEEDERLAB, "run", folder=folder
            ),
        }
        for words in (["run"], solve):
            _seconds(*FEEDERLAB, *words, folder=folder)
        turns = [[case() for case in cases.values()] for _ in range(TURNS)]
    medians = dict(zip(cases, map(statistics.median, zip(*turns, strict=True)), strict=True))
    paper = timed_study(["study=paper"])
    medians["`study=paper`, 11,600 trials"] = paper.wall
    medians["of that, outside the solver"] = paper.wall - paper.solving / CORES
    header("", "seconds", "R")
    for name, seconds in medians.items():
        row(name, f"{seconds:.1f}", f"{seconds / next(iter(medians.values())):.2f}")
