"""Finding the one stored run that a few settings single out."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from feederlab.arms.columns import column_of
from feederlab.arms.kind import Kind
from feederlab.errors import InputError, suggestion
from feederlab.formats.listing import folded
from feederlab.store.study import StoredStudy
from feederlab.support.limits import MAX_SEED
from feederlab.support.members import members_of
from feederlab.sweeps.labels import format_value
from feederlab.sweeps.settings import Keys
from feederlab.sweeps.sweep import as_known

_OF_A_RUN = ("instance", "arm", "seed", "run_key", "solver_version")
_MOST_VALUES_LISTED = 8

Value = str | float | bool | None


def select_run(study: StoredStudy, selection: Mapping[str, Any]) -> dict[str, Any]:
    """The run's row. If none or several match, the error says what to choose."""
    keys = Keys(study.kind)
    table, columns = _candidates(study, keys, selection.get("seed"))
    if (arm := study.arms.get(str(selection.get("arm")))) and arm.name != selection["arm"]:
        selection = {**selection, "arm": arm.name, "solver_version": arm.version}
    names_of = {keys.key(name): name for name in columns}
    for key, value in selection.items():
        if keys.member(key):
            table = _with_member(table, keys, key, _parsed(str(value)))
            continue
        name = names_of.get(key, key)
        if name not in columns:
            raise InputError(f"There is no setting {name!r}.{suggestion(name, columns)}")
        table = _narrowed(study, table, name, _as_stored(table, name, value, keys))
    table = _of_the_latest_versions(study, table)
    if table.group_by(["run_key", "seed"]).aggregate([]).num_rows > 1:
        choices = _open_choices(table, columns, keys)
        raise InputError(f"{len(table):,} stored runs match. Choose also: {choices}.")
    key = table["run_key"][0].as_py()
    seed = table["seed"][0].as_py()
    return study.trials.read(keys=[key], seed=seed).to_pylist()[0]


def _of_the_latest_versions(study: StoredStudy, table: pa.Table) -> pa.Table:
    """Keep of each arm only the runs of the version that was run last."""
    order = [(arm.name, arm.version) for sweep in study.sweeps for arm in sweep.arms]
    place = {version: number for number, version in enumerate(order)}
    for arm in _values(table, "arm"):
        is_another = pc.not_equal(table["arm"], arm)
        versions = _values(table.filter(pc.invert(is_another)), "solver_version")
        _, latest = max((place.get((arm, version), -1), version) for version in versions)
        table = table.filter(pc.or_(is_another, pc.equal(table["solver_version"], latest)))
    return table


def _candidates(study: StoredStudy, keys: Keys, seed: object) -> tuple[pa.Table, dict[str, str]]:
    """The stored runs with that seed, and the column of each setting that can choose among them."""
    kind = study.kind
    of_arms = [
        name
        for arm in study.arms.values()
        for name, value in arm.used({}).items()
        if not isinstance(value, tuple)
    ]
    names = [*kind.problem_settings, *keys.of_solvers, *of_arms, *_OF_A_RUN]
    stored = study.trials.schema.names
    columns = {name: _column(kind, name) for name in names if _column(kind, name) in stored}
    seed = _parsed(str(seed))
    chosen = seed if type(seed) is int and 0 <= seed <= MAX_SEED else None
    table = study.trials.read([*columns.values(), "solver"], seed=chosen)
    if not len(table):  # Then the error says which seeds there are.
        table = study.trials.read(table.column_names)
    if not len(table):
        raise InputError(f"{study.folder} has no stored run yet.")
    if study.versions:
        numbers = {digest: version.number for digest, version in study.versions.items()}
        versions = map(numbers.get, table[kind.files.digest_setting].to_pylist())
        table = table.append_column(kind.files.version_setting, pa.array(versions, pa.int64()))
        columns[kind.files.version_setting] = kind.files.version_setting
    return table, columns


def _open_choices(table: pa.Table, columns: Mapping[str, str], keys: Keys) -> str:
    """The settings in which these runs differ, each with some of its values."""
    kind, differing = keys.kind, {}
    for name, column in columns.items():
        values = _values(table, column)
        if name in kind.problem_settings and table[column].null_count:
            is_the_default = kind.traits_of(name).is_null_at_its_default
            values.append(keys.default(name) if is_the_default else None)
        if len(values) > 1:
            differing[name] = values
    hidden = "run_key", kind.files.digest_setting, "instance" in differing and kind.files.setting
    readable = [name for name in differing if name not in hidden]
    return "; ".join(f"{keys.key(n)} ({_abridged(differing[n])})" for n in readable or ["run_key"])


def _as_stored(table: pa.Table, name: str, value: Any, keys: Keys) -> Any:
    kind = keys.kind
    stored = _values(table, _column(kind, name))
    if kind.traits_of(name).is_null_at_its_default and _parsed(str(value)) in (
        None,
        keys.default(name),
    ):
        return None
    if pa.types.is_string(table[_column(kind, name)].type):
        if value is None or (value == "null" and value not in stored):
            return None
        is_path = kind.traits_of(name).is_a_path and str(value) not in stored
        return Path(value).name if is_path else str(value)
    value = _parsed(value) if isinstance(value, str) else value
    if name in keys.rules and value not in stored:
        value = keys.rules[name].check(name, value)
    return as_known([value], stored)[0]


def _narrowed(study: StoredStudy, table: pa.Table, name: str, value: Value) -> pa.Table:
    kind = study.kind
    column = table[_column(kind, name)]
    stored = _values(table, _column(kind, name))
    same = pa.array([candidate for candidate in stored if candidate == value], column.type)
    matches = column.is_null() if value is None else pc.is_in(column, same)
    if name not in (*kind.problem_settings, *_OF_A_RUN, kind.files.version_setting):
        # A solver that lacks the setting has one run for all its values.
        users = {arm.solver.name for arm in study.arms.values() if name in arm.solver.defaults}
        uses_it = pc.is_in(table["solver"], pa.array(users, pa.string()))
        matches = pc.or_(matches, pc.invert(uses_it))
    narrowed = table.filter(matches)
    if not len(narrowed):
        raise InputError(
            f"No stored run has {name}={format_value(value)}. Stored values: "
            f"{_abridged(stored) or 'none'}."
        )
    return narrowed


def _with_member(table: pa.Table, keys: Keys, key: str, count: Value) -> pa.Table:
    """The runs whose setting has this count for the member that `key` names."""
    column, member = column_of(keys.kind, keys.name(key)), folded(keys.member(key))
    counts = {
        text: stored
        for text in _values(table, column)
        for name, stored in members_of(text).items()
        if folded(name) == member
    }
    if not (texts := [text for text, stored in counts.items() if stored == count]):
        stored_values = _abridged(sorted(set(counts.values()))) or "none"
        raise InputError(
            f"No stored run has {key}={format_value(count)}. Stored values: {stored_values}."
        )
    return table.filter(pc.is_in(table[column], pa.array(texts)))


def _parsed(text: str) -> Value:
    words = {"true": True, "false": False, "null": None}
    for read_as in (int, float):
        try:
            return read_as(text)
        except ValueError:
            continue
    return words.get(text.lower(), text)


def _values(table: pa.Table, column: str) -> list[Any]:
    return sorted(table[column].unique().drop_null().to_pylist())


def _abridged(values: Sequence[Value]) -> str:
    words = list(map(format_value, values))
    return ", ".join(
        words
        if len(words) <= _MOST_VALUES_LISTED
        else [*words[: _MOST_VALUES_LISTED - 2], "...", words[-1]]
    )


def _column(kind: Kind, name: str) -> str:
    return name if name in _OF_A_RUN else column_of(kind, name)
