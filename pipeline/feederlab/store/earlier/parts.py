"""Giving a file of trials from before format 4 the columns `cost` and `excess`, as it is read."""

from collections.abc import Collection

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import yaml

from feederlab.store.folder import Folder
from feederlab.store.layout import RECORD
from feederlab.support.defaults import YAML_LOADER

_FOR_THE_COST = {"length", "longest", "objective"}
_FOR_THE_EXCESS = {"excess", "tour_lengths", "d_max", "feasible"}


def read_earlier(
    file: pq.ParquetFile, columns: Collection[str] | None, study: Folder
) -> tuple[pa.Table, pa.Schema]:
    """At least those of `columns` that it can give, and the schema of what is stored."""
    schema = file.schema_arrow
    if "cost" in schema.names:
        table = _without_a_users_cost(file.read(use_threads=False), study)
        return _with_excess(_with_cost(table)), table.schema
    wanted = set(schema.names if columns is None else columns)
    needs_cost, needs_excess = (columns is None or name in columns for name in ("cost", "excess"))
    if needs_cost:
        wanted |= _FOR_THE_COST
    if needs_excess:
        wanted |= _FOR_THE_EXCESS
    table = file.read([name for name in schema.names if name in wanted], use_threads=False)
    table = _with_cost(table) if needs_cost else table
    return _with_excess(table) if needs_excess else table, schema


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


def _without_a_users_cost(table: pa.Table, study: Folder) -> pa.Table:
    """A setting or a figure of that name moves to the column that it would get today."""
    values = table["cost"]
    table = table.drop_columns("cost")
    ours = _cost(table).to_numpy()
    if values.type == pa.float64() and np.array_equal(values.to_numpy(), ours, equal_nan=True):
        return table  # It is a later file, whose metadata another program has dropped.
    solvers = pc.binary_join_element_wise(table["solver"], table["solver_version"], " ")
    is_a_setting = pc.is_in(solvers, pa.array(_solvers_with_a_cost(study), pa.string()))
    figure = "own_cost"
    while figure in table.column_names:
        figure = f"own_{figure}"
    for name, rows in (("cost_setting", is_a_setting), (figure, pc.invert(is_a_setting))):
        column = pc.if_else(rows, values, pa.scalar(None, values.type))
        if column.null_count < len(column):
            table = table.append_column(name, column)
    return table


def _solvers_with_a_cost(study: Folder) -> list[str]:
    """The name and version of each that has such a setting, as far as study.yaml tells."""
    try:
        sweeps = yaml.load(study.read(RECORD), YAML_LOADER)["config"]
        arms = [arm for sweep in sweeps for arm in sweep["arms"]]
        return [f"{arm['solver']} {arm['version']}" for arm in arms if "cost" in arm["defaults"]]
    except (FileNotFoundError, yaml.YAMLError, KeyError, TypeError):
        return []
