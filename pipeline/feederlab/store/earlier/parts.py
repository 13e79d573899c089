"""Giving a file of trials from before format 4 `cost`, `excess` and `late`, as it is read."""

import math
from collections.abc import Collection

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import yaml

from feederlab.arms.budget import late_after
from feederlab.arms.columns import ADDED_LATER
from feederlab.store.folder import Folder
from feederlab.store.layout import MANIFEST
from feederlab.support.defaults import YAML_LOADER


def read_earlier(
    file: pq.ParquetFile, columns: Collection[str] | None, study: Folder
) -> tuple[pa.Table, pa.Schema]:
    """At least those of `columns` that it can give, and the schema of what is stored."""
    schema = file.schema_arrow
    if set(ADDED_LATER) & set(schema.names):
        table = file.read(use_threads=False)
        if _is_a_later_file(table):
            return table, schema
        for name in set(ADDED_LATER) & set(schema.names):
            table = _without_a_users_column(table, name, study)
        return _with_late(_with_excess(_with_cost(table))), table.schema
    derived = {
        name: found for name, found in _DERIVED.items() if columns is None or name in columns
    }
    wanted = set(schema.names if columns is None else columns)
    wanted = wanted.union(*(sources for sources, _ in derived.values()))
    table = file.read([name for name in schema.names if name in wanted], use_threads=False)
    for _, add in derived.values():
        table = add(table)
    return table, schema


def _cost(table: pa.Table) -> pa.ChunkedArray:
    if not {"objective", "longest"} <= set(table.column_names):  # Format 1 has one objective.
        return table["length"]
    by_longest = pc.equal(table["objective"], "longest").fill_null(False)
    return pc.if_else(by_longest, table["longest"], table["length"])


def _with_cost(table: pa.Table) -> pa.Table:
    return table.append_column("cost", _cost(table))


def _with_excess(table: pa.Table) -> pa.Table:
    """Format 1 has no such column, and no limit but d_max."""
    has_column = "excess" in table.column_names
    if has_column and not table["excess"].null_count:
        return table
    lengths = table["tour_lengths"].combine_chunks()
    row = pc.list_parent_indices(lengths).to_numpy()
    over = pc.list_flatten(lengths).to_numpy() - table["d_max"].to_numpy()[row]
    excess = np.bincount(row, np.maximum(over, 0), len(table)) * ~table["feasible"].to_numpy()
    if not has_column:
        return table.append_column("excess", pa.array(excess, pa.float64()))
    filled = pc.coalesce(table["excess"], pa.array(excess, pa.float64()))
    return table.set_column(table.column_names.index("excess"), "excess", filled)


def _with_late(table: pa.Table) -> pa.Table:
    limits = table["time_limit"].cast(pa.float64()).fill_null(math.inf).to_numpy()
    late = table["solve_seconds"].to_numpy() > late_after(limits)
    return table.append_column("late", pa.array(late))


# Each column with those that it is made from, and what adds it.
_DERIVED = {
    "cost": ({"length", "longest", "objective"}, _with_cost),
    "excess": ({"excess", "tour_lengths", "d_max", "feasible"}, _with_excess),
    "late": ({"solve_seconds", "time_limit"}, _with_late),
}


def _is_a_later_file(table: pa.Table) -> bool:
    """Whether it is one whose metadata another program has dropped."""
    if not set(ADDED_LATER) <= set(table.column_names) or table["cost"].type != pa.float64():
        return False
    return np.array_equal(table["cost"].to_numpy(), _cost(table).to_numpy(), equal_nan=True)


def _without_a_users_column(table: pa.Table, name: str, study: Folder) -> pa.Table:
    """A setting or a figure of this name moves to the column that it would get today."""
    values = table[name]
    table = table.drop_columns(name)
    solvers = pc.binary_join_element_wise(table["solver"], table["solver_version"], " ")
    is_a_setting = pc.is_in(solvers, pa.array(_solvers_with(name, study), pa.string()))
    figure = f"own_{name}"
    while figure in table.column_names:
        figure = f"own_{figure}"
    for new, rows in ((f"{name}_setting", is_a_setting), (figure, pc.invert(is_a_setting))):
        column = pc.if_else(rows, values, pa.scalar(None, values.type))
        if column.null_count < len(column):
            table = table.append_column(new, column)
    return table


def _solvers_with(setting: str, study: Folder) -> list[str]:
    """The name and version of each that has this setting, as far as study.yaml tells."""
    try:
        sweeps = yaml.load(study.read(MANIFEST), YAML_LOADER)["config"]
        arms = [arm for sweep in sweeps for arm in sweep["arms"]]
        return [f"{arm['solver']} {arm['version']}" for arm in arms if setting in arm["defaults"]]
    except (FileNotFoundError, yaml.YAMLError, KeyError, TypeError):
        return []
