"""`feederlab replay`: find one stored run, solve it again in this process, and compare."""

import logging
import math
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from feederlab.arms.arm import Arm
from feederlab.arms.kind import Kind
from feederlab.arms.solution import History
from feederlab.arms.solver import Solver
from feederlab.errors import InputError
from feederlab.execution.workers.rows import result_of
from feederlab.execution.workers.runners import runner_for
from feederlab.store.folder import Folder
from feederlab.store.metadata.code import copy_of
from feederlab.store.metadata.functions import StoredFunctions
from feederlab.store.selection import select_run
from feederlab.store.study import StoredStudy
from feederlab.sweeps.arms import load_arm
from feederlab.sweeps.tuning import SEARCH
from feederlab.workflows.kinds import kind_stored_in

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Replay:
    """`stored` is the run's row, and `again` has the same results as solved now."""

    stored: Mapping[str, Any]
    again: Mapping[str, Any]
    scene: Any
    history: History
    kind: Kind = field(repr=False)

    @property
    def ports(self) -> Any:
        """The `scene` of tours."""
        return self.scene

    @property
    def differences(self) -> list[str]:
        """The columns that differ."""
        return [n for n in self.kind.replayed if _plain(self.stored[n]) != _plain(self.again[n])]

    @property
    def identical(self) -> bool:
        return not self.differences

    def __str__(self) -> str:
        again, cost = self.again, self.kind.words.cost
        if self.identical:
            counts = (f"{again[count.column]} {count.counts}s" for count in self.kind.counts)
            figures = [f"{cost} {again[cost]:.10g}", *counts, f"{again['iterations']:,} iterations"]
            return f"Identical: {', '.join(figures)}."
        lines = ["Different from the stored run:"]
        for name in self.differences:
            is_a_list = isinstance(again[name], list | tuple)
            lines.append(name if is_a_list else f"{name}: {self.stored[name]}, now {again[name]}")
        return "\n  ".join(lines)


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
    kind = kind_stored_in(folder)
    study, given = StoredStudy(folder, kind), selection.get("arm")
    function = (
        StoredFunctions(folder, kind).as_stored(load_arm(kind, given)) if callable(given) else None
    )
    stored = select_run(study, {**selection, "arm": function.name} if function else selection)
    configuration, described = study.planned_as(stored["run_key"])
    solver = function.solver if function else _solver_of(described, study, config_dir)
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

    seed, settings, source = stored["seed"], configuration.settings, study.source(configuration)
    ((instance, infeasible),) = kind.instances(settings, [seed], source)
    with closing(runner_for(kind, arm)) as runner:
        run = runner.run(instance, {}, seed, detail=True)
    again = result_of(kind, run, instance, seed, infeasible)
    replay = Replay(stored, again, kind.scene(settings, seed, source), run.solution.history, kind)
    if (
        solver.source()
        and arm.version == described.version
        and stored["replayable"]
        and replay.differences
    ):
        log.warning(
            "Arm %s is unchanged, yet gives another %s. It ignores rng or {seed}, or depends on "
            "the clock or on earlier runs. Draw every random number from rng, or from {seed} in a "
            "program, and its runs can be repeated.",
            arm.name,
            kind.words.answer,
        )
    return replay


def _solver_of(arm: Arm, study: StoredStudy, config_dir: Path | None) -> Solver[Any]:
    """A study may be someone else's, so code of a user's is run only from where the user says."""
    built_in, copy = study.kind.solvers.get(arm.solver.name), study.folder.place(copy_of(arm))
    if built_in and not built_in.had_users_code(arm.version):
        return built_in
    if config_dir is None:
        raise InputError(
            f"Arm {arm.name} has code of a user's, which replay runs only if you say where it is: "
            f"with --config-dir DIR, or from Python with the function as arm. The study's own "
            f"copy is in {copy}; read it before you name that folder."
        )
    return load_arm(study.kind, arm.name.removesuffix(SEARCH), config_dir).solver
