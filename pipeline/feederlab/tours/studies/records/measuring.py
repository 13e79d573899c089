"""Measuring a published solution, which is a record only if that gives the cost that it states."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from feederlab.arms.problems import BestKnown
from feederlab.errors import InputError
from feederlab.support.words import counted
from feederlab.tours.files.options import FileOptions
from feederlab.tours.files.records.beside import SolutionFile
from feederlab.tours.files.records.solutions import read_solution
from feederlab.tours.files.records.stated import Stated
from feederlab.tours.model.instance import Instance
from feederlab.tours.model.ports import Ports
from feederlab.tours.model.route import BrokenRouteError, Route
from feederlab.tours.rules.check import check_route
from feederlab.tours.studies.port_files import PortFiles

ROUNDING = 1e-9
_MOST_DECIMALS = 3


class OnAFile(NamedTuple):
    """One configuration's instance, and the file and the options that it was read from."""

    path: str
    options: FileOptions
    ports: Ports
    instance: Instance


class Measured(NamedTuple):
    record: BestKnown | None
    warning: str = ""


def measured(solution: SolutionFile, problem: OnAFile, files: PortFiles) -> Measured:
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
    """One that gives a whole length, if the stated one is whole."""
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
    return math.isclose(length, stated.length, rel_tol=ROUNDING, abs_tol=slack)
