"""Solving a batch. A Ray actor is one Worker, and so is this process with ray=none."""

import bdb
import contextlib
import time
from collections.abc import Sequence
from typing import Any, NamedTuple

import pyarrow as pa
from filelock import FileLock

from feederlab.execution.plan import Batch
from feederlab.execution.rows import result_of, table_of
from feederlab.locations import cache_folder
from feederlab.problem.ports import Ports
from feederlab.problem.reach import out_of_reach
from feederlab.solvers.interface import Solver
from feederlab.solvers.running import run_arm
from feederlab.sweeps.configuration import Configuration
from feederlab.version import __version__


class Failure(NamedTuple):
    """A run that gave no result."""

    configuration: Configuration
    seed: int
    arm: str
    reason: str


class BatchResult(NamedTuple):
    rows: pa.Table
    failures: list[Failure]
    seconds: float

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the rows as one block of bytes. Ray would do so column by column."""
        sink = pa.BufferOutputStream()
        with pa.ipc.new_stream(sink, self.rows.schema) as stream:
            stream.write_table(self.rows)
        return _unpickled, (sink.getvalue().to_pybytes(), self.failures, self.seconds)


Finished = list[tuple[Batch, BatchResult]]


def _unpickled(rows: bytes, failures: list[Failure], seconds: float) -> BatchResult:
    return BatchResult(pa.ipc.open_stream(rows).read_all(), failures, seconds)


def versions(solvers: Sequence[Solver[Any]]) -> dict[str, str]:
    """What must be the same on the driver and on every worker."""
    return {"feederlab": __version__} | {f"solver {one.name}": one.version() for one in solvers}


class Worker:
    """Owns warm solvers for as long as the study runs."""

    def prepare(self, solvers: Sequence[Solver[Any]]) -> dict[str, str]:
        """Load the solvers and return their versions."""
        for solver in solvers:
            with _one_at_a_time(solver.name):
                solver.warm()
        pa.array([0])  # The first array imports much, which must not count as a batch's time.
        return versions(solvers)

    def solve(self, batch: Batch, ports: Ports | None) -> BatchResult:
        """`ports` is what the configuration's ports file held, if it has one."""
        start, configuration = time.perf_counter(), batch.configuration
        results, failures = [], []
        for seed in batch.seeds.tolist():
            instance = None
            for arm in batch.arms:
                try:
                    if instance is None:
                        instance = configuration.instance(configuration.ports(seed, ports))
                        unreachable = bool(out_of_reach(instance))
                    run = run_arm(arm, instance, configuration.settings, seed)
                    results.append((arm, result_of(run, instance, seed, unreachable)))
                except bdb.BdbQuit:  # `quit` at a breakpoint
                    raise KeyboardInterrupt from None
                except Exception as error:
                    reason = f"{type(error).__name__}: {error}"
                    failures.append(Failure(configuration, seed, arm.name, reason))
        return BatchResult(table_of(batch, results), failures, time.perf_counter() - start)


def _one_at_a_time(solver: str) -> contextlib.AbstractContextManager[Any]:
    """So that one actor of a machine compiles, and the others load what it has cached."""
    lock = FileLock(cache_folder() / f"compile-{solver}.lock", timeout=300)
    try:
        return lock.acquire(poll_interval=0.02)
    except OSError:
        return contextlib.nullcontext()
