"""Splitting a grid where one setting of the problem decides which others apply."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from feederlab.checked import rules
from feederlab.defaults import defaults, group_settings
from feederlab.errors import InputError
from feederlab.formats.options import FileOptions
from feederlab.problem.ports import Ports
from feederlab.sweeps.grammar import Values
from feederlab.sweeps.settings import PROBLEM, key_of

_OF_A_FILE = tuple(rules(FileOptions))
_OF_A_LAYOUT = ("layout_clusters", "layout_scatter")

Settings = dict[str, Values]


class PortFiles:
    """Reads each ports file once for each choice of options. `by_digest` has what it read."""

    def __init__(self, paths: Iterable[str]) -> None:
        self._paths = {Path(path).expanduser().absolute().parts for path in paths}
        self.by_digest: dict[str, Ports] = {}
        self._digests: dict[tuple[str, FileOptions], str] = {}

    def name(self, path: str) -> str:
        """The file's name, with as many folders as it takes to tell it from the other files."""
        own = Path(path).expanduser().absolute().parts
        others = self._paths - {own}
        count = next(n for n in itertools.count(1) if all(o[-n:] != own[-n:] for o in others))
        return "/".join(own[-count:])

    def read(self, path: str, options: FileOptions) -> tuple[str, Ports]:
        from feederlab.formats.reading import read_ports

        if (path, options) not in self._digests:
            ports = read_ports(Path(path).expanduser(), options)
            self._digests[path, options] = digest = ports.digest()
            self.by_digest[digest] = ports
        return self._digests[path, options], self.by_digest[self._digests[path, options]]


def problems(
    settings: Settings, commanded: frozenset[str], files: PortFiles
) -> Iterator[tuple[Settings, dict[str, Any]]]:
    """The parts of the grid, with None for what does not apply, and how each reads its file."""
    for path, layout, limit in itertools.product(
        settings["ports"], settings["layout"], limits(settings, commanded)
    ):
        own: Settings = settings | limit | {"layout": [layout or "uniform"], "ports": [None]}
        usual = group_settings("layout", layout or "uniform")
        for name in _OF_A_LAYOUT:
            values = [usual.get(name) if value is None else value for value in own[name]]
            own[name] = [PROBLEM[name].check(name, v) for v in values] if name in usual else [None]
        if path is not None:
            for row in itertools.product(*(own[name] for name in _OF_A_FILE)):
                for options in _each_hub(path, FileOptions(*row), files):
                    grid = _from_file(own, path, options, commanded, files)
                    yield grid, {"ports": path, **vars(options)}
            continue
        if layout == "file":
            raise InputError("layout=file needs ports=FILE, the file to draw the ports from.")
        for name in (name for name in _OF_A_FILE if list(own[name]) != [defaults()[name]]):
            raise InputError(f"{name}={own[name][0]} is not allowed without ports=FILE.")
        if own["d_max"] == own["d_max_factor"] == [None]:
            own["d_max_factor"] = [float(defaults()["d_max_factor"])]
        yield own, {}


def limits(settings: Settings, commanded: frozenset[str]) -> Iterator[Settings]:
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


def _each_hub(path: str, options: FileOptions, files: PortFiles) -> list[FileOptions]:
    """`hub: Kiel,Riga` in a study's file is a sweep, unless a port has that very name."""
    if options.hub and "," in options.hub:
        try:
            files.read(path, options)
        except InputError:
            return [replace(options, hub=hub.strip()) for hub in options.hub.split(",")]
    return [options]


def _from_file(
    own: Settings, path: str, options: FileOptions, commanded: frozenset[str], files: PortFiles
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
    return own | {"ports": [files.name(path)], "ports_digest": [name], "metric": [ports.metric]}


def check_layout_keys(commanded: frozenset[str], grids: Sequence[Settings]) -> None:
    """Refuse a key of the command that none of its layouts has."""
    for name in commanded.intersection(_OF_A_LAYOUT):
        if all(grid[name] == [None] for grid in grids):
            kinds = [k for k in PROBLEM["layout"].options if name in group_settings("layout", k)]
            raise InputError(
                f"{key_of(name)} is not allowed here: it needs layout={' or '.join(kinds)}."
            )
