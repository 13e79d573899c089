"""From a command to checked sweeps. Whatever is wrong with it is found before any work."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from feederlab.problem.ports import Ports
from feederlab.problem.terms import tell
from feederlab.sweeps import validation
from feederlab.sweeps.compose import Command, Composed, compose
from feederlab.sweeps.problems import PortFiles, Settings, check_layout_keys, problems
from feederlab.sweeps.settings import JUDGING, PROBLEM, Execution, Judging, Keys
from feederlab.sweeps.sweep import Sweep, as_ranges
from feederlab.uris import is_uri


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
    """What one command asks for. `ports` has the content of its files, by digest."""

    sweeps: list[Sweep]
    ports: dict[str, Ports]
    judging: Judging
    execution: Execution
    out: Path | str  # a text if it is a URI


def checked_config(command: Command) -> Config:
    """Compose and check each value. It reads no ports file, and writes nothing."""
    composed, keys = compose(command)
    validation.check_size(composed)
    values = [validation.checked_values(one.values, keys) for one in composed]
    execution = validation.execution_of(values, composed[0].commanded)
    named = execution.out or str(Path("runs", _folder_name(composed, values)))
    out = named if is_uri(named) else Path(named).expanduser()
    given = {name for one in composed for name in one.values}
    judged_by = validation.single_values(values, JUDGING)
    judging = Judging(**{name: judged_by[name] if name in given else None for name in JUDGING})
    return Config(composed, values, keys, judging, execution, out)


def make_request(command: Command) -> Request:
    config, sweeps, ports, remarks = checked_config(command), [], {}, []
    files = PortFiles(path for own in config.values for path in own["ports"] if path)
    for one, values in zip(config.composed, config.values, strict=True):
        of_solvers = [name for name in config.keys.of_solvers if name in one.values]
        settings = {name: values[name] for name in (*PROBLEM, *of_solvers)}
        for problem in problems(settings, one.commanded, files):
            sweeps.append(
                Sweep(problem.grid, as_ranges(values["seed"]), one.arms, problem.as_given)
            )
            validation.check_arms(sweeps[-1], problem.features)
            remarks += problem.remarks
            if problem.ports:
                ports[problem.grid["ports_digest"][0]] = problem.ports
    check_layout_keys(config.composed[0].commanded, [dict(sweep.values) for sweep in sweeps])
    tell(remarks)
    return Request(sweeps, ports, config.judging, config.execution, config.out)


def _folder_name(composed: Sequence[Composed], values: Sequence[Settings]) -> str:
    names = [one.study for one in composed]
    if files := [Path(path).stem for own in values for path in own["ports"] if path]:
        names = [name for name in names if name != "default"] + files
    return re.sub(r"[^\w-]+", "_", "-".join(dict.fromkeys(names)))[:100]
