"""The best known length of each problem of a command."""

import contextlib
import logging
import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from feederlab.arms.kind import Settings
from feederlab.arms.problems import BestKnown
from feederlab.errors import InputError
from feederlab.support.words import counted, some
from feederlab.sweeps.file_names import absolute
from feederlab.tours.files.benchmarks import records
from feederlab.tours.files.benchmarks.records import Stated
from feederlab.tours.files.options import FileOptions
from feederlab.tours.model.instance import Instance
from feederlab.tours.model.ports import Ports
from feederlab.tours.model.route import BrokenRouteError, Route
from feederlab.tours.rules.check import check_route
from feederlab.tours.rules.constraints import Constraints, instance_on
from feederlab.tours.studies.instances import instance_of, ports_of_trial
from feederlab.tours.studies.port_files import PortFiles

log = logging.getLogger(__name__)

_LIMITS = ("d_max", "load_limit", "duration_limit", "objective")
_ROUNDING = 1e-9
_MOST_PATH_PARTS = 4
_MOST_DECIMALS = 3


class RecordFinder:
    """Looks in the table that the command names, else beside each file.

    A record beside a file is for the instance as published, and is not used for any other.
    """

    def __init__(self, table: str | None, files: PortFiles) -> None:
        self._files, self._table = files, table
        self._given = records.read_table(Path(table).expanduser()) if table else {}
        self._beside: dict[Path, dict[str, list[Stated]]] = {}
        self._warnings: dict[str, None] = {}
        self._changed: dict[str, None] = {}
        self._unlisted: dict[str, None] = {}

    def find(
        self, path: str, options: FileOptions, ports: Ports, settings: Settings
    ) -> BestKnown | None:
        if settings["layout"]:  # Each seed has ports of its own.
            return None
        file = absolute(path)
        instance = instance_of(settings, ports_of_trial(settings, 0, ports))
        if stated := _entry(self._given, file, instance):
            return self._checked(stated, self._table or "", file, instance)
        self._unlisted |= {file.name: None} if self._table else {}
        table, listed = self._table_beside(file.parent)
        stated = _entry(listed, file, instance)
        solution = records.solution_beside(Path(path).expanduser())
        if not (stated or solution):
            return None
        if not _is_as_published(instance, ports, options, settings):
            self._changed[file.name] = None
            return None
        found = [
            self._checked(stated, table, file, instance) if stated else None,
            self._measured(solution, path, options, instance, ports) if solution else None,
        ]
        known = [record for record in found if record]
        if len(known) == 2 and known[1].cost < known[0].cost - known[0].slack - _ROUNDING:
            self._warn(f"{solution} is shorter than {table} says, and is taken as the record.")
            return known[1]
        return known[0] if known else None

    def log_warnings(self) -> None:
        for text in self._warnings:
            log.warning("%s", text)
        if self._unlisted:
            log.warning("%s has no record for %s.", self._table, some(list(self._unlisted)))
        if self._changed:
            log.warning(
                "The records beside %s are not used where the study changes the problem. "
                "To use some all the same, name a table of them with best_known=FILE.",
                some(list(self._changed), most=4),
            )

    def _warn(self, text: str) -> None:
        self._warnings[text] = None

    def _table_beside(self, folder: Path) -> tuple[str, dict[str, list[Stated]]]:
        for name in records.TABLES:
            path = folder / name
            if path not in self._beside:
                self._beside[path] = records.read_table(path) if path.is_file() else {}
            if self._beside[path]:
                return path.name, self._beside[path]
        return "", {}

    def _checked(
        self, stated: Stated, table: str, file: Path, instance: Instance
    ) -> BestKnown | None:
        whole = not (instance.distance % 1).any()
        if whole and stated.length % 1:
            self._warn(
                f"{table} gives {file.name} the length {stated.length:.10g}, which no route has "
                "on its whole distances, so it is not used. It is likely on unrounded ones: add "
                "rounding=false."
            )
            return None
        if whole or stated.length % 1:
            return BestKnown(stated.length, 0.0 if whole else stated.step)
        return BestKnown(
            stated.length, 1.0, "The record is whole, so it may be on rounded distances."
        )

    def _measured(
        self, solution: Path, path: str, options: FileOptions, instance: Instance, ports: Ports
    ) -> BestKnown | None:
        try:
            tours, stated = records.read_solution(solution, ports.names)
            route = check_route(replace(instance, max_feeders=instance.n_ports), tours)
        except (InputError, BrokenRouteError) as error:
            self._warn(
                f"The record {solution} is not used. {str(error).removeprefix(f'{solution}: ')}"
            )
            return None
        caveat, cause = "", ""
        if stated and not _agrees(route.length, stated):
            others = self._other_lengths(path, options, ports, route)
            fitting = [
                (bool(n % 1) != bool(stated.length % 1), c) for c, n in others if _agrees(n, stated)
            ]
            cause = min(fitting, key=lambda record: record[0], default=(False, ""))[1]
            caveat = f"The record's file states {stated.length:.10g}{cause and f', {cause}'}."
            self._warn(
                f"{solution} states {stated.length:.10g}, but its route measures "
                f"{route.length:.10g}. That is likely {cause}."
                if cause
                else f"{solution} states {stated.length:.10g}, but its route measures "
                f"{route.length:.10g}, and no usual rounding explains that."
            )
        if not route.feasible or route.feeders > instance.max_feeders:
            self._warn(f"The record {solution} is not used: its route breaks a limit of the study.")
            return None
        if solution.suffix == ".tour" and instance.max_feeders > 1:
            caveat = caveat or "The record is for one feeder: compare with max_feeders=1."
        return BestKnown(route.length, 0.0, caveat)

    def _other_lengths(
        self, path: str, options: FileOptions, ports: Ports, route: Route
    ) -> Iterator[tuple[str, float]]:
        """The route's length under each usual convention."""
        start, end = np.array([leg for t in route.tours for leg in pairwise((0, *t, 0))]).T
        true = ports.distance[start, end]
        with contextlib.suppress(InputError):
            flipped = self._files.read(path, replace(options, rounding=not options.rounding))
            legs = flipped.distance[start, end]
            kind = "unrounded" if options.rounding else "rounded"
            yield f"on {kind} distances (rounding={str(not options.rounding).lower()})", legs.sum()
            true = legs if options.rounding else true
        yield "on distances rounded half to even", np.round(true).sum()
        halves = np.isclose(true % 1, 0.5, rtol=0, atol=1e-6)
        for up in range(halves.sum() + 1):
            way = f"from rounding up {up} of its {halves.sum()} legs that end in .5"
            yield way, np.floor(true + 0.5 * ~halves).sum() + up
        for places in range(_MOST_DECIMALS + 1):
            scale = 10.0**places
            to = f"to {counted(places, 'decimal')}" if places else "to whole numbers"
            for way, legs in (("", true * scale + 0.5), ("down ", true * scale)):
                yield f"on distances rounded {way}{to}", np.floor(legs).sum() / scale
                yield f"on distances rounded {way}{to}, times {scale:g}", np.floor(legs).sum()
            yield f"on distances rounded up {to}", np.ceil(true * scale).sum() / scale
        for power in (-4, -3, -2, -1, 1, 2, 3, 4):
            yield f"on distances times {10.0**power:g}", route.length * 10.0**power
        if ports.stay is not None:
            yield "with the service times added", route.length + ports.stay[1:].sum()


def _agrees(length: float, stated: Stated) -> bool:
    """A whole cost on whole distances must be the very same."""
    slack = 0.5 * stated.step if length % 1 else 0.0
    return math.isclose(length, stated.length, rel_tol=_ROUNDING, abs_tol=slack)


def _entry(table: dict[str, list[Stated]], file: Path, instance: Instance) -> Stated | None:
    """By the longest end of the file's path that is listed, with or without its extension."""
    for count in range(min(len(file.parts), _MOST_PATH_PARTS), 0, -1):
        for path in (file, file.with_suffix("")):
            for stated in table.get("/".join(path.parts[-count:]).casefold(), ()):
                if stated.feeders in (None, instance.max_feeders):
                    return stated
    return None


def _is_as_published(
    instance: Instance, ports: Ports, options: FileOptions, settings: Settings
) -> bool:
    published = instance_on(ports, Constraints(max_feeders=None))
    changes = options.hub, options.metric, options.distances, options.ignore_cargo
    return (
        not any(changes)
        and settings["hub_position"] == "random"
        and settings["stay"] is None
        and all(getattr(instance, name) == getattr(published, name) for name in _LIMITS)
    )
