"""`feederlab replay`: find one stored run, solve it again in this process, and compare."""

import logging
import math
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import Any

from feederlab.arms.arm import Arm
from feederlab.arms.kind import Kind
from feederlab.arms.solution import History
from feederlab.arms.user.in_memory import name_of
from feederlab.execution.workers.rows import result_of
from feederlab.execution.workers.runners import runner_for
from feederlab.formats.unread.account import without
from feederlab.store.folder import Folder
from feederlab.store.selection import select_run
from feederlab.store.study import StoredStudy
from feederlab.support.words import counted
from feederlab.sweeps.arms import ArmFiles
from feederlab.sweeps.composing.command import Command
from feederlab.sweeps.configuration import Configuration
from feederlab.workflows.study_code import StudyCode

log = logging.getLogger(__name__)

WHY_ELSE = (
    "It ignores rng or {seed}, or depends on the clock or on earlier runs. Draw every random "
    "number from rng, or from {seed} in a program, and its runs can be repeated."
)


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
        names = compared_columns(self.kind)
        stored = {name: self.stored[name] for name in names if self.stored[name] is not None}
        return [name for name in stored if comparable(stored[name]) != comparable(self.again[name])]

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


def compared_columns(kind: Kind) -> list[str]:
    return ["cost", "fitness", "feasible", "iterations", *kind.columns]


def comparable(value: object) -> object:
    if isinstance(value, list | tuple):
        return list(map(comparable, value))
    return None if isinstance(value, float) and math.isnan(value) else value


def replay_run(folder: Folder, selection: Mapping[str, Any], command: Command) -> Replay:
    """Solve again the one stored run that the settings of `selection` single out.

    Its `arm` may be the Python function that made the run. `command` says where other code is.
    """
    code = StudyCode(folder, command)
    study, function = StoredStudy(folder, code.stored_kind).whole, selection.get("arm")
    if callable(function):
        selection = {**selection, "arm": name_of(function)}
    stored = select_run(study, selection)
    configuration, stored_arm = study.planned()[stored["run_key"]]
    files = ArmFiles(kind := code.kind(), command.config_dirs)
    solver = files.load(function).solver if callable(function) else code.solver(files, stored_arm)
    used = stored_arm.used(configuration.settings)
    arm = Arm(stored_arm.name, solver, {n: v for n, v in used.items() if n in solver.defaults})
    must_repeat = _warn_if_it_may_differ(arm, stored_arm, stored["replayable"])
    if not kind.is_present(configuration.settings):
        log.warning("The run is from another version of the problem: it may differ.")
        must_repeat = False

    replay = _solved_again(kind, study, configuration, arm, stored)
    replay = replace(replay, ignored=study.manifest.notes_on(configuration.problem).ignored)
    if must_repeat and solver.source() and replay.differences:
        log.warning(
            "Arm %s is unchanged, yet gives another %s. %s", arm.name, kind.words.answer, WHY_ELSE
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
    kind: Kind,
    study: StoredStudy,
    configuration: Configuration,
    arm: Arm,
    stored: Mapping[str, Any],
) -> Replay:
    """Solve a stored run with an arm that fixes all of its settings."""
    settings, seed = dict.fromkeys(kind.settings) | dict(configuration.settings), stored["seed"]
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
