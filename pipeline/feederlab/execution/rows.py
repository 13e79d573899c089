"""Runs as rows of the trials table."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from feederlab.execution.plan import Batch
from feederlab.problem.instance import Instance
from feederlab.solvers.arm import Arm
from feederlab.solvers.running import Run
from feederlab.store.schema import RESULTS, column_of, schema_for
from feederlab.sweeps.configuration import OF_THE_PROBLEM, Configuration


def result_of(run: Run, instance: Instance, seed: int, unreachable: bool) -> dict[str, Any]:
    """A run's own columns. Lengths and fitness come from the checked route, not the solver.

    `unreachable` says that some port is out of every tour's reach.
    """
    solution, route = run.solution, run.route
    return {
        "seed": seed,
        "d_max": instance.d_max,
        "length": route.length if route else math.nan,
        "fitness": run.fitness,
        "feasible": bool(route and route.feasible),
        "provably_infeasible": unreachable or solution.proved == "infeasible",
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


def table_of(batch: Batch, results: Sequence[tuple[Arm, dict[str, Any]]]) -> pa.Table:
    """The results of a batch, each beside the settings that it was solved with."""
    schema = schema_for(batch.arms)
    shared = pa.schema(field for field in schema if field.name not in RESULTS.names)
    heads = pa.Table.from_pylist([_head(batch.configuration, arm) for arm in batch.arms], shared)
    heads = heads.take(np.array([batch.arms.index(arm) for arm, _ in results], int))
    own = pa.Table.from_pylist([result for _, result in results], RESULTS)
    columns = [(own if name in RESULTS.names else heads)[name] for name in schema.names]
    return pa.table(columns, schema=schema)


def _head(configuration: Configuration, arm: Arm) -> dict[str, Any]:
    return {
        **{column_of(name): configuration.settings[name] for name in OF_THE_PROBLEM},
        **arm.used(configuration.settings),
        "arm": arm.name,
        "solver": arm.solver.name,
        "solver_version": arm.version,
        "run_key": configuration.key(arm),
    }
