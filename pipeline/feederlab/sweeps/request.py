"""From a command to checked sweeps. Whatever is wrong with it is found before any work."""

import logging
import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from feederlab.arms.arm import Arm, check_instance
from feederlab.arms.kind import Kind
from feederlab.arms.problems import BestKnown, FileNotes, Grid, Problem, Problems, RecordsGiven
from feederlab.errors import InputError
from feederlab.support.uris import is_uri
from feederlab.sweeps import validation
from feederlab.sweeps.composing.command import Command
from feederlab.sweeps.composing.compose import Composed, compose
from feederlab.sweeps.configuration import Configuration
from feederlab.sweeps.file_names import absolute, short_names
from feederlab.sweeps.labels import format_value
from feederlab.sweeps.published import PublishedColumn, read_published
from feederlab.sweeps.settings import JUDGING, OF_RECORDS, Execution, Judging, Keys
from feederlab.sweeps.sweep import Sweep, as_ranges

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Config:
    """A command's config: `values` has every setting's values, for each of `composed`."""

    composed: list[Composed]
    values: list[Grid]
    keys: Keys
    judging: Judging
    execution: Execution
    out: Path | str  # a text if it is a URI


@dataclass(frozen=True)
class Request:
    """What one command asks for.

    Attributes:
        files: By digest, what reads the content of each of its files.
        records: By a configuration's `problem`, where one is known.
        notes: By a configuration's `problem`, and then by the name of each file that holds it.
        published: Others' results, if the command names a table of them.
        defaults: Which of "arms" and "problems" the command leaves wholly to the defaults.
    """

    kind: Kind
    sweeps: list[Sweep]
    files: dict[str, Callable[[], Any]]
    records: dict[str, BestKnown]
    notes: dict[str, dict[str, FileNotes]]
    published: list[PublishedColumn]
    judging: Judging
    execution: Execution
    out: Path | str  # a text if it is a URI
    defaults: frozenset[str] = frozenset()


def checked_config(kind: Kind, command: Command) -> Config:
    """Compose and check each value. It reads no input file, and writes nothing."""
    return config_of(*compose(kind, command))


def config_of(composed: list[Composed], keys: Keys) -> Config:
    validation.check_size(keys, composed)
    values = [validation.checked_values(study.values, keys) for study in composed]
    execution = validation.execution_of(keys, values, composed[0].on_command_line)
    _warn_of_fixed_settings(keys, composed)
    named = execution.out or str(Path("runs", _folder_name(keys.kind, composed, values)))
    out = named if is_uri(named) else Path(named).expanduser()
    given = {name for study in composed for name in study.values}
    judged_by = validation.single_values(keys, values, JUDGING)
    judging = Judging(**{name: judged_by[name] if name in given else None for name in JUDGING})
    return Config(composed, values, keys, judging, execution, out)


def _warn_of_fixed_settings(keys: Keys, composed: Sequence[Composed]) -> None:
    """An arm's file wins over a setting that was typed, which must not pass in silence."""
    for arm in {arm.name: arm for study in composed for arm in study.arms}.values():
        for name in sorted(
            composed[0].on_command_line & composed[0].values.keys() & arm.fixed.keys()
        ):
            if list(composed[0].values[name][:2]) != [arm.fixed[name]]:
                key, value = keys.key(name), format_value(arm.fixed[name])
                log.warning(
                    "Arm %s fixes %s=%s, so the command's %s does not apply to it.",
                    arm.name,
                    key,
                    value,
                    key,
                )


def make_request(kind: Kind, command: Command) -> Request:
    """Compose and check a `run` command, and read its input files."""
    config = checked_config(kind, command)
    if config.execution.budget:
        raise InputError(
            "budget is for `feederlab tune`. With race=true, the seeds are the budget."
        )
    return replace(request_of(config), defaults=_left_to_the_defaults(config, command))


def _left_to_the_defaults(config: Config, command: Command) -> frozenset[str]:
    kind, (first, *_) = config.keys.kind, config.composed
    if first.study != "default" or any(
        Path(d, "study/default.yaml").exists() for d in command.config_dirs
    ):
        return frozenset()
    typed = {*first.on_command_line, *filter(command.sets, kind.groups)}
    is_left = {"arms": not first.names_arms, "problems": typed.isdisjoint(kind.settings)}
    return frozenset(filter(is_left.__getitem__, is_left))


def request_of(config: Config) -> Request:
    kind = config.keys.kind
    given = validation.single_values(config.keys, config.values, OF_RECORDS)
    records = RecordsGiven(given["best_known"], given["best_known_column"], given["published"])
    problems = kind.problems(records, config.out)
    files = [problems.files(values) for values in config.values]
    builder = _RequestBuilder(
        config.keys, problems, [path for listed in files for path in listed if path]
    )
    for composed, values, listed in zip(config.composed, config.values, files, strict=True):
        for path, is_in_a_suite in listed.items():
            builder.add(composed, values, path, is_in_a_suite)
    builder.refuse_faulty_files()
    validation.check_total_size(builder.sweeps)
    for key in ("best_known", "published"):
        if given[key] and not builder.files:
            raise InputError(
                f"{key}={given[key]} is not allowed without {kind.files.setting} files."
            )
    thousands = config.values[0].get("thousands", [None])[0]
    published = read_published(given["published"], thousands) if given["published"] else []
    problems.finish(config.composed[0].on_command_line)
    builder.warn_of_twins()
    return Request(
        kind=kind,
        sweeps=builder.sweeps,
        files=builder.files,
        records=builder.records,
        notes=dict(builder.notes),
        published=published,
        judging=config.judging,
        execution=config.execution,
        out=config.out,
    )


class _RequestBuilder:
    """What a command's problems come to, as `Request` has it. It keeps no file's content."""

    def __init__(self, keys: Keys, problems: Problems, paths: Sequence[str]) -> None:
        self._keys, self._kind, self._problems = keys, keys.kind, problems
        self._names = short_names(paths)
        self._faults: list[tuple[str, str]] = []  # a file, and what is wrong with it
        self.sweeps: list[Sweep] = []
        self.files: dict[str, Callable[[], Any]] = {}
        self.records: dict[str, BestKnown] = {}
        self.notes: dict[str, dict[str, FileNotes]] = defaultdict(dict)

    def add(self, composed: Composed, values: Grid, path: str | None, is_in_a_suite: bool) -> None:
        """The sweeps on one file, or on generated instances."""
        kind = self._kind
        arms = composed.arms
        seeds = as_ranges(values["seed"])
        of_solvers = [name for name in self._keys.of_solvers if name in composed.values]
        asked = {name: values[name] for name in (*kind.settings, *of_solvers)}
        if path:
            asked[kind.files.setting] = [self._names[path]]
        try:
            for problem in self._problems.of(asked, path, composed.on_command_line):
                for grid in with_time_limits(
                    kind, problem.grid, values.get(kind.time_per_size, [None]), arms, is_in_a_suite
                ):
                    sweep = Sweep(kind, grid, seeds, arms, problem.as_given)
                    validation.check_arms(sweep, problem.features)
                    self.sweeps.append(sweep)
                self._check_instances(problem, arms, seeds[0][0])
                self._add_file(problem)
        except InputError as error:
            if path is None:
                raise
            self._faults.append((path, str(error)))

    def _configurations(self, problem: Problem) -> list[Configuration]:
        """The solvers' settings aside."""
        names = self._kind.problem_settings
        grid = {name: axis for name, axis in problem.grid.items() if name in names}
        return Sweep(self._kind, grid, seed_ranges=(), arms=()).configurations

    def _check_instances(self, problem: Problem, arms: Sequence[Arm], seed: int) -> None:
        if not (asking := [arm for arm in arms if arm.solver.inspects_instances]):
            return
        source = problem.read() if problem.read else None
        for configuration in self._configurations(problem):
            instance = self._kind.instance(configuration.settings, seed, source)
            for arm in asking:
                check_instance(arm, instance)

    def _add_file(self, problem: Problem) -> None:
        if problem.read is None:
            return
        self.files[problem.grid[self._kind.files.digest_setting][0]] = problem.read
        for configuration in self._configurations(problem):
            known, notes = problem.examine(configuration.settings)
            self.notes[configuration.problem][str(configuration.file)] = notes
            if known:
                self.records[configuration.problem] = known

    def refuse_faulty_files(self) -> None:
        """Refuse all faulty files at once, so that the user need not find them one by one."""
        if not (faults := self._faults):
            return
        reasons = list(dict.fromkeys(reason for _, reason in faults))
        faulty = len({path for path, _ in faults})
        files = len(self._names)
        if files == 1 or (len(reasons) == 1 and faulty == files):  # Then it is the command's fault.
            raise InputError(reasons[0])
        lines = dict.fromkeys(
            reason if Path(path).name in reason else f"{path}: {reason}" for path, reason in faults
        )
        raise InputError(
            f"{faulty:,} of the {files:,} {self._kind.files.setting} files cannot be used, so "
            "nothing is solved. Mend or move them, or choose the others with a glob.\n  "
            + "\n  ".join(lines)
        )

    def warn_of_twins(self) -> None:
        twins = (" and ".join(names) for names in self.notes.values() if len(names) > 1)
        for names in dict.fromkeys(twins):
            log.warning("%s hold the same instance as they are read, which counts once.", names)


def _folder_name(kind: Kind, composed: Sequence[Composed], values: Sequence[Grid]) -> str:
    names = [study.study for study in composed]
    if kind.description:
        names = [kind.name, *(name for name in names if name != "default")]
    paths = (path for grid in values for path in grid.get(kind.files.setting, ()))
    if files := [_stem(path) for path in paths if path]:
        names = [name for name in names if name != "default"] + files
    return re.sub(r"[^\w-]+", "_", "-".join(dict.fromkeys(names)))[:100]


def _stem(path: str) -> str:
    """The stem of a file or a folder. For a glob, it is its last folder without a pattern."""
    place = absolute(path)
    while re.search(r"[*?[]", place.name) and not place.exists():
        place = place.parent
    return place.stem or "suite"


def with_time_limits(
    kind: Kind, grid: Grid, rates: Sequence[float | None], arms: Sequence[Arm], is_a_suite: bool
) -> Iterator[Grid]:
    """The grid with its time limits. It has only those settings of solvers that the user gave.

    `rates` are the values of `kind.time_per_size`.
    """
    limits = grid.get("time_limit", [None])
    if any(rates) and any(limits):
        raise InputError(
            f"time_limit and {kind.time_per_size} are both set: a study takes one or the other."
        )
    if any(rates) and not any("time_limit" in arm.free for arm in arms):
        raise InputError(
            f"{kind.time_per_size} is not allowed here: no arm takes its time_limit from the study."
        )
    by_clock = {arm.solver.count: [None] for arm in arms if arm.solver.count in arm.free} | grid
    if None in rates:
        yield by_clock if is_a_suite and all(limits) and math.inf not in limits else grid
    if any(rates):
        for size in grid[kind.size_setting]:
            seconds = [float(f"{rate * size:.12g}") for rate in rates if rate]
            yield by_clock | {kind.size_setting: [size], "time_limit": seconds}
