"""`feederlab replay`: find one stored run, solve it again in this process, and compare."""

import logging
import math
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from feederlab.errors import InputError
from feederlab.execution.workers.rows import result_of
from feederlab.execution.workers.runners import runner_for
from feederlab.problem.infeasibility import is_provably_infeasible
from feederlab.problem.ports import Ports
from feederlab.solvers.arm import Arm
from feederlab.solvers.interface import Solver
from feederlab.solvers.registry import solver_named
from feederlab.store.folder import Folder
from feederlab.store.metadata.code import copy_of
from feederlab.store.metadata.functions import StoredFunctions
from feederlab.store.ports.copies import load_ports
from feederlab.store.selection import select_run
from feederlab.store.study import StoredStudy
from feederlab.support.defaults import solver_names
from feederlab.sweeps.arms import load_arm
from feederlab.sweeps.tuning import SEARCH

log = logging.getLogger(__name__)

_COMPARED = ("tours", "length", "fitness", "feasible", "feeders", "iterations", "tour_lengths")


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


def replay_run(
    folder: Folder, selection: Mapping[str, Any], config_dir: Path | None = None
) -> Replay:
    """`selection` has as many settings as it takes to single out one stored run.

    Its `arm` may be the Python function that made the run.
    """
    study, given = StoredStudy(folder), selection.get("arm")
    function = StoredFunctions(folder).as_stored(load_arm(given)) if callable(given) else None
    stored = select_run(study, {**selection, "arm": function.name} if function else selection)
    configuration, described = study.planned_as(stored["run_key"])
    solver = function.solver if function else _solver_of(described, folder, config_dir)
    used = described.used(configuration.settings)
    arm = Arm(
        described.name, solver, {name: used[name] for name in used if name in solver.defaults}
    )
    if arm.version != described.version:
        log.warning(
            "The run is from version %s of %s, and this is version %s: it may differ.",
            described.version,
            solver.name if solver.source() else f"solver {solver.name}",
            arm.version,
        )
    if not stored["replayable"]:
        log.warning("The clock stopped this run, so it is not replayable: it may differ.")

    seed, digest = stored["seed"], stored["ports_digest"]
    ports = configuration.ports(seed, load_ports(folder, digest) if digest else None)
    instance = configuration.instance(ports)
    with closing(runner_for(arm)) as runner:
        run = runner.run(instance, {}, seed, detail=True)
    again = result_of(run, instance, seed, is_provably_infeasible(instance))
    replay = Replay(stored, again, ports, run.solution.history)
    if (
        solver.source()
        and arm.version == described.version
        and stored["replayable"]
        and replay.differences
    ):
        log.warning(
            "Arm %s is unchanged, yet gives another route. It ignores rng or {seed}, or depends on "
            "the clock or on earlier runs. Draw every random number from rng, or from {seed} in a "
            "program, and its runs can be repeated.",
            arm.name,
        )
    return replay


def _solver_of(arm: Arm, study: Folder, config_dir: Path | None) -> Solver[Any]:
    """A study may be someone else's, so code of a user's is run only from where the user says."""
    name, copy = arm.solver.name, study.place(copy_of(arm))
    has_operators = name == "ga" and "+" in arm.version
    if name in solver_names() and not has_operators:
        return solver_named(name)
    if config_dir is None:
        raise InputError(
            f"Arm {arm.name} has code of a user's, which replay runs only if you say where it is: "
            f"with --config-dir DIR, or from Python with the function as arm. The study's own "
            f"copy is in {copy}; read it before you name that folder."
        )
    return load_arm(arm.name.removesuffix(SEARCH), config_dir).solver
