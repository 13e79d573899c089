"""Solving one stored run again, without Ray, and comparing."""

import logging
import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from feederlab.errors import InputError, suggestion
from feederlab.execution.worker import result_of
from feederlab.limits import MAX_SEED
from feederlab.problem.ports import Ports
from feederlab.problem.reach import out_of_reach
from feederlab.solvers.registry import SOLVERS
from feederlab.solvers.running import run_arm
from feederlab.store.ports import load_source
from feederlab.store.schema import COLUMN_OF, HEADS, TRIALS
from feederlab.store.study import Study, sweep_of
from feederlab.sweeps.configuration import SOLVER_SETTINGS
from feederlab.sweeps.labels import typed
from feederlab.sweeps.settings import NAMES, RULES

log = logging.getLogger(__name__)

_COMPARED = ("tours", "length", "fitness", "feasible", "feeders", "iterations", "tour_lengths")
_SELECTORS = COLUMN_OF | {
    n: n for n in ("arm", "seed", "run_key", "ports_digest", "solver_version")
}


@dataclass(frozen=True)
class Replay:
    """`stored` is the run's row, and `again` has the same results as solved now."""

    stored: Mapping[str, Any]
    again: Mapping[str, Any]
    ports: Ports
    history: tuple[tuple[int, float], ...]

    @property
    def differences(self) -> list[str]:
        """The columns that differ."""
        return [n for n in _COMPARED if _plain(self.stored[n]) != _plain(self.again[n])]

    @property
    def identical(self) -> bool:
        return not self.differences


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    return None if isinstance(value, float) and math.isnan(value) else value


def replay_run(path: Path, selection: Mapping[str, Any]) -> Replay:
    """`selection` has as many settings as it takes to single out one stored run."""
    stored = _find(Study(path), {NAMES.get(key, key): value for key, value in selection.items()})
    sweep = sweep_of(stored, [stored["seed"]])
    (configuration,), arm, seed = sweep.configurations, sweep.arms[0].arm, stored["seed"]
    if (version := SOLVERS[arm.solver].version()) != stored["solver_version"]:
        log.warning(
            "The run is from version %s of solver %s, and this is version %s: it may differ.",
            *(stored["solver_version"], arm.solver, version),
        )
    if not stored["replayable"]:
        log.warning("The clock stopped this run, so it is not replayable: it may differ.")
    source = load_source(path, stored["ports_digest"]) if stored["ports_digest"] else None
    ports = configuration.ports(seed, source)
    instance = configuration.instance(ports)
    run = run_arm(arm, instance, configuration.solver_settings, seed, detail=True)
    hopeless = bool(out_of_reach(instance))
    again = result_of(run, instance, configuration.used_by(arm), seed, hopeless)
    return Replay(stored, again, ports, run.solution.history)


def _find(study: Study, selection: Mapping[str, Any]) -> dict[str, Any]:
    columns, seed = [*HEADS.names, "seed"], _number(str(selection.get("seed")))
    table = study.read(columns, seed=seed if type(seed) is int and 0 <= seed <= MAX_SEED else None)
    table = table if len(table) else study.read(columns)  # to say which seeds there are
    if not len(table):
        raise InputError(f"{study.path} has no stored run yet.")
    for name, value in selection.items():
        table = _narrow(table, name, value)
    if table.group_by(["run_key", "seed"]).aggregate([]).num_rows > 1:
        open_ = {name: _values(table, column) for name, column in _SELECTORS.items()}
        open_ = {name: values for name, values in open_.items() if len(values) > 1}
        needed = [name for name in open_ if name != "run_key"] or ["run_key"]
        choices = "; ".join(f"{name} ({_some(open_[name])})" for name in needed)
        raise InputError(f"{len(table):,} stored runs match. Choose also: {choices}.")
    key, seed = table["run_key"][0].as_py(), table["seed"][0].as_py()
    return study.read(TRIALS.names, [key], seed).to_pylist()[0]


def _narrow(table: pa.Table, name: str, value: Any) -> pa.Table:
    if name not in _SELECTORS:
        raise InputError(f"There is no setting {name!r}.{suggestion(name, _SELECTORS)}")
    column = table[_SELECTORS[name]]
    if pa.types.is_string(column.type):
        value = Path(value).name if name in ("ports", "distances") else str(value)
    else:
        value = RULES[name].check(name, _number(value) if isinstance(value, str) else value)
    matches = column.is_null() if value is None else pc.equal(column, value)
    if name in SOLVER_SETTINGS:  # An arm that ignores the setting has one run for all its values.
        ignoring = [solver for solver, entry in SOLVERS.items() if name not in entry.uses]
        matches = pc.or_kleene(matches, pc.is_in(table["solver"], pa.array(ignoring, pa.string())))
    narrowed = table.filter(matches)
    if not len(narrowed):
        stored = _some(_values(table, _SELECTORS[name])) or "none"
        raise InputError(f"No stored run has {name}={typed(value)}. Stored values: {stored}.")
    return narrowed


def _number(text: str) -> Any:
    words = {"true": True, "false": False, "null": None}
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return words.get(text.lower(), text)


def _values(table: pa.Table, column: str) -> list[Any]:
    return sorted(table[column].unique().drop_null().to_pylist())


def _some(values: list[Any]) -> str:
    words = list(map(typed, values))
    return ", ".join(words if len(words) <= 8 else [*words[:6], "...", words[-1]])
