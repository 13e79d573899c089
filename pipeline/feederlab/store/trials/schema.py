"""The columns of trials/*.parquet. docs/reference/format.md describes them."""

import json
import typing
from collections.abc import Collection, Iterable, Mapping
from functools import cache
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from feederlab.arms.arm import Arm
from feederlab.arms.columns import IDENTITY, column_of, results_of
from feederlab.arms.kind import Kind
from feederlab.store.ownership import KIND_KEY
from feederlab.store.stored_sweeps import SolverSettings
from feederlab.support.checked import Rule

# The key, in a part's metadata, of the names of each solver's settings.
SETTINGS_KEY = b"feederlab.settings"


class UnusablePartError(Exception):
    """A file in the trials folder gives no rows."""


class DamagedFileError(UnusablePartError):
    """A file cannot be read."""


class OtherTableError(UnusablePartError):
    """A file is healthy, but holds something other than trials."""


def _arrow_type(python_type: Any) -> pa.DataType:
    """The Arrow type of a Python type. A list setting, of type `tuple`, is stored as texts."""
    if python_type is tuple:
        return pa.list_(pa.string())
    if typing.get_origin(python_type) is list:
        return pa.list_(_arrow_type(*typing.get_args(python_type)))
    if typing.is_typeddict(python_type):
        fields = typing.get_type_hints(python_type)
        return pa.struct({name: _arrow_type(of_field) for name, of_field in fields.items()})
    usual = {int: pa.int64(), float: pa.float64(), str: pa.string(), bool: pa.bool_()}
    return usual.get(python_type) or pa.from_numpy_dtype(python_type)


def figure_column(figure: str, taken: Collection[str]) -> str:
    """The column of a solver's own figure."""
    while figure in taken:
        figure = f"own_{figure}"
    return figure


def _types_of(kind: Kind, settings: Mapping[str, Rule]) -> dict[str, pa.DataType]:
    return {column_of(kind, name): _arrow_type(rule.type) for name, rule in settings.items()}


@cache
def standard_schema(kind: Kind) -> pa.Schema:
    """The columns that every study of this kind has."""
    columns = {
        **dict.fromkeys(IDENTITY, pa.string()),
        **{name: _arrow_type(python_type) for name, python_type in results_of(kind).items()},
        **_types_of(kind, {**kind.settings, **kind.solver_settings}),
        kind.files.digest_setting: pa.string(),
    }
    return pa.schema(columns)


def schema_for(kind: Kind, arms: Iterable[Arm]) -> pa.Schema:
    """The standard columns, and one for each further setting of these arms."""
    added = (pa.schema(_types_of(kind, arm.solver.rules)) for arm in arms)
    return unified([standard_schema(kind), *added])


def unified(schemas: Iterable[pa.Schema]) -> pa.Schema:
    """The union of the columns. One with whole numbers here and fractions there has fractions."""
    return pa.unify_schemas(list(schemas), promote_options="permissive")


def check_types(kind: Kind, schema: pa.Schema) -> None:
    try:
        unified([standard_schema(kind), schema])
    except (pa.ArrowTypeError, pa.ArrowInvalid):
        raise OtherTableError("its columns have other types") from None


def with_metadata(table: pa.Table, kind: Kind, settings: SolverSettings) -> pa.Table:
    """The table as a part, which says of itself all that it takes to read it."""
    listed = {solver: sorted(names) for solver, names in settings.items()}
    return table.replace_schema_metadata({KIND_KEY: kind.name, SETTINGS_KEY: json.dumps(listed)})


def solver_ids(table: pa.Table) -> pa.ChunkedArray:
    """Each row's `solver_id`."""
    return pc.binary_join_element_wise(table["solver"], table["solver_version"], " ")


def conformed(table: pa.Table, schema: pa.Schema) -> pa.Table:
    """The table with exactly these columns, and nulls in those that it lacks."""
    have = set(table.column_names)
    columns = [
        table[field.name].cast(field.type)
        if field.name in have
        else pa.nulls(len(table), field.type)
        for field in schema
    ]
    return pa.table(columns, schema=schema)
