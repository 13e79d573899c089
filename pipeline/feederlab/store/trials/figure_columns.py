"""Keeping a solver's own figures out of the columns of settings.

A figure whose name is taken gets `own_` in front. If the setting comes with a later command, the
figures that are stored by then move there.
"""

import logging
from collections.abc import Collection, Mapping, Sequence

import pyarrow as pa
import pyarrow.compute as pc

from feederlab.arms.arm import Arm
from feederlab.arms.columns import column_of
from feederlab.errors import InputError
from feederlab.store.trials.index import Trials
from feederlab.store.trials.schema import figure_column, schema_for, standard_schema, unified
from feederlab.sweeps.sweep import Sweep

log = logging.getLogger(__name__)

_SOLVER = ["solver", "solver_version"]


def make_way_for_settings(trials: Trials, stored: Sequence[Sweep], new: Sequence[Arm]) -> None:
    """`stored` has all sweeps of the study, and `new` the arms that are about to be solved."""
    kind = trials.kind
    settings_of = {
        f"{arm.solver.name} {arm.version}": {column_of(kind, name) for name in arm.solver.defaults}
        for sweep in stored
        for arm in sweep.arms
    }
    settings = set().union(*settings_of.values())
    # The settings that some solver lacks, and so may have given as a figure.
    contested = settings - set.intersection(*settings_of.values()) - {*standard_schema(kind).names}
    moved = set()
    for name, part in trials.own_parts().items():
        if not (columns := sorted(contested.intersection(part.schema.names))):
            continue
        if figures := _figures(trials.read_part(name, _SOLVER + columns)[0], columns, settings_of):
            table = trials.read_part(name, None)[0]
            for column, rows in figures.items():
                table = _moved(table, column, rows, to=figure_column(column, settings))
                moved.add(column)
            trials.write_part(name, table)
    trials.refresh()
    for column in sorted(moved):
        log.warning(
            "%s is now a setting of an arm, so the stored figure of that name is now %s.",
            column,
            figure_column(column, settings),
        )
    _check_types(trials, new)


def _figures(
    table: pa.Table, columns: Sequence[str], settings_of: Mapping[str, Collection[str]]
) -> dict[str, pa.Array]:
    """By setting, the rows that have a value there although their solver has no such setting."""
    solvers = pc.binary_join_element_wise(table["solver"], table["solver_version"], " ")
    found = {}
    for column in columns:
        without = [solver for solver, names in settings_of.items() if column not in names]
        rows = pc.and_(
            pc.is_in(solvers, pa.array(without, pa.string())), pc.is_valid(table[column])
        )
        if pc.any(rows).as_py():
            found[column] = rows
    return found


def _moved(table: pa.Table, column: str, rows: pa.Array, to: str) -> pa.Table:
    values = table[column]
    nothing = pa.scalar(None, pa.float64())
    staying = pc.if_else(rows, nothing, values)
    there = table[to] if to in table.column_names else nothing
    table = table.drop_columns([name for name in (column, to) if name in table.column_names])
    if staying.null_count < len(table):
        table = table.append_column(column, staying)
    return table.append_column(to, pc.if_else(rows, values, there))


def _check_types(trials: Trials, arms: Sequence[Arm]) -> None:
    """What is left are the runs of solvers that study.yaml does not list."""
    stored = trials.schema
    for field in schema_for(trials.kind, arms):
        if field.name in stored.names:
            try:
                unified([pa.schema([stored.field(field.name)]), pa.schema([field])])
            except (pa.ArrowTypeError, pa.ArrowInvalid):
                raise InputError(
                    f"{trials.study} has a column {field.name}, whose type is not that of the "
                    "setting of that name. Rename the setting, or choose another out."
                ) from None
