"""Runs that study.yaml does not list, as when it was lost: their own columns describe them."""

from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

from feederlab.defaults import solver_names
from feederlab.solvers.arm import Arm
from feederlab.solvers.registry import solver_named
from feederlab.store import trials
from feederlab.store.schema import RESULTS, ROW_IDENTITY, column_of
from feederlab.store.sweeps import StoredSolver, hashable
from feederlab.sweeps.configuration import OF_THE_PROBLEM
from feederlab.sweeps.sweep import Seeds, Sweep, as_ranges


def sweeps_of(study: Path, unlisted: Mapping[str, Seeds]) -> Iterator[Sweep]:
    """A sweep for each of these run keys."""
    if not (left := dict(unlisted)):
        return
    columns = [name for name in trials.schema(study).names if name not in RESULTS.names]
    for table in trials.read_parts(study, columns, left.keys()):
        for key, rows in trials.rows_by_key(table).items():
            if key in left:
                yield sweep_of(table.slice(rows[0], 1).to_pylist()[0], left.pop(key).tolist())


def sweep_of(row: Mapping[str, Any], seeds: Collection[int]) -> Sweep:
    """The one configuration and arm that a stored row describes."""
    usual = solver_named(row["solver"]).defaults if row["solver"] in solver_names() else {}
    problem = {name: row[column_of(name)] for name in OF_THE_PROBLEM}
    others = {*map(column_of, OF_THE_PROBLEM), *ROW_IDENTITY, *RESULTS.names}
    used = hashable({k: v for k, v in row.items() if k not in others and v is not None})
    fixed = {name: value for name, value in used.items() if isinstance(value, tuple)}
    free = {name: used.get(name) for name in (*usual, *used) if name not in fixed}
    solver = StoredSolver(row["solver"], row["solver_version"], {**used, **usual})
    values = {name: [value] for name, value in (problem | free).items()}
    return Sweep(values, as_ranges(seeds), (Arm(row["arm"], solver, fixed),))
