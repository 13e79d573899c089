"""Finding the one stored run that a few settings single out."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from feederlab.arms.columns import column_of
from feederlab.errors import InputError, suggestion
from feederlab.store.study import StoredStudy
from feederlab.support.limits import MAX_SEED
from feederlab.sweeps.labels import typed
from feederlab.sweeps.settings import Keys
from feederlab.sweeps.sweep import as_known


def select_run(study: StoredStudy, selection: Mapping[str, Any]) -> dict[str, Any]:
    """The run's row. If none or several match, the error says what to choose."""
    kind, keys = study.kind, Keys(study.kind)
    digest, version = kind.files.digest_setting, kind.files.version_setting
    of_arms = [
        name
        for arm in study.arms.values()
        for name in arm.solver.defaults
        if not isinstance(arm.used({})[name], tuple)
    ]
    names = [*kind.problem_settings, *keys.of_solvers, *of_arms, "arm", "seed", "run_key"]
    stored = study.trials.schema.names
    columns = {
        n: column_of(kind, n) for n in (*names, "solver_version") if column_of(kind, n) in stored
    }
    seed = _number(str(selection.get("seed")))
    seed = seed if type(seed) is int and 0 <= seed <= MAX_SEED else None
    table = study.trials.read([*columns.values(), "solver"], seed=seed)
    if not len(table):  # Then the error says which seeds there are.
        table = study.trials.read(table.column_names)
    if study.versions:
        numbers = {stored: edit.number for stored, edit in study.versions.items()}
        versions = pa.array(map(numbers.get, table[digest].to_pylist()), pa.int64())
        table = table.append_column(version, versions)
        columns[version] = version
    if not len(table):
        raise InputError(f"{study.folder} has no stored run yet.")
    names_of = {keys.key(name): name for name in columns}
    for key, value in selection.items():
        if (name := names_of.get(key, key)) not in columns:
            raise InputError(f"There is no setting {name!r}.{suggestion(name, columns)}")
        table = _narrowed(study, table, name, _typed_value(table, name, value, keys))
    if table.group_by(["run_key", "seed"]).aggregate([]).num_rows > 1:
        open_ = {name: _values(table, column) for name, column in columns.items()}
        for name in (
            n for n in kind.problem_settings if n in columns and table[columns[n]].null_count
        ):
            open_[name].append(
                keys.default(name) if kind.facts_of(name).is_null_at_its_default else None
            )
        open_ = {name: values for name, values in open_.items() if len(values) > 1}
        needed = [name for name in open_ if name not in ("run_key", digest)] or ["run_key"]
        choices = "; ".join(f"{keys.key(name)} ({_some(open_[name])})" for name in needed)
        raise InputError(f"{len(table):,} stored runs match. Choose also: {choices}.")
    return study.trials.read(
        None, [table["run_key"][0].as_py()], table["seed"][0].as_py()
    ).to_pylist()[0]


def _typed_value(table: pa.Table, name: str, value: Any, keys: Keys) -> Any:
    kind = keys.kind
    stored = _values(table, column_of(kind, name))
    if kind.facts_of(name).is_null_at_its_default and _number(str(value)) in (
        None,
        keys.default(name),
    ):
        return None
    if pa.types.is_string(table[column_of(kind, name)].type):
        is_path = kind.facts_of(name).is_a_path and str(value) not in stored
        return Path(value).name if is_path else str(value)
    value = _number(value) if isinstance(value, str) else value
    if name in keys.rules and value not in stored:
        value = keys.rules[name].check(name, value)
    return as_known([value], stored)[0]


def _narrowed(study: StoredStudy, table: pa.Table, name: str, value: Any) -> pa.Table:
    kind = study.kind
    column = table[column_of(kind, name)]
    stored = _values(table, column_of(kind, name))
    same = pa.array([candidate for candidate in stored if candidate == value], column.type)
    matches = column.is_null() if value is None else pc.is_in(column, same)
    if name not in (
        *kind.problem_settings,
        "arm",
        "seed",
        "run_key",
        "solver_version",
        kind.files.version_setting,
    ):
        # A solver that lacks the setting has one run for all its values.
        users = {arm.solver.name for arm in study.arms.values() if name in arm.solver.defaults}
        uses_it = pc.is_in(table["solver"], pa.array(users, pa.string()))
        matches = pc.or_(matches, pc.invert(uses_it))
    if not len(narrowed := table.filter(matches)):
        raise InputError(
            f"No stored run has {name}={typed(value)}. Stored values: {_some(stored) or 'none'}."
        )
    return narrowed


def _number(text: str) -> Any:
    words = {"true": True, "false": False, "null": None}
    for read_as in (int, float):
        try:
            return read_as(text)
        except ValueError:
            continue
    return words.get(text.lower(), text)


def _values(table: pa.Table, column: str) -> list[Any]:
    return sorted(table[column].unique().drop_null().to_pylist())


def _some(values: list[Any]) -> str:
    words = list(map(typed, values))
    return ", ".join(words if len(words) <= 8 else [*words[:6], "...", words[-1]])
