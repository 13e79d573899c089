"""Each problem's best known length: from the table that the command names, else beside its file.

A published solution is a record only if its route measures the cost that it states.
"""

import contextlib
import logging
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from feederlab.arms.kind import Settings
from feederlab.arms.problems import BestKnown, RecordsGiven
from feederlab.errors import InputError
from feederlab.formats.record_tables import RecordTable, Stated, read_table
from feederlab.support.words import comma_list, counted
from feederlab.sweeps.file_names import absolute
from feederlab.tours.files.options import FileOptions
from feederlab.tours.files.records import (
    RecordFiles,
    SolutionFile,
    read_solution,
)
from feederlab.tours.model.instance import Instance
from feederlab.tours.model.ports import Ports
from feederlab.tours.model.route import BrokenRouteError, Route
from feederlab.tours.rules.check import check_route
from feederlab.tours.rules.constraints import Constraints, instance_on
from feederlab.tours.studies.port_files import PortFiles

log = logging.getLogger(__name__)

_ROUNDING = 1e-9
_MOST_DECIMALS = 3

_LIMITS = ("d_max", "load_limit", "duration_limit")

# Why a record beside a file is not used.
_RULES_LEFT_OUT = "rules of the file are left out"
_CHANGED = "the study changes the problem"
_DOES_NOT_FIT = "it does not fit the instance"


class OnAFile(NamedTuple):
    """One configuration's instance, and the file and the options that it was read from."""

    path: str
    options: FileOptions
    ports: Ports
    instance: Instance


class Measured(NamedTuple):
    record: BestKnown | None
    warning: str = ""


def _measure_solution(solution: SolutionFile, problem: OnAFile, files: PortFiles) -> Measured:
    path, instance = solution.path, problem.instance
    try:
        tours, stated = read_solution(path, problem.ports.names, solution.cost_in_its_name)
        route = check_route(replace(instance, max_feeders=instance.n_ports), tours)
    except (InputError, BrokenRouteError) as error:
        cause = str(error).removeprefix(f"{path}: ")
        return Measured(None, f"The record {path} is not used. {cause}")
    caveat = warning = ""
    if stated and not _agrees(route.length, stated):
        warning = f"{path} states {stated.length:.10g}, but its route measures {route.length:.10g}"
        if not (cause := _likely_cause(stated, _other_lengths(problem, route, files))):
            return Measured(
                None, f"{warning}, and no usual rounding explains that. It is not used."
            )
        warning += f". That is likely {cause}."
        caveat = f"The record's file states {stated.length:.10g}, {cause}."
    if not route.feasible or route.feeders > instance.max_feeders:
        return Measured(
            None, f"The record {path} is not used: its route breaks a limit of the study."
        )
    record = BestKnown(
        route.length, caveat=caveat, source=path.name, counts={"feeders": route.feeders}
    )
    return Measured(record, warning)


def _likely_cause(stated: Stated, others: Iterator[tuple[str, float]]) -> str:
    """The convention that explains a stated length, and a whole one for a whole length."""
    fitting = [(cause, length) for cause, length in others if _agrees(length, stated)]
    alike = [cause for cause, length in fitting if bool(length % 1) == bool(stated.length % 1)]
    return next(iter([*alike, *(cause for cause, _ in fitting)]), "")


def _other_lengths(problem: OnAFile, route: Route, files: PortFiles) -> Iterator[tuple[str, float]]:
    """The route's length under each usual convention."""
    path, options, ports, _ = problem
    start, end = np.array([leg for t in route.tours for leg in pairwise((0, *t, 0))]).T
    true = ports.distance[start, end]
    with contextlib.suppress(InputError):
        flipped = files.read(path, replace(options, rounding=not options.rounding))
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


class Found(NamedTuple):
    """A problem's record, or the reason why the one beside its file is not used."""

    record: BestKnown | None = None
    why_not: str = ""


class RecordFinder:
    """A record beside a file is for the instance as published, and is not used for any other.

    Attributes:
        looked_at: The files of records that were read.
    """

    def __init__(self, given: RecordsGiven, files: PortFiles) -> None:
        self._given, self._files = given, files
        self._beside = cache(RecordFiles)
        self._read = cache(read_table)
        self._warnings: dict[str, None] = {}
        self._sources: dict[str, dict[str, None]] = {}  # of each instance file
        self._unused: dict[str, dict[str, None]] = defaultdict(dict)  # the files, by the reason
        self._unlisted: dict[str, None] = {}
        self.looked_at = set[Path]()

    def find(self, problem: OnAFile, settings: Settings) -> Found:
        name = Path(problem.path).name
        is_unchanged = _is_as_published(problem, settings)
        record = self._from_the_given_table(problem, is_unchanged)
        found = Found(record) if record else self._from_beside(problem, is_unchanged)
        sources = self._sources.setdefault(problem.path, {})
        if found.record:
            sources[found.record.source] = None
        elif found.why_not in (_RULES_LEFT_OUT, _CHANGED):
            self._unused[found.why_not][name] = None
        return found

    def _table(self, path: Path, problem: OnAFile) -> RecordTable:
        self.looked_at.add(absolute(str(path)))
        return self._read(path, self._given.column, problem.options.thousands)

    def _from_the_given_table(self, problem: OnAFile, is_unchanged: bool) -> BestKnown | None:
        if not self._given.table:
            return None
        table = self._table(Path(self._given.table).expanduser(), problem)
        if not (stated := _entry(table, problem)):
            self._unlisted[Path(problem.path).name] = None
            return None
        if not (record := self._checked(stated, table, problem)):
            return None
        if not (is_unchanged and table.objective == problem.instance.objective):
            caveat = "The study changes the file's problem, so the table must be for that one."
            record = record._replace(caveat=f"{record.caveat} {caveat}".strip())
        return record._replace(is_given=True)

    def _from_beside(self, problem: OnAFile, is_unchanged: bool) -> Found:
        file, objective = Path(problem.path).expanduser(), problem.instance.objective
        beside = self._beside(file.parent)
        tables = [self._table(path, problem) for path in beside.tables]
        listed = [(table, stated) for table in tables if (stated := _entry(table, problem))]
        solutions = beside.solutions_of(file)
        self.looked_at.update(absolute(str(solution.path)) for solution in solutions)
        if not (listed or solutions):
            return Found()
        if problem.ports.ignored:
            return Found(why_not=_RULES_LEFT_OUT)
        listed = [(table, stated) for table, stated in listed if table.objective == objective]
        solutions = solutions if objective == "length" else []
        if not (is_unchanged and (listed or solutions)):
            return Found(why_not=_CHANGED)
        of_tables = [r for table, stated in listed if (r := self._checked(stated, table, problem))]
        of_solutions = []
        for solution in solutions:
            record, warning = _measure_solution(solution, problem, self._files)
            self._warn(warning)
            of_solutions += [record] if record else []
        if not (record := self._best_of(of_tables, of_solutions, file.name)):
            return Found(why_not=_DOES_NOT_FIT)
        if problem.ports.is_for_one_tour and not record.counts:
            record = record._replace(counts={"feeders": 1})
        return Found(record)

    def _best_of(
        self, of_tables: list[BestKnown], of_solutions: list[BestKnown], name: str
    ) -> BestKnown | None:
        """The lowest of the tables, unless a solution that was measured here is shorter."""
        listed = min(of_tables, key=lambda record: record.cost, default=None)
        shortest = min(of_solutions, key=lambda record: record.cost, default=None)
        if listed and (others := [r.source for r in of_tables if r.cost != listed.cost]):
            self._warn(
                f"{name} has its record from {listed.source}, and a longer one in {others[0]}. "
                "Choose a table with best_known=FILE."
            )
        if not (listed and shortest):
            return listed or shortest
        if shortest.cost < listed.cost - listed.slack - _ROUNDING:
            self._warn(
                f"{shortest.source} is shorter than {listed.source} says, and is taken as the "
                "record."
            )
            return shortest
        is_the_same = shortest.cost <= listed.cost + listed.slack + _ROUNDING
        return listed._replace(counts=shortest.counts) if is_the_same else listed

    def _checked(self, stated: Stated, table: RecordTable, problem: OnAFile) -> BestKnown | None:
        is_whole = not (problem.instance.distance % 1).any()
        if is_whole and stated.length % 1:
            has_three_places = stated.length < 1000 and round(stated.length, 3) == stated.length
            other = (
                " If that point parts thousands, add thousands=point." if has_three_places else ""
            )
            self._warn(
                f"{table.source} gives {Path(problem.path).name} the length {stated.length:.10g}, "
                "which no route has on its whole distances, so it is not used. It is likely on "
                f"unrounded ones: add rounding=false.{other}"
            )
            return None
        feeders = stated.feeders or stated.fleet
        record = BestKnown(
            stated.length, source=table.source, counts={"feeders": feeders} if feeders else {}
        )
        if is_whole:
            return record
        if stated.length % 1:
            return record._replace(slack=stated.step)
        caveat = "The record is whole, so it may be on rounded distances."
        return record._replace(slack=1.0, caveat=caveat)

    def _warn(self, text: str) -> None:
        if text:
            self._warnings[text] = None

    def tell(self) -> None:
        """Say where the records are from, which files have none, and what was wrong with any."""
        for text in self._warnings:
            log.warning("%s", text)
        if self._unlisted:
            log.warning(
                "%s has no record for %s.", self._given.table, comma_list(list(self._unlisted))
            )
        for reason, names in self._unused.items():
            log.warning(
                "The records beside %s are not used where %s. To use some all the same, name a "
                "table of them with best_known=FILE.",
                comma_list(list(names), most=4),
                reason,
            )
        if any(self._sources.values()) or len(self._sources) > 1:
            log.info("%s", " ".join(self._on_the_sources()))

    def _on_the_sources(self) -> Iterator[str]:
        served: dict[str, list[str]] = defaultdict(list)
        for path, sources in self._sources.items():
            for source in sources or [""]:
                served[source].append(Path(path).name)
        lacking = served.pop("", [])
        own = [source for source, names in served.items() if len(names) == 1]
        for source, names in served.items():
            if len(names) > 1:
                yield f"The records of {counted(len(names), 'file')} are from {source}."
        if own:
            pairs = [f"{served[source][0]} from {source}" for source in own]
            yield f"Records: {comma_list(pairs, separator='; ')}."
        if lacking:
            yield f"No record: {comma_list(lacking)}."


def _entry(table: RecordTable, problem: OnAFile) -> Stated | None:
    entries = table.entries(absolute(problem.path))
    return next((one for one in entries if one.fleet in (None, problem.instance.max_feeders)), None)


def _is_as_published(problem: OnAFile, settings: Settings) -> bool:
    """The objective and the fleet aside."""
    _, options, ports, instance = problem
    published = instance_on(ports, Constraints(max_feeders=None))
    changes = options.hub, options.metric, options.distances, options.ignore_cargo
    return (
        not any(changes)
        and settings["hub_position"] == "random"
        and settings["stay"] is None
        and all(getattr(instance, name) == getattr(published, name) for name in _LIMITS)
    )
