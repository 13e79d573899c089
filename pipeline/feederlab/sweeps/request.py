"""From a command to checked sweeps. Whatever is wrong with it is found before any work."""

import logging
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from feederlab.errors import InputError
from feederlab.formats.options import FileOptions
from feederlab.problem.constraints import Terms, only_what_counts, tell
from feederlab.problem.ports import Ports, Remark
from feederlab.solvers.arm import Arm
from feederlab.support.uris import is_uri
from feederlab.sweeps import validation
from feederlab.sweeps.composing.compose import Command, Composed, compose
from feederlab.sweeps.configuration import OF_THE_PROBLEM
from feederlab.sweeps.port_files import PortFiles, absolute, refuse_together
from feederlab.sweeps.problems import Problem, Settings, check_layout_keys, problems
from feederlab.sweeps.records import BestKnown, RecordFinder
from feederlab.sweeps.settings import JUDGING, PROBLEM, Execution, Judging, Keys
from feederlab.sweeps.sweep import Sweep, as_ranges
from feederlab.sweeps.timing import timed

if TYPE_CHECKING:
    from feederlab.formats.reading import Measured

log = logging.getLogger(__name__)

# Gives the sea distances that the study in a folder has been solved on.
MeasuredIn = Callable[[Path | str], "Measured"]

_MOST_FILES_TOLD = 3


@dataclass(frozen=True)
class Config:
    """A command's config: `values` has every setting's values, for each of `composed`."""

    composed: list[Composed]
    values: list[Settings]
    keys: Keys
    judging: Judging
    execution: Execution
    out: Path | str  # a text if it is a URI


@dataclass(frozen=True)
class Request:
    """What one command asks for.

    Attributes:
        ports: By digest, what reads the content of each of its files.
        records: By a configuration's `problem`, where one is known.
    """

    sweeps: list[Sweep]
    ports: dict[str, Callable[[], Ports]]
    records: dict[str, BestKnown]
    judging: Judging
    execution: Execution
    out: Path | str  # a text if it is a URI

    def with_arms(self, changed: Callable[[Arm], Arm]) -> "Request":
        new = {arm: changed(arm) for arm in {arm for sweep in self.sweeps for arm in sweep.arms}}
        if all(arm is other for arm, other in new.items()):
            return self
        sweeps = [replace(s, arms=tuple(new[arm] for arm in s.arms)) for s in self.sweeps]
        return replace(self, sweeps=sweeps)


def checked_config(command: Command) -> Config:
    """Compose and check each value. It reads no ports file, and writes nothing."""
    return checked(*compose(command))


def checked(composed: list[Composed], keys: Keys) -> Config:
    validation.check_size(composed)
    values = [validation.checked_values(study.values, keys) for study in composed]
    execution = validation.execution_of(values, composed[0].commanded)
    named = execution.out or str(Path("runs", _folder_name(composed, values)))
    out = named if is_uri(named) else Path(named).expanduser()
    given = {name for study in composed for name in study.values}
    judged_by = validation.single_values(values, JUDGING)
    judging = Judging(**{name: judged_by[name] if name in given else None for name in JUDGING})
    return Config(composed, values, keys, judging, execution, out)


def make_request(command: Command, measured_in: MeasuredIn | None = None) -> Request:
    """That of a `run`."""
    config = checked_config(command)
    if config.execution.budget:
        raise InputError(
            "budget is for `feederlab tune`. With race=true, the seeds are the budget."
        )
    return request_of(config, measured_in)


def request_of(config: Config, measured_in: MeasuredIn | None = None) -> Request:
    table = validation.single_values(config.values, ["best_known"])["best_known"]
    paths = [_ports_files(values, table) for values in config.values]
    earlier = measured_in(config.out) if measured_in else None
    files = PortFiles((path for listed in paths for path in listed if path), earlier)
    found, faults = _Found(files, RecordFinder(table, files)), []
    for composed, values, files_of_study in zip(config.composed, config.values, paths, strict=True):
        of_solvers = [name for name in config.keys.of_solvers if name in composed.values]
        settings = {name: values[name] for name in (*PROBLEM, *of_solvers)}
        for path, in_a_suite in files_of_study.items():
            try:
                for problem in problems(settings, path, composed.commanded, files):
                    grids = timed(problem.grid, values["time_per_port"], composed.arms, in_a_suite)
                    seeds = as_ranges(values["seed"])
                    found.add(
                        problem, [Sweep(g, seeds, composed.arms, problem.as_given) for g in grids]
                    )
            except InputError as error:
                if path is None:
                    raise
                faults.append((path, str(error)))
    if faults:
        refuse_together(faults, len({path for listed in paths for path in listed if path}))
    validation.check_total_size(found.sweeps)
    check_layout_keys(config.composed[0].commanded, [dict(sweep.values) for sweep in found.sweeps])
    if table and not found.ports:
        raise InputError(f"best_known={table} is not allowed without ports files.")
    found.tell()
    return Request(
        found.sweeps, found.ports, found.records, config.judging, config.execution, config.out
    )


def _ports_files(values: Settings, table: str | None) -> dict[str | None, bool]:
    """Each file, and whether it comes from a folder or a glob."""
    if values["ports"] == [None]:
        return {None: False}
    from feederlab.formats.benchmarks.suites import instance_files, is_a_suite

    others = [Path(path).expanduser() for path in (table, *values["distances"]) if path]
    found: dict[str | None, bool] = {}
    for given in values["ports"]:
        suite = given is not None and is_a_suite(given)
        found |= dict.fromkeys(instance_files(given, others) if suite else [given], suite)
    return found


class _Found:
    """What a command's problems come to. It keeps none of their distances."""

    def __init__(self, files: PortFiles, finder: RecordFinder) -> None:
        self._files, self._finder, self._remarks = files, finder, list[Remark]()
        self._names: dict[str, dict[str, None]] = defaultdict(dict)
        self._read_as: dict[str, str] = {}
        self.sweeps: list[Sweep] = []
        self.ports: dict[str, Callable[[], Ports]] = {}
        self.records: dict[str, BestKnown] = {}

    def add(self, problem: Problem, sweeps: Sequence[Sweep]) -> None:
        for sweep in sweeps:
            validation.check_arms(sweep, problem.features)
        self.sweeps += sweeps
        self._remarks += problem.remarks
        if not problem.ports:
            return
        path, grid = problem.as_given["ports"], problem.grid
        self._read_as.setdefault(path, problem.ports.read_as)
        options = FileOptions(**{k: v for k, v in problem.as_given.items() if k != "ports"})
        counted = Terms(capacity=grid["capacity"][0], speed=grid["speed"][0])
        digest = grid["ports_digest"][0]
        self.ports[digest] = partial(self._read_again, path, options, counted, digest)
        for configuration in Sweep(
            {n: v for n, v in grid.items() if n in OF_THE_PROBLEM}, (), ()
        ).configurations:
            self._names[configuration.problem][configuration.settings["ports"]] = None
            if known := self._finder.find(path, options, problem.ports, configuration):
                self.records[configuration.problem] = known

    def _read_again(self, path: str, options: FileOptions, counted: Terms, digest: str) -> Ports:
        ports = only_what_counts(self._files.read(path, options), counted)
        if ports.digest() != digest:
            raise InputError(f"{path} changed while it was being read. Run the command again.")
        return ports

    def tell(self) -> None:
        for line in self._read_as.values() if len(self._read_as) <= _MOST_FILES_TOLD else ():
            log.info("%s", line)
        tell(self._remarks)
        for twins in dict.fromkeys(
            " and ".join(names) for names in self._names.values() if len(names) > 1
        ):
            log.warning("%s hold the same instance, which counts once.", twins)
        self._finder.tell()


def _folder_name(composed: Sequence[Composed], values: Sequence[Settings]) -> str:
    names = [study.study for study in composed]
    if files := [_stem(path) for settings in values for path in settings["ports"] if path]:
        names = [name for name in names if name != "default"] + files
    return re.sub(r"[^\w-]+", "_", "-".join(dict.fromkeys(names)))[:100]


def _stem(path: str) -> str:
    """Of a file or a folder; of a glob, that of its last folder without a pattern."""
    place = absolute(path)
    while re.search(r"[*?[]", place.name) and not place.exists():
        place = place.parent
    return place.stem or "suite"
