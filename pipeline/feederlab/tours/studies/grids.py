"""Splitting a grid where one setting of the problem decides which others apply."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from feederlab.arms.problems import Grid
from feederlab.errors import InputError
from feederlab.support.checked import rules, with_nulls_for_defaults
from feederlab.support.defaults import defaults, group_settings
from feederlab.tours.files.options import OF_A_FILE, FileOptions
from feederlab.tours.model.ports import Ports, Remark
from feederlab.tours.rules.constraints import (
    DECIDE_WHAT_COUNTS,
    Constraints,
    check_constraints,
    features_of,
    fleet_of,
    only_what_counts,
)
from feederlab.tours.studies.settings import SETTINGS, GeneratedCargo, LayoutOptions

_OF_A_LAYOUT = rules(LayoutOptions)
_OF_GENERATED_CARGO = rules(GeneratedCargo)

# Gives the ports of a file.
Reader = Callable[[str, FileOptions], Any]


class GridPart(NamedTuple):
    """A part of the grid, with None for what does not apply.

    Attributes:
        as_given: How the command named and read its file.
        ports: What counts of that file.
        features: What any of its instances asks of a solver.
    """

    grid: Grid
    as_given: dict[str, Any]
    ports: Ports | None
    features: list[str]
    remarks: list[Remark]


def parts(
    grid: Grid, path: str | None, on_command_line: frozenset[str], read: Reader
) -> Iterator[GridPart]:
    """Split the grid of one ports file, or of generated ports."""
    for layout, limit, *deciding in itertools.product(
        grid["layout"],
        limits(grid, on_command_line),
        *(_with_and_without(grid[name]) for name in DECIDE_WHAT_COUNTS),
    ):
        chosen: Grid = grid | limit | {"layout": [layout or "uniform"]}
        chosen |= dict(zip(DECIDE_WHAT_COUNTS, deciding, strict=True))
        usual = group_settings("layout", layout or "uniform")
        for name in _OF_A_LAYOUT:
            values = [usual.get(name) if value is None else value for value in chosen[name]]
            chosen[name] = (
                [SETTINGS[name].check(name, v) for v in values] if name in usual else [None]
            )
        if path is None:
            yield _generated(chosen | {"ports": [None]}, any(grid["capacity"]))
            continue
        for row in itertools.product(*(chosen[name] for name in OF_A_FILE)):
            for options in _each_hub(
                path, FileOptions(**dict(zip(OF_A_FILE, row, strict=True))), read
            ):
                yield _from_file(chosen, path, options, on_command_line, read)


def _with_and_without(values: Sequence[Any]) -> list[list[Any]]:
    parts = [v for v in values if v is not None], [v for v in values if v is None]
    return [part for part in parts if part]


def _or_else(values: Sequence[Any], default: object) -> list[Any]:
    return list(dict.fromkeys(default if value is None else value for value in values))


def _generated(grid: Grid, some_have_cargo: bool) -> GridPart:
    if grid["layout"] == ["file"]:
        raise InputError("layout=file needs ports=FILE, the file to draw the ports from.")
    for name in OF_A_FILE:
        if list(grid[name]) != [defaults()[name]]:
            raise InputError(f"{name}={grid[name][0]} is not allowed without ports=FILE.")
    if grid["d_max"] == grid["d_max_factor"] == [None]:
        grid["d_max_factor"] = [float(defaults()["d_max_factor"])]
    for name in _OF_GENERATED_CARGO:
        if grid[name] != [None] and not some_have_cargo:
            raise InputError(f"{name}={grid[name][0]} is not allowed without a capacity.")
        grid[name] = _or_else(grid[name], defaults()[name]) if grid["capacity"][0] else [None]
    return _part(grid, {}, None)


def _part(grid: Grid, as_given: dict[str, Any], ports: Ports | None) -> GridPart:
    grid = grid | {"max_feeders": _or_else(grid["max_feeders"], fleet_of(ports))}
    grid |= with_nulls_for_defaults(grid, SETTINGS)
    # The checks ask only whether a constraint is null, infinite or neither.
    cases = {
        name: {(v is None, v == math.inf, isinstance(v, str)): v for v in grid[name]}.values()
        for name in rules(Constraints)
    }
    every = [
        Constraints(**dict(zip(cases, row, strict=True)))
        for row in itertools.product(*cases.values())
    ]
    ignore_cargo = bool(grid["ignore_cargo"][0])
    remarks = [
        remark for asked in every for remark in check_constraints(asked, ports, ignore_cargo)
    ]
    if ports:
        ports = only_what_counts(ports, every[0])
        grid["ports_digest"] = [ports.digest()]
        if not ports.has_cargo:
            grid["capacity"] = [None]
            every = [replace(asked, capacity=None) for asked in every]
    features = dict.fromkeys(name for asked in every for name in features_of(asked, ports))
    return GridPart(grid, as_given, ports, list(features), remarks)


def limits(grid: Grid, on_command_line: frozenset[str]) -> Iterator[Grid]:
    """d_max and d_max_factor exclude each other; the command's choice wins over a study's."""
    both = ("d_max", "d_max_factor")
    given = [name for name in both if grid[name] != [None]]
    chosen = [name for name in given if name in on_command_line] or given or ["d_max"]
    if len(chosen) > 1:
        raise InputError("d_max and d_max_factor are both set: a study takes one or the other.")
    for part in _with_and_without(grid[chosen[0]]):
        yield {name: part if name == chosen[0] else [None] for name in both}


def _each_hub(path: str, options: FileOptions, read: Reader) -> list[FileOptions]:
    """The options for each hub. `hub: Kiel,Riga` is a sweep, unless a port has that very name."""
    if options.hub and "," in options.hub:
        try:
            read(path, options)
        except InputError:
            return [replace(options, hub=hub.strip()) for hub in options.hub.split(",")]
    return [options]


def _from_file(
    grid: Grid, path: str, options: FileOptions, on_command_line: frozenset[str], read: Reader
) -> GridPart:
    (layout,) = grid["layout"]
    if layout not in ("uniform", "file"):
        raise InputError(f"layout={layout} is not allowed with ports={path}: it must be file.")
    if options.hub is not None and list(grid["hub_position"]) != ["random"]:
        raise InputError(f"hub={options.hub} and hub_position both choose the hub: give one.")
    for name in _OF_GENERATED_CARGO:
        if grid[name] != [None]:
            raise InputError(f"{name} is not allowed with ports={path}: a file has its own cargo.")
    ports = read(path, options)
    size = len(ports.names)
    if layout == "file" and max(grid["n_ports"]) > size:
        raise InputError(
            f"n_ports={max(grid['n_ports'])} is not allowed: {path} has only {size} ports."
        )
    if layout != "file":
        if "n_ports" in on_command_line and list(grid["n_ports"]) != [size]:
            raise InputError(
                f"n_ports={grid['n_ports'][0]} is not allowed: {path} has {size} ports. "
                "Leave n_ports out, or add layout=file to draw that many from it."
            )
        grid = grid | {"layout": [None], "n_ports": [size]}
    hub_is_fixed = options.hub or (layout != "file" and list(grid["hub_position"]) == ["random"])
    read_as = replace(
        options,
        hub=ports.names[0] if hub_is_fixed else None,
        distances=options.distances and Path(options.distances).name,
    )
    grid = grid | {key: [value] for key, value in vars(read_as).items()}
    if grid["d_max"] == grid["d_max_factor"] == [None]:
        grid["d_max"] = [ports.d_max or math.inf]
    grid["metric"] = [ports.metric]
    grid["capacity"] = _or_else(grid["capacity"], ports.capacity)
    return _part(
        grid, {"ports": path} | {name: getattr(options, name) for name in OF_A_FILE}, ports
    )


def check_layout_keys(on_command_line: frozenset[str], grids: Sequence[Grid]) -> None:
    """Refuse a key of the command that none of its layouts has."""
    for name in on_command_line.intersection(_OF_A_LAYOUT):
        if all(grid[name] == [None] for grid in grids):
            layouts = SETTINGS["layout"].options
            key = name.replace("_", ".")
            having = [layout for layout in layouts if name in group_settings("layout", layout)]
            raise InputError(f"{key} is not allowed here: it needs layout={' or '.join(having)}.")


def as_printed(grid: Grid, on_command_line: frozenset[str]) -> Grid:
    """The grid with those defaults filled in that depend on other settings."""
    grid, ways = dict(grid), list(limits(grid, on_command_line))
    for name in ("d_max", "d_max_factor"):
        grid[name] = list(dict.fromkeys(value for way in ways for value in way[name]))
    if grid["ports"] != [None]:
        return grid
    if grid["d_max"] == grid["d_max_factor"] == [None]:
        grid["d_max_factor"] = [defaults()["d_max_factor"]]
    of_cargo = _OF_GENERATED_CARGO if any(grid["capacity"]) else ()
    for name in ("max_feeders", *of_cargo):
        grid[name] = _or_else(grid[name], defaults()[name])
    return grid
