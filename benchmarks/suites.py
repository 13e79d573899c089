"""how soon a suite of many files starts solving, and the driver's memory on large ones."""

import subprocess
import tempfile
import time
from argparse import Namespace
from pathlib import Path

import numpy as np

from benchmarks.common import FEEDERLAB, header, row, timed_study

_STUDY = ("arms=[best]", "search_iterations=100", "seed=0")


def _write(folder: Path, files: int, n_ports: int) -> None:
    for number in range(files):
        points = np.random.default_rng(number).integers(0, 1000, (n_ports, 2))
        nodes = "".join(f"{node} {x} {y}\n" for node, (x, y) in enumerate(points, 1))
        head = f"DIMENSION : {n_ports}\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n"
        (folder / f"i{number}.tsp").write_text(head + nodes)


def _seconds_to_start(folder: Path) -> tuple[float, float]:
    """Until it says that it is solving, and until the first run is stored."""
    with tempfile.TemporaryDirectory() as out:
        command = [*FEEDERLAB, "run", f"ports={folder}", *_STUDY, "out=a"]
        start = time.perf_counter()
        with subprocess.Popen(
            command, cwd=out, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
        ) as driver:
            assert driver.stderr
            next(line for line in driver.stderr if line.startswith(b"Solving"))
            solving = time.perf_counter() - start
            while driver.poll() is None and not list(Path(out).glob("a/trials/*.parquet")):
                time.sleep(0.02)
            stored = time.perf_counter() - start
            driver.terminate()
    return solving, stored


def main(options: Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:
        _write(Path(folder), 1000, 20)
        header(
            "1,000 files of 20 ports: seconds until solving begins",
            "until Ray has given a first run",
        )
        row(*(f"{seconds:.1f}" for seconds in _seconds_to_start(Path(folder))))
    print()
    header("files of 1,000 ports", "their tables, MB", "the driver's peak, MB")
    for files in (20, 100, 300):
        with tempfile.TemporaryDirectory() as folder:
            _write(Path(folder), files, 1000)
            timed = timed_study([f"ports={folder}", *_STUDY, "tracking=none"])
        row(files, f"{files * 8e6 / 2**20:,.0f}", f"{timed.peak_megabytes:,.0f}")
