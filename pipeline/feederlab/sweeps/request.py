"""From a composed config to checked sweeps. Whatever is wrong with a command is found here."""

import itertools
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from feederlab.checked import rules
from feederlab.errors import InputError
from feederlab.formats.options import FileOptions
from feederlab.limits import MAX_CONFIGURATIONS, MAX_TRIALS
from feederlab.problem.ports import Ports
from feederlab.solvers.arm import load_arm
from feederlab.solvers.registry import SOLVERS
from feederlab.solvers.settings import SolverSettings
from feederlab.store.ports import ports_digest
from feederlab.sweeps.compose import Composed, Values, compose
from feederlab.sweeps.configuration import VersionedArm
from feederlab.sweeps.settings import (
    DEFAULT_ARMS,
    DEFAULTS,
    EXECUTION,
    RULES,
    SETTINGS,
    Execution,
    key_of,
)
from feederlab.sweeps.sweep import Sweep, as_ranges

_OF_A_FILE = tuple(rules(FileOptions))
_OF_A_LAYOUT = {
    "clusters": {"layout_clusters": 4, "layout_scatter": 3.0},
    "coast": {"layout_scatter": 1.0},
}

Settings = dict[str, Values]


@dataclass(frozen=True)
class Request:
    """What one command asks for. `sources` has the ports of its files, by their digest."""

    sweeps: list[Sweep]
    sources: dict[str, Ports]
    execution: Execution
    out: Path


def make_request(
    overrides: Sequence[str], keywords: Mapping[str, Any], config_dir: Path | None
) -> Request:
    if config_dir and not config_dir.is_dir():
        raise InputError(f"--config-dir {config_dir} is not allowed: it must be a folder.")
    composed = compose(overrides, keywords, config_dir)
    _check_size(composed)
    checked = [_checked(one.values) for one in composed]
    execution = _execution(checked)
    sweeps: list[Sweep] = []
    files = _Files()
    for one, values in zip(composed, checked, strict=True):
        arms = _arms(one.values.get("arms", DEFAULT_ARMS), config_dir)
        settings = {name: values[name] for name in SETTINGS}
        for problem in _problems(settings, one.commanded, files):
            sweeps.append(Sweep(problem, as_ranges(values["seed"]), arms))
            _check_solvers(sweeps[-1])
    _check_layout_keys(composed, sweeps)
    out = Path(execution.out or Path("runs", _folder_name(composed, sweeps))).expanduser()
    return Request(sweeps, files.sources, execution, out)


def _count(values: Values) -> int:
    """`len` refuses a range with more than 2**63 items."""
    if isinstance(values, range):
        return max(0, -((values.start - values.stop) // values.step))
    return len(values)


def _check_size(composed: Sequence[Composed]) -> None:
    configurations = trials = 0
    for one in composed:
        counts = {name: _count(values) for name, values in one.values.items()}
        for name in (name for name, count in counts.items() if not count):
            raise InputError(f"{key_of(name)} has no values: a sweep needs at least one.")
        size = math.prod(count for name, count in counts.items() if name in SETTINGS)
        configurations, trials = configurations + size, trials + size * counts.get("seed", 1)
        swept = " × ".join(f"{c:,} {key_of(n)}" for n, c in counts.items() if c > 1 and n != "arms")
        for count, most, what in (
            (configurations, MAX_CONFIGURATIONS, "configurations"),
            (trials, MAX_TRIALS, "trials"),
        ):
            if count > most:
                raise InputError(
                    f"The sweep has {count:,} {what} ({swept}), but at most {most:,} are allowed."
                )


def _checked(given: Mapping[str, Values]) -> Settings:
    """Every setting's values in its own type, each once."""
    checked: Settings = {}
    for name, rule in RULES.items():
        values = given.get(name, [DEFAULTS[name]])
        if name == "seed" and isinstance(values, range):
            rule.check(name, values[0])
            rule.check(name, values[-1])
            checked[name] = values
        else:
            checked[name] = list(dict.fromkeys(rule.check(key_of(name), v) for v in values))
    return checked


def _execution(checked: Sequence[Settings]) -> Execution:
    chosen = {}
    for name in EXECUTION:
        chosen[name], *others = dict.fromkeys(value for one in checked for value in one[name])
        if others:
            values = ",".join(map(str, [chosen[name], *others]))
            raise InputError(f"{key_of(name)}={values} is not allowed: it cannot be swept.")
    return Execution(**chosen)


def _arms(names: Values, config_dir: Path | None) -> tuple[VersionedArm, ...]:
    if not all(isinstance(name, str) for name in names):
        raise InputError(
            f"arms={list(names)} is not allowed: it must be one list of names, "
            "such as [mu2p,mu23p]."
        )
    if len(set(names)) < len(names):
        raise InputError(
            f"arms=[{','.join(names)}] is not allowed: each arm may appear once. "
            "A copy of an arm under another name, such as mu2p_again, runs on another stream."
        )
    return tuple(VersionedArm.current(load_arm(name, config_dir)) for name in names)


class _Files:
    """Reads each ports file once for each choice of options."""

    def __init__(self) -> None:
        self.sources: dict[str, Ports] = {}
        self._digests: dict[tuple[str, FileOptions], str] = {}

    def read(self, path: str, options: FileOptions) -> tuple[str, Ports]:
        from feederlab.formats.reading import read_ports

        if (path, options) not in self._digests:
            ports = read_ports(Path(path).expanduser(), options)
            self._digests[path, options] = ports_digest(ports)
            self.sources[self._digests[path, options]] = ports
        return self._digests[path, options], self.sources[self._digests[path, options]]


def _problems(settings: Settings, commanded: frozenset[str], files: _Files) -> Iterator[Settings]:
    """Split a grid where one setting decides which others apply, and blank those that do not."""
    for path, layout, limits in itertools.product(
        settings["ports"], settings["layout"], _limits(settings, commanded)
    ):
        own: Settings = settings | limits
        own |= {"layout": [layout or "uniform"], "ports": [None]}
        for name in ("layout_clusters", "layout_scatter"):
            usual = _OF_A_LAYOUT.get(layout, {}).get(name)
            own[name] = [usual if v is None else v for v in own[name]] if usual else [None]
        if path is not None:
            for row in itertools.product(*(own[name] for name in _OF_A_FILE)):
                yield _from_file(own, path, FileOptions(*row), commanded, files)
            continue
        if layout == "file":
            raise InputError("layout=file needs ports=FILE, the file to draw the ports from.")
        for name in (name for name in _OF_A_FILE if list(own[name]) != [DEFAULTS[name]]):
            raise InputError(f"{name}={own[name][0]} is not allowed without ports=FILE.")
        if own["d_max"] == own["d_max_factor"] == [None]:
            own["d_max_factor"] = [1.0]
        yield own


def _limits(settings: Settings, commanded: frozenset[str]) -> Iterator[Settings]:
    """d_max and d_max_factor exclude each other; the command's choice wins over a study's."""
    both = ("d_max", "d_max_factor")
    given = [name for name in both if settings[name] != [None]]
    chosen = [name for name in given if name in commanded] or given or ["d_max"]
    if len(chosen) > 1:
        raise InputError("d_max and d_max_factor are both set: a study takes one or the other.")
    values = settings[chosen[0]]
    for part in ([v for v in values if v is not None], [v for v in values if v is None]):
        if part:
            yield {name: part if name == chosen[0] else [None] for name in both}


def _from_file(
    own: Settings, path: str, options: FileOptions, commanded: frozenset[str], files: _Files
) -> Settings:
    (layout,) = own["layout"]
    if layout not in ("uniform", "file"):
        raise InputError(f"layout={layout} is not allowed with ports={path}: it must be file.")
    if options.hub is not None and list(own["hub_position"]) != ["random"]:
        raise InputError(f"hub={options.hub} and hub_position both choose the hub: give one.")
    name, ports = files.read(path, options)
    size = len(ports.names)
    if layout == "file" and max(own["n_ports"]) > size:
        raise InputError(
            f"n_ports={max(own['n_ports'])} is not allowed: {path} has only {size} ports."
        )
    if layout != "file":
        if "n_ports" in commanded and list(own["n_ports"]) != [size]:
            raise InputError(
                f"n_ports={own['n_ports'][0]} is not allowed: {path} has {size} ports. "
                "Leave n_ports out, or add layout=file to draw that many from it."
            )
        own = own | {"layout": [None], "n_ports": [size]}
    hub_is_fixed = options.hub or (layout != "file" and list(own["hub_position"]) == ["random"])
    read_as = replace(
        options,
        hub=ports.names[0] if hub_is_fixed else None,
        distances=options.distances and Path(options.distances).name,
    )
    own = own | {key: [value] for key, value in vars(read_as).items()}
    if own["d_max"] == own["d_max_factor"] == [None]:
        own["d_max"] = [ports.d_max or math.inf]
    return own | {"ports": [Path(path).name], "ports_digest": [name], "metric": [ports.metric]}


def _check_solvers(sweep: Sweep) -> None:
    for arm in (one.arm for one in sweep.arms):
        entry = SOLVERS[arm.solver]
        names = [name for name in entry.limited_by if name not in arm.fixed]
        for row in itertools.product(*(sweep.values[name] for name in names)):
            settings = arm.settings(SolverSettings(**dict(zip(names, row, strict=True))))
            try:
                entry.check(max(sweep.values["n_ports"]), settings)
            except InputError as error:
                raise InputError(f"Arm {arm.name}: {error}") from None


def _check_layout_keys(composed: Sequence[Composed], sweeps: Sequence[Sweep]) -> None:
    for name in composed[0].commanded & {"layout_clusters", "layout_scatter"}:
        if all(sweep.values[name] == [None] for sweep in sweeps):
            kinds = " or ".join(kind for kind, own in _OF_A_LAYOUT.items() if name in own)
            raise InputError(f"{key_of(name)} is not allowed here: it needs layout={kinds}.")


def _folder_name(composed: Sequence[Composed], sweeps: Sequence[Sweep]) -> str:
    names = [one.study for one in composed]
    files = [Path(path).stem for sweep in sweeps for path in sweep.values["ports"] if path]
    if files:
        names = [name for name in names if name != "default"] + files
    return re.sub(r"[^\w-]+", "_", "-".join(dict.fromkeys(names)))[:100]
