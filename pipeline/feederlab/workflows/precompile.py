"""Compile all that any command may need, on all cores. `start.py setup` runs this module."""

import multiprocessing
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from feederlab.execution.workers.machine import cores
from feederlab.geography.router import Router
from feederlab.workflows.kinds import KINDS

# Longitudes and latitudes of two ports with land between them.
_TWO_PORTS = np.array([[4.05, 51.95], [10.75, 59.89]])


def _measure_by_sea() -> None:
    router = Router(_TWO_PORTS, avoid=())
    router.measure(0)
    router.path(0, 1)


def compile_all() -> None:
    """Numba keeps the result on disk. It compiles one function at a time in each process."""
    solvers = (solver for kind in KINDS for solver in kind.solvers.values())
    slowest_first = sorted(solvers, key=lambda solver: -solver.seconds_to_compile)
    jobs: list[Callable[[], None]] = [s.warm for s in slowest_first if s.seconds_to_compile]
    jobs.append(_measure_by_sea)
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(min(cores(), len(jobs)), context) as pool:
        for job in [pool.submit(job) for job in jobs]:
            job.result()


if __name__ == "__main__":
    compile_all()
