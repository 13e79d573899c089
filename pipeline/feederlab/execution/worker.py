"""What an actor does. Nothing here knows of Ray, so `replay` solves with the very same code."""

import contextlib
import math
import time
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from filelock import FileLock

from feederlab.execution.plan import Batch
from feederlab.locations import cache_folder
from feederlab.problem.instance import Instance
from feederlab.problem.ports import Ports
from feederlab.problem.reach import out_of_reach
from feederlab.solvers.registry import SOLVERS
from feederlab.solvers.running import Run, run_arm
from feederlab.store.schema import COLUMN_OF, HEADS, RESULTS, TRIALS
from feederlab.sweeps.configuration import SOLVER_SETTINGS, Configuration, VersionedArm
from feederlab.version import __version__


class Failure(NamedTuple):
    """A run that gave no result."""

    configuration: Configuration
    seed: int
    arm: str
    reason: str


class Outcome(NamedTuple):
    rows: pa.Table
    failures: list[Failure]
    seconds: float

    def __reduce__(self) -> tuple[Any, ...]:
        """Travel as one block of bytes. Ray would take the table apart, column by column."""
        sink = pa.BufferOutputStream()
        with pa.ipc.new_stream(sink, self.rows.schema) as stream:
            stream.write_table(self.rows)
        return _arrived, (sink.getvalue().to_pybytes(), self.failures, self.seconds)


def _arrived(rows: bytes, failures: list[Failure], seconds: float) -> Outcome:
    return Outcome(pa.ipc.open_stream(rows).read_all(), failures, seconds)


def versions(solvers: Sequence[str]) -> dict[str, str]:
    """What must be the same on the driver and on every worker."""
    return {"feederlab": __version__} | {f"solver {s}": SOLVERS[s].version() for s in solvers}


class Worker:
    """Owns warm solvers for as long as the study runs."""

    def prepare(self, solvers: Sequence[str]) -> dict[str, str]:
        """Load the solvers and return their versions."""
        for name in solvers:
            solver = SOLVERS[name].load()
            with _one_at_a_time(name):
                solver.warm()
        pa.array([0])  # The first array imports much, which must not count as a batch's time.
        return versions(solvers)

    def solve(self, batch: Batch, source: Ports | None) -> Outcome:
        start, configuration = time.perf_counter(), batch.configuration
        shared = configuration.solver_settings
        results, arm_of_row, failures = [], [], []
        for seed in batch.seeds.tolist():
            instance = None
            for place, one in enumerate(batch.arms):
                try:
                    if instance is None:
                        instance = configuration.instance(configuration.ports(seed, source))
                        hopeless = bool(out_of_reach(instance))
                    run = run_arm(one.arm, instance, shared, seed)
                    used = configuration.used_by(one.arm)
                    results.append(result_of(run, instance, used, seed, hopeless))
                    arm_of_row.append(place)
                except Exception as error:
                    reason = f"{type(error).__name__}: {error}"
                    failures.append(Failure(configuration, seed, one.arm.name, reason))
        heads = pa.Table.from_pylist([_head(configuration, one) for one in batch.arms], HEADS)
        heads, own = heads.take(np.array(arm_of_row, int)), pa.Table.from_pylist(results, RESULTS)
        columns = [(own if name in RESULTS.names else heads)[name] for name in TRIALS.names]
        return Outcome(pa.table(columns, schema=TRIALS), failures, time.perf_counter() - start)


def _one_at_a_time(solver: str) -> contextlib.AbstractContextManager[Any]:
    """So that one actor of a machine compiles, and the others load what it has cached."""
    lock = FileLock(cache_folder() / f"compile-{solver}.lock", timeout=300)
    try:
        return lock.acquire(poll_interval=0.02)
    except OSError:
        return contextlib.nullcontext()


def _head(configuration: Configuration, one: VersionedArm) -> dict[str, Any]:
    settings = {**configuration.settings, **dict.fromkeys(SOLVER_SETTINGS)}
    settings |= configuration.used_by(one.arm)
    return {COLUMN_OF.get(name, name): value for name, value in settings.items()} | {
        "arm": one.arm.name,
        "solver": one.arm.solver,
        "solver_version": one.version,
        "run_key": configuration.key(one),
    }


def result_of(
    run: Run, instance: Instance, used: dict[str, Any], seed: int, hopeless: bool
) -> dict[str, Any]:
    """A run's own columns. Lengths and fitness come from the checked route, not the solver."""
    solution, route = run.solution, run.route
    penalty, balance = used.get("penalty", 100.0), used.get("balance", 0.0)
    return {
        "seed": seed,
        "d_max": instance.d_max,
        "length": route.length if route else math.nan,
        "fitness": route.fitness(penalty, balance) if route else math.nan,
        "feasible": bool(route and route.feasible),
        "provably_infeasible": hopeless or solution.proved == "infeasible",
        "feeders": route.feeders if route else 0,
        "iterations": solution.iterations,
        "spread": route.spread if route else math.nan,
        "proved": solution.proved,
        "bound": solution.bound,
        "replayable": solution.replayable,
        "solve_seconds": run.seconds,
        "tours": route.tours if route else (),
        "tour_lengths": route.tour_lengths if route else (),
        "group_wins": solution.group_wins,
        "improvements": solution.improvements,
    }
