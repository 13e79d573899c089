"""What the benchmarks share."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil
import pyarrow.parquet as pq

from feederlab.tours.model import layouts
from feederlab.tours.model.instance import Instance, paper_d_max

FEEDERLAB = (sys.executable, "-m", "feederlab")


def paper_instance(n_ports: int, seed: int, factor: float = 1) -> Instance:
    points = layouts.uniform(np.random.default_rng([n_ports, seed]), n_ports)
    distance = layouts.at_points(points).distance
    return Instance(distance, paper_d_max(distance, factor, 16))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells: object) -> None:
    row(*cells)
    row(*["---"] * len(cells))


class Timed(NamedTuple):
    """`solving` is the sum of the runs' solve_seconds."""

    wall: float
    solving: float
    peak_megabytes: float


def timed_study(overrides: Iterable[str]) -> Timed:
    """A whole `feederlab run` in a new folder, from the command to its exit."""
    with tempfile.TemporaryDirectory() as folder:
        command = [*FEEDERLAB, "run", *overrides, "out=study"]
        start, peak = time.perf_counter(), 0
        with (Path(folder) / "log").open("w+") as log:
            driver = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=log)
            while driver.poll() is None:
                with suppress(psutil.Error):
                    peak = max(peak, driver.memory_info().rss)
                time.sleep(0.05)
            wall = time.perf_counter() - start
            if driver.returncode:
                log.seek(0)
                raise RuntimeError(log.read())
        seconds = pq.read_table(Path(folder, "study/trials"), columns=["solve_seconds"])[0]
        return Timed(wall, float(np.sum(seconds.to_numpy())), peak / 2**20)
