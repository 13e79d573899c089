"""Splitting a grid where one setting of the problem decides which others apply."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from feederlab.errors import InputError
from feederlab.formats.options import FileOptions
from feederlab.problem.constraints import (
    Terms,
    check_terms,
    features_of,
    fleet_of,
    only_what_counts,
)
from feederlab.problem.ports import Ports, Remark
from feederlab.support.checked import rules
from feederlab.support.defaults import defaults, group_settings
from feederlab.sweeps.composing.grammar import Values
from feederlab.sweeps.port_files import PortFiles
from feederlab.sweeps.settings import PROBLEM, key_of

_OF_A_FILE = tuple(rules(FileOptions))
_OF_A_LAYOUT = ("layout_clusters", "layout_scatter")
_OF_GENERATED_CARGO = ("max_deliver", "max_collect")
# Where these are null, a file's cargo or stays are no part of the problem.
_DECIDING = ("capacity", "speed")

Settings = dict[str, Values]


class Problem(NamedTuple):
    """A part of the grid, with None for what does not apply.

    Attributes:
        as_given: How the command named and read its file.
        ports: What counts of that file.
        features: What any of its instances asks of a solver.
    """

    grid: Settings
    as_given: dict[str, Any]
    ports: Ports | None
    features: list[str]
    remarks: list[Remark]


def problems(
    settings: Settings, path: str | None, commanded: frozenset[str], files: PortFiles
) -> Iterator[Problem]:
    """Those on one ports file, or on generated ports."""
    for layout, limit, *deciding in itertools.product(
        settings["layout"],
        limits(settings, commanded),
        *(_with_and_without(settings[name]) for name in _DECIDING),
    ):
        chosen: Settings = settings | limit | {"layout": [layout or "uniform"], "ports": [None]}
        chosen |= dict(zip(_DECIDING, deciding, strict=True))
        usual = group_settings("layout", layout or "uniform")
        for name in _OF_A_LAYOUT:
            values = [usual.get(name) if value is None else value for value in chosen[name]]
            chosen[name] = (
                [PROBLEM[name].check(name, v) for v in values] if name in usual else [None]
            )
        if path is None:
            yield _generated(chosen, any(settings["capacity"]))
            continue
        for row in itertools.product(*(chosen[name] for name in _OF_A_FILE)):
            for options in _each_hub(path, FileOptions(*row), files):
                yield _from_file(chosen, path, options, commanded, files)


def _with_and_without(values: Values) -> list[list[Any]]:
    parts = [v for v in values if v is not None], [v for v in values if v is None]
    return [part for part in parts if part]


def _or_else(values: Values, default: Any) -> list[Any]:
    return list(dict.fromkeys(default if value is None else value for value in values))


def _generated(settings: Settings, some_have_cargo: bool) -> Problem:
    if settings["layout"] == ["file"]:
        raise InputError("layout=file needs ports=FILE, the file to draw the ports from.")
    for name in (name for name in _OF_A_FILE if list(settings[name]) != [defaults()[name]]):
        raise InputError(f"{name}={settings[name][0]} is not allowed without ports=FILE.")
    if settings["d_max"] == settings["d_max_factor"] == [None]:
        settings["d_max_factor"] = [float(defaults()["d_max_factor"])]
    for name in _OF_GENERATED_CARGO:
        if settings[name] != [None] and not some_have_cargo:
            raise InputError(f"{name}={settings[name][0]} is not allowed without a capacity.")
        settings[name] = (
            _or_else(settings[name], defaults()[name]) if settings["capacity"][0] else [None]
        )
    return _checked(settings, {}, None)


def _checked(settings: Settings, as_given: dict[str, Any], ports: Ports | None) -> Problem:
    settings = settings | {"max_feeders": _or_else(settings["max_feeders"], fleet_of(ports))}
    for name in (name for name, rule in PROBLEM.items() if rule.facts.is_null_at_its_default):
        settings[name] = list(
            dict.fromkeys(None if v == defaults()[name] else v for v in settings[name])
        )
    # The checks ask only whether a term is null, infinite or neither.
    kinds = {
        name: {(v is None, v == math.inf, isinstance(v, str)): v for v in settings[name]}.values()
        for name in rules(Terms)
    }
    every = [Terms(*row) for row in itertools.product(*kinds.values())]
    ignore_cargo = bool(settings["ignore_cargo"][0])
    remarks = [remark for terms in every for remark in check_terms(terms, ports, ignore_cargo)]
    if ports:
        ports = only_what_counts(ports, every[0])
        settings["ports_digest"] = [ports.digest()]
        if not ports.has_cargo:
            settings["capacity"], every = [None], [replace(terms, capacity=None) for terms in every]
    features = dict.fromkeys(name for terms in every for name in features_of(terms, ports))
    return Problem(settings, as_given, ports, list(features), remarks)


def limits(settings: Settings, commanded: frozenset[str]) -> Iterator[Settings]:
    """d_max and d_max_factor exclude each other; the command's choice wins over a study's."""
    both = ("d_max", "d_max_factor")
    given = [name for name in both if settings[name] != [None]]
    chosen = [name for name in given if name in commanded] or given or ["d_max"]
    if len(chosen) > 1:
        raise InputError("d_max and d_max_factor are both set: a study takes one or the other.")
    for part in _with_and_without(settings[chosen[0]]):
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
    settings: Settings, path: str, options: FileOptions, commanded: frozenset[str], files: PortFiles
) -> Problem:
    (layout,) = settings["layout"]
    if layout not in ("uniform", "file"):
        raise InputError(f"layout={layout} is not allowed with ports={path}: it must be file.")
    if options.hub is not None and list(settings["hub_position"]) != ["random"]:
        raise InputError(f"hub={options.hub} and hub_position both choose the hub: give one.")
    for name in (name for name in _OF_GENERATED_CARGO if settings[name] != [None]):
        raise InputError(f"{name} is not allowed with ports={path}: a file has its own cargo.")
    ports = files.read(path, options)
    size = len(ports.names)
    if layout == "file" and max(settings["n_ports"]) > size:
        raise InputError(
            f"n_ports={max(settings['n_ports'])} is not allowed: {path} has only {size} ports."
        )
    if layout != "file":
        if "n_ports" in commanded and list(settings["n_ports"]) != [size]:
            raise InputError(
                f"n_ports={settings['n_ports'][0]} is not allowed: {path} has {size} ports. "
                "Leave n_ports out, or add layout=file to draw that many from it."
            )
        settings = settings | {"layout": [None], "n_ports": [size]}
    hub_is_fixed = options.hub or (
        layout != "file" and list(settings["hub_position"]) == ["random"]
    )
    read_as = replace(
        options,
        hub=ports.names[0] if hub_is_fixed else None,
        distances=options.distances and Path(options.distances).name,
    )
    settings = settings | {key: [value] for key, value in vars(read_as).items()}
    if settings["d_max"] == settings["d_max_factor"] == [None]:
        settings["d_max"] = [ports.d_max or math.inf]
    settings |= {"ports": [files.name(path)], "metric": [ports.metric]}
    settings["capacity"] = _or_else(settings["capacity"], ports.capacity)
    return _checked(settings, {"ports": path, **vars(options)}, ports)


def check_layout_keys(commanded: frozenset[str], grids: Sequence[Settings]) -> None:
    """Refuse a key of the command that none of its layouts has."""
    for name in commanded.intersection(_OF_A_LAYOUT):
        if all(grid[name] == [None] for grid in grids):
            kinds = [k for k in PROBLEM["layout"].options if name in group_settings("layout", k)]
            raise InputError(
                f"{key_of(name)} is not allowed here: it needs layout={' or '.join(kinds)}."
            )
