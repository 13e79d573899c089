"""Solving batches. A Ray actor is one Worker, and so is this process with ray=none."""

import time
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from feederlab.arms.arm import Arm
from feederlab.arms.kind import Kind
from feederlab.execution.plan import Batch, Task
from feederlab.execution.workers.rows import RowBuilder, result_of
from feederlab.execution.workers.runners import RunFailedError, runner_for
from feederlab.sweeps.configuration import Configuration
from feederlab.sweeps.sweep import Seeds
from feederlab.version import __version__

_MUCH_OUTPUT = 2**20
_FAILURES_KEPT = 10  # of each arm, by each worker


class Incident(NamedTuple):
    """What went wrong in some runs of the arm with the id `arm`.

    Attributes:
        files: By name, the input and the output of a program's run, on their way to the study.
        folder: Where the study has them.
    """

    configuration: Configuration
    seeds: Seeds
    arm: str
    reason: str
    files: Mapping[str, bytes] | None = None
    folder: str = ""


class BatchResult(NamedTuple):
    """A batch's rows, the `failures` that gave no row, and `warnings` about runs that did.

    `kept` are those of the others whose files the user wants.
    """

    rows: pa.Table
    failures: list[Incident]
    warnings: list[Incident]
    seconds: float
    kept: Sequence[Incident] = ()

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the rows as one block of bytes. Ray would do so column by column."""
        sink = pa.BufferOutputStream()
        with pa.ipc.new_stream(sink, self.rows.schema) as stream:
            stream.write_table(self.rows)
        return _unpickled, (sink.getvalue().to_pybytes(), *self[1:])


Finished = list[tuple[Batch, BatchResult]]


def _unpickled(rows: bytes, *others: Any) -> BatchResult:
    return BatchResult(pa.ipc.open_stream(rows).read_all(), *others)


class Setup(NamedTuple):
    """What a worker is told once.

    Attributes:
        arms: With the code of the user's.
        settings: The names of the study's settings, which no figure of a solver may take.
        timed: Whether a clock ends some runs, so that each needs a core of its own.
        environment: The variables that a user's solver gets, if not the worker's own.
        keeps_files: Whether the files of all of a program's runs are wanted.
    """

    kind: Kind
    arms: Sequence[Arm]
    settings: Collection[str] = ()
    run_timeout: float | None = None
    on_ray: bool = False
    timed: bool = False
    environment: Mapping[str, str] | None = None
    keeps_files: bool = False

    def versions(self) -> dict[str, str]:
        """What must be the same on the driver and on every worker."""
        versions = {"feederlab": __version__}
        if origin := self.kind.origin:
            versions |= {self.kind.name: origin.version()} | origin.code.in_place.on_this_machine()
        for arm in self.arms:
            source = arm.solver.source()
            of_the_arm = f" of arm {arm.name}" if source else ""
            versions[f"solver {arm.solver.name}{of_the_arm}"] = arm.solver.version()
            versions |= source.in_place.on_this_machine() if source else {}
        return versions


class Worker:
    """Owns warm solvers for as long as the study runs."""

    def prepare(self, setup: Setup) -> dict[str, str]:
        """Load the solvers and return their versions."""
        self._setup = setup
        self._failures = Counter[str]()
        self._arms = {arm.id: arm for arm in setup.arms}
        self._rows = RowBuilder(setup.kind, setup.arms, setup.settings)
        self._runners = {
            arm.id: runner_for(setup.kind, arm, setup.run_timeout, setup.on_ray, setup.environment)
            for arm in setup.arms
        }
        self._broken: dict[str, str] = {}
        for name, runner in self._runners.items():
            try:
                runner.warm()
            except RunFailedError as error:
                if not self._arms[name].solver.source():  # Then this machine is at fault.
                    raise
                self._broken[name] = str(error)
        pa.array([0])  # The first array imports much, which must not count as a batch's time.
        return setup.versions()

    def solve(self, task: Task, source: Any) -> BatchResult:
        """Solve a batch. `source` is what the configuration's input file held, if it has one."""
        start = time.perf_counter()
        configuration = task.configuration
        results, failures, warnings = [], [], []
        kind = self._setup.kind
        seeds = task.seeds.tolist()
        if not task.arms:  # All of them have been given up.
            return BatchResult(self._rows.table(configuration, []), [], [], 0.0)
        settings = configuration.settings
        limits = {arm: self._arms[arm].time_limit(settings) for arm in task.arms}
        kept = []
        for seed, (instance, infeasible) in zip(
            seeds, kind.instances(settings, seeds, source), strict=True
        ):
            for arm in self._in_turn(task.arms, seed):
                runner = self._runners[arm]
                try:
                    if arm in self._broken:
                        raise RunFailedError(self._broken[arm])
                    run = runner.run(instance, settings, seed)
                except RunFailedError as error:
                    files = self._files_of_a_failure(arm)
                    failures.append(
                        Incident(configuration, np.array([seed]), arm, str(error), files)
                    )
                    continue
                result = result_of(kind, run, instance, seed, infeasible, limits[arm])
                results.append((arm, result, kind.figures(run.solution, run.outcome)))
                if self._setup.keeps_files and (files := runner.files()):
                    kept.append(Incident(configuration, np.array([seed]), arm, "", files))
                if runner.printed > _MUCH_OUTPUT:
                    reason = f"It printed {runner.printed / 2**20:,.0f} MB, which slows it down."
                    warnings.append(Incident(configuration, np.array([seed]), arm, reason))
        rows = self._rows.table(configuration, results)
        return BatchResult(rows, failures, warnings[:1], time.perf_counter() - start, kept)

    def _in_turn(self, arms: tuple[str, ...], seed: int) -> tuple[str, ...]:
        """The arms in this seed's order. In timed runs, each is first as often as any other."""
        first = seed % len(arms) if self._setup.timed else 0
        return arms[first:] + arms[:first]

    def _files_of_a_failure(self, arm: str) -> Mapping[str, bytes]:
        self._failures[arm] += 1
        is_kept = self._setup.keeps_files or self._failures[arm] <= _FAILURES_KEPT
        return self._runners[arm].files() if is_kept else {}

    def close(self) -> None:
        for runner in getattr(self, "_runners", {}).values():
            runner.close()
