"""`feederlab extend`: a study's own sweeps, arms and files again, with some changes."""

import itertools
import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from feederlab.arms.arm import Arm, check_instance
from feederlab.arms.kind import Kind
from feederlab.arms.problems import Grid, RecordsGiven
from feederlab.errors import InputError
from feederlab.store.backends.interface import system_errors_explained
from feederlab.store.folder import Folder
from feederlab.store.manifest import require_a_study
from feederlab.store.stored_sweeps import to_plain
from feederlab.store.study import StoredStudy
from feederlab.support.members import joined, members_of
from feederlab.sweeps import validation
from feederlab.sweeps.arms import ArmFiles
from feederlab.sweeps.composing.command import Command
from feederlab.sweeps.composing.compose import compose
from feederlab.sweeps.published import read_published
from feederlab.sweeps.request import Config, Request, config_of, with_time_limits
from feederlab.sweeps.settings import shared_defaults
from feederlab.sweeps.sweep import Sweep, as_ranges
from feederlab.workflows.run import carry_out
from feederlab.workflows.study_code import StudyCode

if TYPE_CHECKING:
    from feederlab.workflows.study_writer import RunResult

_USE_RUN = "Use `feederlab run`, with the files and out={}."


def extend_study(folder: Folder, command: Command) -> "RunResult":
    for key in filter(command.sets, ("out", "study", "budget")):
        raise InputError(f"{key} is not allowed here: `extend` goes on with {folder} as it is.")
    with system_errors_explained(folder):
        require_a_study(folder)
        code = StudyCode(folder, command)
        study = StoredStudy(folder, code.stored_kind, as_planned=True)
        files = _StudyArms(code, study, command)
        overrides = ["~study", *command.overrides]
        keywords = {**command.keywords, "out": str(folder.address)}
        composed, keys = compose(
            files.kind, replace(command, overrides=overrides, keywords=keywords), files
        )
        request = _Extension(study, config_of(composed, keys), command).request()
    return carry_out(request, command)


class _StudyArms(ArmFiles):
    """An arm of the study is as the study has it, unless a config folder has its file."""

    def __init__(self, code: StudyCode, study: StoredStudy, command: Command) -> None:
        super().__init__(code.kind(), command.config_dirs)
        self._files_alone = ArmFiles(self.kind, command.config_dirs)
        self._code = code
        self._stored = {label: arm for label, arm in study.arms.items() if label == arm.name}

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*self._stored, *super().names]))

    def usual(self) -> tuple[Arm, ...]:
        return self.load_all(list(self._stored))

    def _load(self, name: str) -> Arm:
        if name not in self._stored or self.folders.get(name) in self._config_dirs:
            return super()._load(name)
        stored = self._stored[name]
        solver = self._code.solver(self._files_alone, stored)
        return Arm(name, solver, {n: v for n, v in stored.fixed.items() if n in solver.defaults})


class _Extension:
    """The sweeps of a study, each with what a command changes."""

    def __init__(self, study: StoredStudy, config: Config, command: Command) -> None:
        self._study, self._config, self._command = study, config, command
        self._kind: Kind = config.keys.kind
        self._problems = self._kind.problems(RecordsGiven(None, None), config.out)
        self._notes: dict[str, Any] = {}

    def request(self) -> Request:
        study, config, kind = self._study, self._config, self._kind
        found: dict[str, Sweep] = {}
        for composed, values in zip(config.composed, config.values, strict=True):
            typed = {
                name: values[name]
                for name in composed.values
                if name in composed.on_command_line or self._is_chosen(name, values[name])
            }
            self._refuse_other_readings(typed)
            arms = {arm.name: arm for arm in composed.arms}
            for stored in study.sweeps:
                own = arms if composed.names_arms else [arm.name for arm in stored.arms]
                for sweep in self._changed(stored, tuple(map(arms.__getitem__, own)), typed):
                    content = json.dumps(to_plain(sweep), sort_keys=True)
                    found[content] = found.pop(content, sweep)
        sweeps = list(found.values())
        validation.check_total_size(sweeps)
        self._problems.finish(config.composed[0].on_command_line)
        self._refuse_seeds_of_a_search(sweeps)
        (table,) = config.values[0]["published"]
        execution = config.execution
        if not self._command.sets("race"):
            execution = replace(execution, race=study.sweeps[-1].raced)
        published = read_published(table, None) if table else []
        return Request(
            kind, sweeps, {}, {}, self._notes, published, config.judging, execution, config.out
        )

    def _is_chosen(self, name: str, values: Sequence[Any]) -> bool:
        """Whether a config group that the command chooses has set it."""
        return self._command.sets(name) or list(values) != [self._config.keys.default(name)]

    def _refuse_other_readings(self, typed: Grid) -> None:
        for name in typed:
            if name.startswith("best_known") or self._kind.traits_of(name).only_says_how_to_read:
                raise InputError(
                    f"{name} is not allowed here: the study has its files as they were read. "
                    + _USE_RUN.format(self._study.folder)
                )

    def _refuse_seeds_of_a_search(self, sweeps: Sequence[Sweep]) -> None:
        """They chose the winner of a `tune`, and so flatter it."""
        searched = {(one.file_digest, int(s)) for one in self._study.searched for s in one.seeds}
        for sweep in sweeps if searched else ():
            used = [seed for digest, seed in searched if digest == sweep.file_digest]
            if np.isin(used, sweep.seeds).any():
                first = self._study.sweeps[-1].seeds[0]
                raise InputError(
                    "The search has run on some of these seeds, so they flatter its winner. Count "
                    f"from {first}, as in 'seed=range({first},{first + len(sweep.seeds)})'."
                )

    def _changed(self, stored: Sweep, arms: tuple[Arm, ...], typed: Grid) -> Iterator[Sweep]:
        kind = self._kind
        seeds = as_ranges(typed["seed"]) if "seed" in typed else stored.seed_ranges
        of_solvers = self._of_solvers(stored, arms)
        of_solvers |= {name: typed[name] for name in typed if name in self._config.keys.of_solvers}
        rates = typed.get(kind.time_per_size, [None])
        if "time_limit" not in typed and kind.time_per_size in self._study.settings:
            rates = typed.get(kind.time_per_size) or _rates_of(stored)
        if any(rates) and "time_limit" not in typed:
            of_solvers.pop("time_limit", None)
        is_a_suite = len(self._study.instances) > 1
        for problem in self._problems_of(stored, typed):
            for grid in with_time_limits(kind, problem | of_solvers, rates, arms, is_a_suite):
                sweep = Sweep(kind, grid, seeds, arms)
                self._check(sweep, stored)
                yield sweep

    def _of_solvers(self, stored: Sweep, arms: Sequence[Arm]) -> Grid:
        """The stored settings of solvers. One that was left to a user's default follows that."""
        usual = shared_defaults(stored.kind, stored.arms)
        of_users = {name for arm in arms if arm.solver.source() for name in arm.free}
        held = {name for arm in stored.arms for name in arm.free} - of_users
        return {
            name: values
            for name, values in stored.axes.items()
            if name in self._config.keys.of_solvers
            if name in held or name not in usual or list(values) != [usual[name]]
        }

    def _problems_of(self, stored: Sweep, typed: Grid) -> Iterator[Grid]:
        kind = self._kind
        grid: Grid = {name: stored.axes.get(name, [None]) for name in kind.problem_settings}
        changes = {name: typed[name] for name in typed if name in kind.settings}
        first = stored.configurations[0]
        if not changes and kind.is_present(first.settings):
            yield grid
            return
        for name in changes:
            is_by_member = kind.settings[name].of_a_member and not self._command.sets(name)
            grid[name] = _merged(grid[name], changes[name]) if is_by_member else changes[name]
        for changed in self._problems.changed(grid, self._study.source(first), frozenset(changes)):
            if stored.file:
                self._carry_notes(stored, Sweep(kind, changed, (), ()))
            yield changed

    def _carry_notes(self, stored: Sweep, changed: Sweep) -> None:
        """What was left out of a file still is. So it must be read as it was."""
        reading = self._kind.files.how_it_is_read
        was = stored.configurations[0]
        notes = self._study.manifest.notes_on(was.problem)._replace(impossible="")
        for configuration in changed.configurations:
            if reading(configuration.settings) != reading(was.settings):
                raise InputError(
                    f"These settings need more of {stored.file} than the study has read. "
                    + _USE_RUN.format(self._study.folder)
                )
            if configuration.problem not in self._study.manifest.notes:
                self._notes[configuration.problem] = {str(stored.file): notes}

    def _check(self, sweep: Sweep, stored: Sweep) -> None:
        """Refuse what an arm cannot take, if it is new or its problem is."""
        kind, first = self._kind, sweep.configurations[0]
        problems = ({one.problem for one in each.configurations} for each in (sweep, stored))
        known = {arm.name for arm in stored.arms} if set.issubset(*problems) else set()
        features: Sequence[str] = ()
        if new := [arm for arm in sweep.arms if arm.name not in known]:
            instance = kind.instance(first.settings, int(sweep.seeds[0]), self._study.source(first))
            features = getattr(instance, "features", ())
        for arm in new:
            if sweep.file and arm.solver.needs_the_original and not kind.files.keeps_the_original:
                advice = _USE_RUN.format(self._study.folder)
                raise InputError(f"Arm {arm.name} needs the files themselves. {advice}")
            check_instance(arm, instance)
        validation.check_arms(sweep, features)


def _rates_of(sweep: Sweep) -> list[float | None]:
    """The time limits for each unit of size, of a sweep in a study whose limits go by size."""
    limits = sweep.axes.get("time_limit", [None])
    return [limit and float(f"{limit / sweep.largest_size:.12g}") for limit in limits]


def _merged(stored: Sequence[str | None], typed: Sequence[str]) -> list[str]:
    """Each stored value with the members of each typed one, as of `fleet.Feeder`."""
    pairs = itertools.product(stored, typed)
    return list(dict.fromkeys(joined(members_of(old) | members_of(new)) for old, new in pairs))
