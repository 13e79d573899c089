"""The columns of trials/*.parquet. docs/studies.md describes them."""

from collections.abc import Collection, Iterable, Mapping
from functools import cache
from pathlib import Path

import pyarrow as pa

from feederlab.solvers.arm import Arm
from feederlab.solvers.registry import built_in_rules
from feederlab.support.checked import Rule
from feederlab.sweeps.settings import PROBLEM

TYPES = {
    int: pa.int64(),
    float: pa.float64(),
    str: pa.string(),
    bool: pa.bool_(),
    tuple: pa.list_(pa.string()),
}

ROW_IDENTITY = ("arm", "solver", "solver_version", "run_key")

RESULTS = pa.schema(
    {
        "seed": pa.int64(),
        "d_max": pa.float64(),
        "length": pa.float64(),
        "fitness": pa.float64(),
        "feasible": pa.bool_(),
        "provably_infeasible": pa.bool_(),
        "feeders": pa.int64(),
        "iterations": pa.int64(),
        "spread": pa.float64(),
        "proved": pa.string(),
        "bound": pa.float64(),
        "replayable": pa.bool_(),
        "solve_seconds": pa.float64(),
        "tours": pa.list_(pa.list_(pa.int32())),
        "tour_lengths": pa.list_(pa.float64()),
        "group_wins": pa.list_(pa.int64()),
        "improvements": pa.list_(pa.int64()),
        "trace_seconds": pa.list_(pa.float32()),
        "trace_length": pa.list_(pa.float64()),
        "longest": pa.float64(),
        "excess": pa.float64(),
        "peak_loads": pa.list_(pa.float64()),
        "tour_hours": pa.list_(pa.float64()),
        "processor": pa.string(),
        "instance": pa.string(),
        "best_known": pa.float64(),
        "gap_known": pa.float64(),
    }
)

# The columns of released formats keep their places. Any new one follows them by itself.
_RELEASED_ORDER = Path(__file__).with_name("released_columns.txt")


def column_of(setting: str) -> str:
    """The column d_max is the instance's limit, whichever setting gave it."""
    return "d_max_setting" if setting == "d_max" else setting


def figure_column(figure: str, taken: Collection[str]) -> str:
    """The column of a solver's own figure."""
    while figure in taken:
        figure = f"own_{figure}"
    return figure


def _columns(rules: Mapping[str, Rule], sweepable: bool) -> dict[str, pa.DataType]:
    chosen = {name: rule for name, rule in rules.items() if rule.sweepable == sweepable}
    return {column_of(name): TYPES[rule.kind] for name, rule in chosen.items()}


@cache
def standard_schema() -> pa.Schema:
    """The columns that every study has. All but RESULTS are the same in rows with one run_key."""
    settings = {**PROBLEM, **built_in_rules()}
    columns = {
        "arm": pa.string(),
        **{field.name: field.type for field in RESULTS},
        **_columns(settings, sweepable=True),
        "ports_digest": pa.string(),
        **_columns(settings, sweepable=False),
        **dict.fromkeys(ROW_IDENTITY, pa.string()),
    }
    released = {name: columns[name] for name in _RELEASED_ORDER.read_text().split()}
    return pa.schema(released | columns)


def schema_for(arms: Iterable[Arm]) -> pa.Schema:
    """The standard columns, and one for each further setting of these arms."""
    added = [
        pa.schema({name: TYPES[rule.kind] for name, rule in arm.solver.rules.items()})
        for arm in arms
    ]
    return unified([standard_schema(), *added])


def unified(schemas: Iterable[pa.Schema]) -> pa.Schema:
    """All columns; one that has whole numbers here and fractions there has fractions."""
    return pa.unify_schemas(list(schemas), promote_options="permissive")


def conformed(table: pa.Table, schema: pa.Schema) -> pa.Table:
    """Exactly these columns, with nulls in those that the table lacks."""
    have = set(table.column_names)
    columns = [
        table[field.name].cast(field.type)
        if field.name in have
        else pa.nulls(len(table), field.type)
        for field in schema
    ]
    return pa.table(columns, schema=schema)
