"""Runs as rows of the trials table."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from feederlab.execution.workers.machine import processor
from feederlab.problem.instance import Instance
from feederlab.solvers.arm import Arm
from feederlab.solvers.running import Run
from feederlab.store.trials.schema import RESULTS, column_of, figure_column, schema_for
from feederlab.sweeps.configuration import OF_THE_PROBLEM, Configuration


def result_of(run: Run, instance: Instance, seed: int, infeasible: bool) -> dict[str, Any]:
    """A run's own columns. Lengths and fitness come from the checked route, not the solver.

    `infeasible` says that the instance provably has no route.
    """
    solution, route = run.solution, run.route
    return {
        "seed": seed,
        "d_max": instance.d_max,
        "length": route.length if route else math.nan,
        "fitness": run.fitness,
        "feasible": bool(route and route.feasible),
        "provably_infeasible": infeasible or solution.proved == "infeasible",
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
        "trace_seconds": [seconds for seconds, _ in run.trace],
        "trace_length": [length for _, length in run.trace],
        "longest": max(route.tour_lengths) if route else math.nan,
        "excess": route.excess if route else 0.0,
        "peak_loads": route and (route.peak_loads or None),
        "tour_hours": route and (route.hours or None),
    }


class RowBuilder:
    """Puts results beside the settings that they were solved with. Arms go by their id."""

    def __init__(self, arms: Sequence[Arm], settings: Collection[str]) -> None:
        self._arms, self._schema = {arm.id: arm for arm in arms}, schema_for(arms)
        self._shared = pa.schema(f for f in self._schema if f.name not in RESULTS.names)
        self._taken = {*self._schema.names, *settings}

    def table(
        self,
        configuration: Configuration,
        results: Sequence[tuple[str, dict[str, Any], Mapping[str, float]]],
    ) -> pa.Table:
        """`results` has each run's arm, its `result_of`, and its solver's own figures."""
        arms = list(dict.fromkeys(arm for arm, *_ in results))
        heads = pa.Table.from_pylist(
            [_head(configuration, self._arms[a]) for a in arms], self._shared
        )
        heads = heads.take(np.array([arms.index(arm) for arm, *_ in results], int))
        measured = _columns([result for _, result, _ in results])
        columns = [
            measured[name] if name in measured else heads[name] for name in self._schema.names
        ]
        table = pa.table(columns, schema=self._schema)
        for name in dict.fromkeys(name for *_, figures in results for name in figures):
            values = pa.array([figures.get(name) for *_, figures in results], pa.float64())
            column = figure_column(name, {*self._taken, *table.column_names})
            table = table.append_column(column, values)
        return table


def _columns(results: Sequence[dict[str, Any]]) -> dict[str, pa.Array]:
    """All of RESULTS. Those that `result_of` lacks, the driver fills in."""
    given = (
        dict(zip(results[0], zip(*map(dict.values, results), strict=True), strict=True))
        if results
        else {}
    )
    columns = {
        field.name: pa.array(given[field.name], field.type)
        if field.name in given
        else pa.nulls(len(results), field.type)
        for field in RESULTS
    }
    return columns | {"processor": pa.repeat(processor(), len(results))}


def _head(configuration: Configuration, arm: Arm) -> dict[str, Any]:
    used = arm.used(configuration.settings)
    return {
        **{column_of(name): configuration.settings[name] for name in OF_THE_PROBLEM},
        **{n: list(map(str, v)) if isinstance(v, tuple) else v for n, v in used.items()},
        "arm": arm.name,
        "solver": arm.solver.name,
        "solver_version": arm.version,
        "run_key": configuration.key(arm),
    }
