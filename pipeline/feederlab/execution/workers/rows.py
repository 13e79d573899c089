"""Runs as rows of the trials table."""

import math
from collections.abc import Collection, Mapping, Sequence
from operator import itemgetter
from typing import Any

import numpy as np
import pyarrow as pa

from feederlab.arms.arm import Arm
from feederlab.arms.budget import late_after
from feederlab.arms.columns import column_of, results_of, trace_column
from feederlab.arms.kind import Kind
from feederlab.arms.running import Run
from feederlab.execution.workers.machine import processor
from feederlab.store.trials.schema import figure_column, schema_for
from feederlab.sweeps.configuration import Configuration


def result_of(
    kind: Kind, run: Run, instance: Any, seed: int, infeasible: bool, time_limit: float
) -> dict[str, Any]:
    """A run's own columns. Its cost comes from the check, and not from the solver.

    `infeasible` says that the instance provably has no feasible answer.
    """
    solution, outcome = run.solution, run.outcome
    has_answer = outcome is not None
    return {
        "seed": seed,
        "cost": outcome.cost if has_answer else math.nan,
        "feasible": has_answer and outcome.feasible,
        "excess": outcome.excess if has_answer else 0.0,
        "fitness": run.fitness,
        "provably_infeasible": infeasible or solution.proved == "infeasible",
        "proved": solution.proved,
        "bound": solution.bound,
        "iterations": solution.iterations,
        "replayable": solution.replayable,
        "solve_seconds": run.seconds,
        "cpu_seconds": run.cpu_seconds,
        "late": run.seconds > late_after(time_limit),
        "stated_cost": solution.stated_cost,
        "trace_seconds": [seconds for seconds, _ in run.trace],
        trace_column(kind): [cost for _, cost in run.trace],
        **kind.row(instance, solution, outcome),
    }


class RowBuilder:
    """Puts results beside the settings that they were solved with. Arms go by their id."""

    def __init__(self, kind: Kind, arms: Sequence[Arm], settings: Collection[str]) -> None:
        self._arms = {arm.id: arm for arm in arms}
        self._schema = schema_for(kind, arms)
        self._results = pa.schema(map(self._schema.field, results_of(kind)))
        self._shared = pa.schema(f for f in self._schema if f.name not in results_of(kind))
        self._taken = {*self._schema.names, *(column_of(kind, name) for name in settings)}

    def table(
        self,
        configuration: Configuration,
        results: Sequence[tuple[str, dict[str, Any], Mapping[str, float]]],
    ) -> pa.Table:
        """The rows of some runs, from each one's arm, `result_of` and solver's own figures."""
        arms = list(dict.fromkeys(arm for arm, *_ in results))
        heads = pa.Table.from_pylist(
            [_head(configuration, self._arms[a]) for a in arms], self._shared
        )
        heads = heads.take(np.array([arms.index(arm) for arm, *_ in results], int))
        measured = self._columns([result for _, result, _ in results])
        columns = [
            measured[name] if name in measured else heads[name] for name in self._schema.names
        ]
        table = pa.table(columns, schema=self._schema)
        for name in dict.fromkeys(name for *_, figures in results for name in figures):
            values = pa.array([figures.get(name) for *_, figures in results], pa.float64())
            column = figure_column(name, {*self._taken, *table.column_names})
            table = table.append_column(column, values)
        return table

    def _columns(self, results: Sequence[dict[str, Any]]) -> dict[str, pa.Array]:
        """The results as arrays. A column that `result_of` lacks is left to the driver."""
        names = list(results[0]) if results else []
        rows = map(itemgetter(*names), results) if results else ()
        given = dict(zip(names, zip(*rows, strict=True), strict=True))
        columns = {
            field.name: pa.array(given[field.name], field.type)
            if field.name in given
            else pa.nulls(len(results), field.type)
            for field in self._results
        }
        return columns | {"processor": pa.repeat(processor(), len(results))}


def _head(configuration: Configuration, arm: Arm) -> dict[str, Any]:
    """The columns that are the same in all rows of one run key."""
    kind = configuration.kind
    settings = {name: configuration.settings[name] for name in kind.problem_settings}
    for name, value in arm.used(configuration.settings).items():
        settings[name] = list(map(str, value)) if isinstance(value, tuple) else value
    return {
        **{column_of(kind, name): value for name, value in settings.items()},
        "arm": arm.name,
        "solver": arm.solver.name,
        "solver_version": arm.version,
        "run_key": configuration.key(arm),
    }
