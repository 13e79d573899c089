"""A file of trials without today's metadata as one of today's format.

Such a file is from an earlier release, or another program has written it again.
"""

import itertools
import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from feederlab.arms.budget import late_after
from feederlab.arms.columns import IDENTITY, column_of, results_of
from feederlab.arms.kind import Kind
from feederlab.store.folder import Folder
from feederlab.store.manifest import read_manifest
from feederlab.store.migration.manifests import FIRST_KIND
from feederlab.store.ownership import kind_named_in
from feederlab.store.stored_sweeps import SolverSettings, settings_by_solver, sweep_of_row
from feederlab.store.trials.schema import check_types, figure_column, solver_ids, with_metadata

# In a file before format 4, a column of such a name is a user's setting or figure.
_SINCE_FORMAT_4 = ("cost", "cpu_seconds", "late", "stated_cost")
_MOST_TRIES = 5000


class PartUpgrader:
    """Upgrades the files of one study, whose manifest says which settings its solvers have."""

    def __init__(self, study: Folder, kind: Kind) -> None:
        self._study, self._kind = study, kind
        self._searched: dict[str, list[str]] = {}  # the settings that were found, by run key

    @cached_property
    def _listed(self) -> SolverSettings:
        return settings_by_solver(read_manifest(self._study, self._kind).sweeps)

    def upgraded(self, table: pa.Table) -> pa.Table:
        check_types(self._kind, pa.schema(f for f in table.schema if f.name not in _SINCE_FORMAT_4))
        if not (kind_named_in(table.schema) or _has_todays_cost(table)):
            for name in set(_SINCE_FORMAT_4).intersection(table.column_names):
                table = self._with_users_column_moved(table, name)
            table = _with_late(_with_excess(table.append_column("cost", _cost(table))))
        if self._kind.name == FIRST_KIND:
            table = _with_traces(table)
        return with_metadata(table, self._kind, self._listed | self._unlisted(table))

    def _with_users_column_moved(self, table: pa.Table, name: str) -> pa.Table:
        """Move a setting or a figure of this name to the column that it gets today."""
        values, table = table[name], table.drop_columns(name)
        having = [solver for solver, settings in self._listed.items() if name in settings]
        is_a_setting = pc.is_in(solver_ids(table), pa.array(having, pa.string()))
        figure = figure_column(f"own_{name}", table.column_names)
        for new, rows in ((f"{name}_setting", is_a_setting), (figure, pc.invert(is_a_setting))):
            column = pc.if_else(rows, values, pa.scalar(None, values.type))
            if column.null_count < len(column):
                table = table.append_column(new, column)
        return table

    def _unlisted(self, table: pa.Table) -> SolverSettings:
        """The settings of the solvers that the manifest lacks, as when it was lost."""
        found: SolverSettings = {}
        solvers = solver_ids(table)
        for place in pc.index_in(table["run_key"].unique(), table["run_key"]).to_pylist():
            solver, key = solvers[place].as_py(), table["run_key"][place].as_py()
            if solver not in self._listed:
                if key not in self._searched:
                    (row,) = table.slice(place, 1).to_pylist()
                    self._searched[key] = _settings_in(self._kind, row)
                found.setdefault(solver, set()).update(self._searched[key])
        return found


def _settings_in(kind: Kind, row: Mapping[str, Any]) -> list[str]:
    """The names of a run's solver settings. Figures look the same, but are not in its key."""
    others = {*IDENTITY, *results_of(kind), *(column_of(kind, n) for n in kind.problem_settings)}
    names = {column_of(kind, name): name for name in _SINCE_FORMAT_4}
    values = {names.get(k, k): v for k, v in row.items() if k not in others and v is not None}
    # The columns of figures mostly come last.
    numbers = [name for name in reversed(values) if isinstance(values[name], float)]
    subsets = (c for size in range(len(numbers) + 1) for c in itertools.combinations(numbers, size))
    for figures in itertools.islice(subsets, _MOST_TRIES):
        settings = [name for name in values if name not in figures]
        sweep = sweep_of_row(kind, row, settings, seeds=())
        if sweep.configurations[0].key(sweep.arms[0]) == row["run_key"]:
            return settings
    return []


def _cost(table: pa.Table) -> pa.ChunkedArray:
    if not {"objective", "longest"} <= set(table.column_names):  # Format 1 has one objective.
        return table["length"]
    by_longest = pc.equal(table["objective"], "longest").fill_null(False)
    return pc.if_else(by_longest, table["longest"], table["length"])


def _has_todays_cost(table: pa.Table) -> bool:
    """Whether the file is of format 4 or later, and has only lost its metadata."""
    if not set(_SINCE_FORMAT_4) <= set(table.column_names) or table["cost"].type != pa.float64():
        return False
    return np.array_equal(table["cost"].to_numpy(), _cost(table).to_numpy(), equal_nan=True)


def _with_excess(table: pa.Table) -> pa.Table:
    """Add the excess of the runs of format 1, which had no limit but d_max."""
    lengths = table["tour_lengths"].combine_chunks()
    row = pc.list_parent_indices(lengths).to_numpy()
    over = pc.list_flatten(lengths).to_numpy() - table["d_max"].to_numpy()[row]
    excess = np.bincount(row, np.maximum(over, 0), len(table)) * ~table["feasible"].to_numpy()
    return _filled(table, "excess", pa.array(excess, pa.float64()))


def _with_late(table: pa.Table) -> pa.Table:
    limits = table["time_limit"].cast(pa.float64()).fill_null(math.inf).to_numpy()
    late = table["solve_seconds"].to_numpy() > late_after(limits)
    return table.append_column("late", pa.array(late))


def _with_traces(table: pa.Table) -> pa.Table:
    """Give each run of format 1 a trace, which has only its end if that is feasible."""
    feasible = table["feasible"].to_numpy()
    offsets = pa.array(np.append(0, feasible.cumsum()), pa.int32())
    seconds = table["solve_seconds"].to_numpy().astype(np.float32)
    for name, ends in (("trace_seconds", seconds), ("trace_length", table["cost"].to_numpy())):
        table = _filled(table, name, pa.ListArray.from_arrays(offsets, pa.array(ends[feasible])))
    return table


def _filled(table: pa.Table, name: str, values: pa.Array) -> pa.Table:
    """The table with `values` wherever it has none in the column `name`."""
    if name not in table.column_names:
        return table.append_column(name, values)
    filled = pc.coalesce(table[name], values.cast(table[name].type))
    return table.set_column(table.column_names.index(name), name, filled)
