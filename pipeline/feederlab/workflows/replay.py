"""`feederlab replay`: find one stored run, solve it again in this process, and compare."""

import logging
import math
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from feederlab.arms.arm import Arm
from feederlab.arms.kind import Kind
from feederlab.arms.solution import History
from feederlab.arms.solver import Solver
from feederlab.errors import InputError
from feederlab.execution.workers.rows import result_of
from feederlab.execution.workers.runners import runner_for
from feederlab.formats.unread.account import without
from feederlab.store.extending import copy_of
from feederlab.store.folder import Folder
from feederlab.store.selection import select_run
from feederlab.store.study import StoredStudy
from feederlab.support.words import counted
from feederlab.sweeps.arms import load_arm
from feederlab.sweeps.configuration import Configuration
from feederlab.sweeps.tuning import SEARCH_SUFFIX
from feederlab.workflows.kinds import kind_stored_in

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Replay:
    """A stored run beside the same run, solved again.

    Attributes:
        identical: Whether the two agree in all that is compared.
        differences: The names of the columns that differ.
        stored: The run's row in the study.
        again: The same columns, as solved now.
        ports: The trial's `Ports`, in a study of tours.
        ignored: The rules of its file that were not kept.
    """

    stored: Mapping[str, Any]
    again: Mapping[str, Any]
    scene: Any  # what a picture of its answer is drawn on
    history: History
    kind: Kind = field(repr=False)
    ignored: tuple[str, ...] = ()

    @property
    def ports(self) -> Any:
        return self.scene

    @property
    def differences(self) -> list[str]:
        names = "cost", "fitness", "feasible", "iterations", *self.kind.columns
        stored = {name: self.stored[name] for name in names if self.stored[name] is not None}
        return [name for name in stored if _plain(stored[name]) != _plain(self.again[name])]

    @property
    def identical(self) -> bool:
        return not self.differences

    def __str__(self) -> str:
        again, cost = self.again, self.kind.words.cost
        if self.identical:
            counts = (counted(again[count.column], count.counts) for count in self.kind.counts)
            figures = [f"{cost} {again[cost]:.10g}", *counts]
            if again["iterations"]:
                figures.append(counted(again["iterations"], "iteration"))
            if not again["feasible"]:
                figures.append("not feasible")
            if self.ignored:
                figures.append(without(self.ignored))
            return f"Identical: {', '.join(figures)}."
        lines = ["Different from the stored run:"]
        for name in self.differences:
            is_a_list = isinstance(again[name], list | tuple)
            lines.append(name if is_a_list else f"{name}: {self.stored[name]}, now {again[name]}")
        return "\n  ".join(lines)


def _plain(value: object) -> object:
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    return None if isinstance(value, float) and math.isnan(value) else value


def replay_run(
    folder: Folder, selection: Mapping[str, Any], config_dir: Path | None = None
) -> Replay:
    """Solve again the one stored run that the settings of `selection` single out.

    Its `arm` may be the Python function that made the run.
    """
    study = StoredStudy(folder, kind_stored_in(folder)).whole
    kind, function = study.kind, None
    if callable(selection.get("arm")):
        function = load_arm(kind, selection["arm"])
        selection = {**selection, "arm": function.name}
    stored = select_run(study, selection)
    configuration, stored_arm = study.planned_as(stored["run_key"])
    solver = function.solver if function else _solver_of(stored_arm, study, config_dir)
    used = stored_arm.used(configuration.settings)
    arm = Arm(stored_arm.name, solver, {n: v for n, v in used.items() if n in solver.defaults})
    must_repeat = _warn_if_it_may_differ(arm, stored_arm, stored["replayable"])

    replay = _solved_again(study, configuration, arm, stored)
    replay = replace(replay, ignored=study.manifest.notes_on(configuration.problem).ignored)
    if must_repeat and solver.source() and replay.differences:
        log.warning(
            "Arm %s is unchanged, yet gives another %s. It ignores rng or {seed}, or depends on "
            "the clock or on earlier runs. Draw every random number from rng, or from {seed} in a "
            "program, and its runs can be repeated.",
            arm.name,
            kind.words.answer,
        )
    return replay


def _warn_if_it_may_differ(arm: Arm, stored_arm: Arm, is_replayable: bool) -> bool:
    """Warn of each reason why the replay may differ, and return whether there is none."""
    if arm.version != stored_arm.version:
        log.warning(
            "The run is from version %s of %s, and this is version %s: it may differ.",
            stored_arm.version,
            arm.solver.name if arm.solver.source() else f"solver {arm.solver.name}",
            arm.version,
        )
    if not is_replayable:
        log.warning("The clock stopped this run, so it is not replayable: it may differ.")
    return is_replayable and arm.version == stored_arm.version


def _solved_again(
    study: StoredStudy, configuration: Configuration, arm: Arm, stored: Mapping[str, Any]
) -> Replay:
    """Solve a stored run with an arm that fixes all of its settings."""
    kind, settings, seed = study.kind, configuration.settings, stored["seed"]
    source = study.source(configuration)
    instance, infeasible = next(kind.instances(settings, [seed], source))
    with closing(runner_for(kind, arm)) as runner:
        run = runner.run(instance, settings={}, seed=seed, detail=True)
    return Replay(
        stored=stored,
        again=result_of(kind, run, instance, seed, infeasible, arm.time_limit(settings)),
        scene=kind.presentation().scene(settings, seed, source),
        history=run.solution.history,
        kind=kind,
    )


def _solver_of(arm: Arm, study: StoredStudy, config_dir: Path | None) -> Solver[Any]:
    """The arm's solver. A user's code is run only from where the user says."""
    built_in = study.kind.solvers.get(arm.solver.name)
    copy = study.folder.place(copy_of(arm))
    if built_in and not built_in.had_users_code(arm.version):
        return built_in
    if config_dir is None:
        raise InputError(
            f"Arm {arm.name} has code of a user's, which replay runs only if you say where it is: "
            f"with --config-dir DIR, or from Python with the function as arm. The study's own "
            f"copy is in {copy}; read it before you name that folder."
        )
    return load_arm(study.kind, arm.name.removesuffix(SEARCH_SUFFIX), config_dir).solver
