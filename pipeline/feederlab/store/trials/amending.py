"""Changing stored rows for what a later command brings: a new setting, or another record."""

import logging
from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from feederlab.arms.arm import Arm
from feederlab.arms.columns import column_of
from feederlab.errors import InputError
from feederlab.store.manifest import Manifest
from feederlab.store.stored_sweeps import solver_id
from feederlab.store.trials.index import Trials
from feederlab.store.trials.schema import (
    conformed,
    figure_column,
    schema_for,
    solver_ids,
    standard_schema,
    unified,
)
from feederlab.sweeps.labels import instance_names
from feederlab.sweeps.sweep import Sweep

log = logging.getLogger(__name__)

_SOLVER = ["solver", "solver_version"]
_ANNOTATIONS = ["instance", "best_known", "gap_known"]
_ANNOTATED_FROM = ["run_key", "feasible", "cost"]


def make_way_for_settings(trials: Trials, stored: Sequence[Sweep], new: Sequence[Arm]) -> None:
    """Put `own_` before the name of each stored figure whose column a setting now takes.

    `stored` has all sweeps of the study, and `new` the arms that are about to be solved.
    """
    kind = trials.kind
    settings_of = {
        solver_id(arm.solver.name, arm.version): {
            column_of(kind, name) for name in arm.solver.defaults
        }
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
            table = trials.read_part(name)[0]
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
    """The rows, by column, that have a value there although their solver has no such setting."""
    solvers = solver_ids(table)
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
    """Refuse a setting whose column has another type, from a solver that study.yaml lacks."""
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


class Annotations:
    """The columns that say which instance a run is on, and how far it is from the record.

    A record may be corrected after its runs are stored. Their files are then written anew.
    """

    def __init__(self, manifest: Manifest) -> None:
        sweeps = [sweep for sweep in manifest.sweeps if sweep.file]
        names = instance_names({str(sweep.file) for sweep in sweeps})
        found: dict[str, tuple[str, float | None]] = {}
        for sweep in sweeps:
            name = names[str(sweep.file)]
            for configuration in sweep.configurations:
                known = manifest.records.get(configuration.problem)
                for key in map(configuration.key, sweep.arms):
                    if key not in found or name < found[key][0]:  # Two files may hold the same.
                        found[key] = name, known.cost if known else None
        self._sign = manifest.kind.sign
        self._keys = pa.array(found, pa.string())
        self._instances = pa.array([name for name, _ in found.values()], pa.string())
        self._records = pa.array([cost for _, cost in found.values()], pa.float64())

    def added_to(self, rows: pa.Table) -> pa.Table:
        if not len(self._keys):
            return rows
        places = pc.index_in(rows["run_key"], self._keys)
        known = self._records.take(places)
        cost = rows["cost"].to_numpy()
        with np.errstate(all="ignore"):
            gap = 100 * self._sign * (cost / known.to_numpy() - 1) + 0.0
        gaps = pa.array(gap, mask=~(rows["feasible"].to_numpy() & np.isfinite(gap)))
        for name, column in zip(
            _ANNOTATIONS, (self._instances.take(places), known, gaps), strict=True
        ):
            rows = rows.set_column(rows.column_names.index(name), name, column)
        return rows

    def bring_up_to_date(self, trials: Trials) -> None:
        schema = trials.schema
        keys = set(self._keys.to_pylist())
        few = pa.schema(map(schema.field, [*_ANNOTATED_FROM, *_ANNOTATIONS]))
        parts = trials.own_parts() if keys else {}
        for name in [name for name, part in parts.items() if keys & part.seeds.keys()]:
            stored = conformed(trials.read_part(name, few.names)[0], few)
            if not self.added_to(stored).select(_ANNOTATIONS).equals(stored.select(_ANNOTATIONS)):
                whole = conformed(trials.read_part(name)[0], schema)
                trials.write_part(name, self.added_to(whole))
        trials.refresh()
