"""`feederlab replay --all`: solve every stored run again, and compare. The study is not touched."""

import logging
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from feederlab.arms.arm import Arm
from feederlab.arms.solver import Solver
from feederlab.errors import FeederlabError, InputError
from feederlab.execution.batching import BatchQueue
from feederlab.execution.interrupts import Interrupts
from feederlab.execution.plan import Batch, Work
from feederlab.execution.progress import Progress
from feederlab.execution.solving import solved
from feederlab.execution.workers.worker import BatchResult
from feederlab.store.backends.interface import system_errors_explained
from feederlab.store.folder import Folder
from feederlab.store.study import StoredStudy
from feederlab.store.trials.index import Trials, rows_by_key
from feederlab.support.secrets import scrubbed
from feederlab.support.words import counted
from feederlab.sweeps import labels
from feederlab.sweeps.arms import ArmFiles
from feederlab.sweeps.composing.command import Command
from feederlab.sweeps.composing.compose import compose
from feederlab.sweeps.configuration import Configuration
from feederlab.sweeps.request import config_of
from feederlab.sweeps.settings import EXECUTION, Execution
from feederlab.sweeps.tuning import SEARCH_SUFFIX
from feederlab.workflows.replay import WHY_ELSE, comparable, compared_columns
from feederlab.workflows.study_code import StudyCode, UntrustedCodeError
from feederlab.workflows.workers import Workers

log = logging.getLogger(__name__)

_MOST_TOLD = 10


@dataclass
class Replays:
    """A whole study, solved again.

    Attributes:
        identical: Whether each run that should repeat was solved again, and gave the same.
        repeated: How many runs gave the same.
        different: The runs that did not, each as the words that select it and how it differs.
        clocked: How many runs the clock had ended, which are not solved again.
        lacking: Why some runs could not be solved again, with their number.
        outdated: How many are of earlier versions whose code is not at hand.
    """

    repeated: int = 0
    different: list[str] = field(default_factory=list)
    clocked: int = 0
    lacking: Counter[str] = field(default_factory=Counter)
    outdated: int = 0

    @property
    def identical(self) -> bool:
        return not (self.different or self.lacking)

    def __str__(self) -> str:
        replayed = counted(self.repeated + len(self.different), "run")
        lines = [
            f"Of {replayed} solved again, {self.repeated:,} are identical and "
            f"{len(self.different):,} differ{':' if self.different else '.'}",
            *(f"  {text}" for text in self.different[:_MOST_TOLD]),
        ]
        if (more := len(self.different) - _MOST_TOLD) > 0:
            lines.append(f"  and {more:,} more.")
        if self.clocked:
            lines.append(
                f"The clock had ended {counted(self.clocked, 'run')}, which cannot repeat."
            )
        if self.outdated:
            runs = counted(self.outdated, "run")
            lines.append(f"Left out: {runs} of earlier versions, whose code is not at hand.")
        lines += [
            f"Not solved again, {counted(n, 'run')}: {why}" for why, n in self.lacking.items()
        ]
        return "\n".join(lines)


class _Stored(NamedTuple):
    """The runs of one key that can repeat: their seeds, and the cost and the hash of each."""

    columns: list[str]
    seeds: np.ndarray
    costs: np.ndarray
    hashes: np.ndarray


class _Again(NamedTuple):
    """What solves the runs of the stored `key` again."""

    key: str
    configuration: Configuration
    arm: Arm


def replay_study(folder: Folder, command: Command) -> Replays:
    """`command` says where it runs and where code is. Its `arms` may be Python functions."""
    with system_errors_explained(folder), Interrupts() as interrupts, ExitStack() as stack:
        code = StudyCode(folder, command)
        files = _NoUsualArms(code.kind(), command.config_dirs)
        execution, given = _execution_and_arms(files, command)
        trials = Trials(folder, files.kind)
        study = StoredStudy(folder, code.stored_kind, trials).whole
        replays = Replays()
        stored = _stored_runs(study.trials, replays)
        again = {
            one.configuration.key(one.arm): one
            for one in _Planner(study, code, files, given).runs(stored, replays)
        }
        work = Work([Batch(a.configuration, (a.arm,), stored[a.key].seeds) for a in again.values()])
        if work.batches:
            log.info("Solving %s of %s again.", counted(work.trials, "run"), folder)
            (workers := Workers(execution, interrupts, stack)).connect(work, trials)
            queue = BatchQueue(work.batches)
            results = solved(queue, work, trials, execution, interrupts, workers.environment)
            with (
                interrupts.deferred(),
                closing(results),
                closing(Progress(work.batches)) as progress,
            ):
                for batch, result in (one for finished in results for one in finished):
                    one = again[batch.configuration.key(batch.arms[0])]
                    _compare(one, stored[one.key], result, study.swept, replays)
                    progress.advance(batch, result.seconds)
        replays.different.sort()
        if any(a.arm.solver.source() for a in again.values()) and replays.different:
            log.warning("If an arm is unchanged, yet gives other results: %s", WHY_ELSE)
        return replays


class _NoUsualArms(ArmFiles):
    def usual(self) -> tuple[Arm, ...]:
        return ()


def _execution_and_arms(files: ArmFiles, command: Command) -> tuple[Execution, Sequence[Arm]]:
    without_a_study = replace(command, overrides=["~study", *command.overrides])
    config = config_of(*compose(files.kind, without_a_study, files))
    for name in config.composed[0].on_command_line - EXECUTION.keys():
        raise InputError(f"{name} is not allowed with --all, which replays every run.")
    return replace(config.execution, report=False), config.composed[0].arms


def _stored_runs(trials: Trials, replays: Replays) -> dict[str, _Stored]:
    """A column that an earlier release did not fill is not compared."""
    names = compared_columns(trials.kind)
    parts: dict[str, list[tuple[Any, ...]]] = {}
    columns: dict[str, list[str]] = {}
    for table in trials.pieces(["run_key", "seed", "replayable", *names]):
        for key, rows in rows_by_key(table).items():
            runs = table.take(rows)
            columns.setdefault(key, [name for name in names if not runs[name].null_count])
            own = (runs[name].to_numpy() for name in ("seed", "cost", "replayable"))
            parts.setdefault(key, []).append((*own, _hashes(runs, columns[key])))
    found = {}
    for key, pieces in parts.items():
        seeds, costs, can_repeat, hashes = map(np.concatenate, zip(*pieces, strict=True))
        once = np.unique(seeds, return_index=True)[1]
        kept = once[can_repeat[once]]
        replays.clocked += len(once) - len(kept)
        if len(kept):
            found[key] = _Stored(columns[key], seeds[kept], costs[kept], hashes[kept])
    return found


def _hashes(runs: pa.Table, columns: Sequence[str]) -> np.ndarray:
    rows = zip(*(runs[name].to_pylist() for name in columns), strict=True)
    return np.array([hash(repr(comparable(row))) for row in rows], np.int64)


class _Planner:
    """Finds the code and the file of each stored run. `given` are arms that the command names."""

    def __init__(
        self, study: StoredStudy, code: StudyCode, files: ArmFiles, given: Sequence[Arm]
    ) -> None:
        self._study, self._code, self._files = study, code, files
        self._given = {arm.name: arm.solver for arm in given}
        self._solvers: dict[str, Solver[Any] | str] = {}
        self._faults: dict[str | None, str] = {}

    def runs(self, stored: Mapping[str, _Stored], replays: Replays) -> Iterator[_Again]:
        study, kind = self._study, self._files.kind
        if kind.description and kind.description != study.kind.description:
            log.warning("The problem has changed since the study: its runs may differ.")
        for key, (configuration, arm) in study.planned().items():
            if key not in stored:
                continue
            label = arm.name if arm.name in study.arms else arm.name.removesuffix(SEARCH_SUFFIX)
            is_present = study.arms.get(label, arm).version == arm.version
            solver = self._solver_of(arm, is_present)
            if not (study.kind.is_present(configuration.settings) and (is_present or solver)):
                replays.outdated += len(stored[key].seeds)
            elif isinstance(solver, str) or self._fault_of_its_file(configuration):
                why = solver if isinstance(solver, str) else self._fault_of_its_file(configuration)
                replays.lacking[why] += len(stored[key].seeds)
            else:
                settings = {**configuration.settings, **arm.used(configuration.settings)}
                fixed = {
                    name: value for name, value in arm.fixed.items() if name in solver.defaults
                }
                again = Configuration(kind, dict.fromkeys(kind.settings) | settings)
                yield _Again(key, again, Arm(arm.name, solver, fixed))

    def _solver_of(self, arm: Arm, is_present: bool) -> Solver[Any] | str:
        """Its solver, or why there is none. That of an earlier version is the very same, or ""."""
        if arm.id not in self._solvers:
            try:
                given = self._given.get(arm.name.removesuffix(SEARCH_SUFFIX))
                solver = given or self._code.solver(self._files, arm, exactly=not is_present)
                is_changed = solver.version() != arm.version
            except InputError as error:
                if is_present and isinstance(error, UntrustedCodeError):
                    raise
                self._solvers[arm.id] = str(error) if is_present else ""
            else:
                if is_changed and is_present:
                    log.warning(
                        "Arm %s has changed since the study: its runs may differ.", arm.name
                    )
                self._solvers[arm.id] = "" if is_changed and not is_present else solver
        return self._solvers[arm.id]

    def _fault_of_its_file(self, configuration: Configuration) -> str:
        if (digest := configuration.file_digest) not in self._faults:
            try:
                self._study.source(configuration)
                self._faults[digest] = ""
            except FeederlabError as error:
                self._faults[digest] = f"For {configuration.file}, {error}"
        return self._faults[digest]


def _compare(
    again: _Again, stored: _Stored, result: BatchResult, swept: Sequence[str], replays: Replays
) -> None:
    def told(seed: int, how: str) -> str:
        return f"{labels.label(again.configuration, swept)} arm={again.arm.name} seed={seed}: {how}"

    for failure in result.failures:
        reason = scrubbed(failure.reason).partition("\nIts last lines")[0].splitlines()[-1]
        replays.different += [told(seed, f"it fails now. {reason}") for seed in failure.seeds]
    seeds, costs = (result.rows[name].to_numpy() for name in ("seed", "cost"))
    places = np.searchsorted(stored.seeds, seeds)
    differs = _hashes(result.rows, stored.columns) != stored.hashes[places]
    replays.repeated += int((~differs).sum())
    words = again.configuration.kind.words
    for seed, was, now in zip(
        seeds[differs], stored.costs[places][differs], costs[differs], strict=True
    ):
        how = (
            f"{words.cost} {was:.10g}, now {now:.10g}"
            if was != now
            else f"the same {words.cost}, by another way"
        )
        replays.different.append(told(seed, how))
