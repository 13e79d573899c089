"""The limits and the objective that a user asks for, and the instance that they make of ports."""

import logging
import math
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from feederlab.errors import InputError
from feederlab.formats.options import PROBLEM_OPTIONS
from feederlab.support.checked import Checked, Option, choice, number, positive, setting, whole
from feederlab.support.defaults import defaults
from feederlab.support.limits import MAX_PORTS
from feederlab.tours.model.instance import Instance, features_with, longest_possible_tour
from feederlab.tours.model.ports import Ports, Remark

log = logging.getLogger(__name__)

_KM_IN_A_NAUTICAL_MILE = 1.852


@dataclass(frozen=True)
class Constraints(Checked):
    """Each is an option of `solve` and a key of a study. None is what the ports' file says."""

    d_max: float | None = setting(
        positive(),
        option=Option(PROBLEM_OPTIONS, "the longest tour; default: the file's, else none", "X"),
        decided_by=("ports",),
        changes_with=("ports",),
        is_prominent=True,
    )
    max_feeders: int | None = setting(
        whole(1, MAX_PORTS, optional=True),
        option=Option(PROBLEM_OPTIONS, "default: the file's, else {default}", "N"),
        decided_by=("ports", "ignore_cargo"),
        changes_with=("ports", "ignore_cargo"),
        has_a_conditional_default=True,
    )
    capacity: float | None = setting(
        positive(),
        option=Option(PROBLEM_OPTIONS, "what a feeder holds; default: the file's, else any", "X"),
        decided_by=("ports", "ignore_cargo"),
        changes_with=("ports", "ignore_cargo"),
    )
    speed: float | None = setting(
        number(0.001, 1_000_000, optional=True),
        option=Option(PROBLEM_OPTIONS, "gives each call its hour", "KNOTS"),
    )
    max_hours: float | None = setting(
        positive(),
        option=Option(PROBLEM_OPTIONS, "the longest round trip, at sea and in port", "H"),
    )
    stay: float | None = setting(
        number(0, 1_000_000, optional=True),
        option=Option(PROBLEM_OPTIONS, "hours at each port but the hub", "H"),
    )
    objective: str | None = setting(
        choice("length", "longest", optional=True),
        option=Option(PROBLEM_OPTIONS, "the sum of the tours (default), or the longest"),
        is_null_at_its_default=True,
        redefines_the_cost=True,
    )


def fleet_of(ports: Ports | None) -> int:
    """`max_feeders` where the user gives none."""
    return (ports and ports.max_feeders) or defaults()["max_feeders"]


def instance_on(ports: Ports, terms: Constraints, d_max: float | None = None) -> Instance:
    """`d_max` is for a limit that a rule gives, in place of that of the terms."""
    d_max = (terms.d_max or ports.d_max or math.inf) if d_max is None else d_max
    speed, max_hours = terms.speed, terms.max_hours or math.inf
    if ports.stay_is_distance:
        speed, max_hours = 1.0, d_max if terms.max_hours is None else max_hours
    elif speed and ports.unit == "km":
        speed *= _KM_IN_A_NAUTICAL_MILE
    per_port = ports.per_port
    if terms.stay is not None:
        per_port["stay"] = np.full(len(ports.names), terms.stay)
    distance, forbidden = ports.distance, None
    if ports.forbids:
        forbidden, beyond = np.isinf(distance), 2 * min(d_max, longest_possible_tour(distance))
        distance = np.where(forbidden, beyond or 1.0, distance)
    return Instance(
        distance=distance,
        d_max=d_max,
        max_feeders=terms.max_feeders or fleet_of(ports),
        coordinates=ports.coordinates,
        **per_port,
        capacity=(terms.capacity or ports.capacity or math.inf) if ports.has_cargo else math.inf,
        speed=speed,
        max_hours=max_hours,
        objective=terms.objective or "length",
        forbidden=forbidden,
    )


def features_of(terms: Constraints, ports: Ports | None) -> tuple[str, ...]:
    """The `features` of an instance on these terms, without making one."""
    max_hours = terms.max_hours or math.inf
    if terms.max_hours is None and ports and ports.stay_is_distance:
        # Its hours are its d_max. Where that is null, a rule or the file gives a finite one.
        max_hours = terms.d_max or sys.float_info.max
    return features_with(terms.capacity or math.inf, max_hours, terms.objective)


# Where these are null, a file's cargo or its stays are no part of the problem.
DECIDE_WHAT_COUNTS = ("capacity", "speed")


def only_what_counts(ports: Ports, terms: Constraints) -> Ports:
    """Without the cargo or the stays, if no route depends on them on these terms."""
    if not (terms.capacity or ports.capacity):
        ports = replace(ports, deliver=None, collect=None, cargo_unit="")
    return ports if terms.speed or ports.stay_is_distance else replace(ports, stay=None)


def check_constraints(
    terms: Constraints, ports: Ports | None, ignore_cargo: bool = False
) -> list[Remark]:
    """Refuse terms that these ports cannot be solved on, and return what the user should know.

    Without `ports`, they are generated ones.
    """
    if not (terms.speed or (ports and ports.stay_is_distance)):
        for name in ("max_hours", "stay"):
            if getattr(terms, name) is not None:
                option = name.replace("_", "-")
                raise InputError(f"{name} (--{option}) needs speed (--speed), in knots.")
    if ports is None:
        return []
    used = {"cargo": bool(terms.capacity), "stay": bool(terms.speed) and terms.stay is None}
    remarks = []
    for remark in ports.remarks:
        if remark.kind == "fault" and used[remark.about]:
            raise InputError(remark.text)
        if remark.kind == "fault" and (remark.about == "cargo" or terms.stay is None):
            what = "The cargo is" if remark.about == "cargo" else "The stays are"
            remarks.append(Remark(remark.about, "warning", f"{what} not read. {remark.text}"))
        elif used[remark.about] or (remark.kind == "note" and remark.about == "cargo"):
            remarks.append(remark)
    return [*remarks, *_on_cargo(terms, ports, ignore_cargo), *_on_time(terms, ports)]


def _on_cargo(terms: Constraints, ports: Ports, ignore_cargo: bool) -> Iterator[Remark]:
    if terms.capacity and ignore_cargo:
        yield Remark("cargo", "warning", "The capacity does not apply, since cargo is ignored.")
    elif terms.capacity and not ports.has_cargo:
        raise InputError(
            "a capacity is given, but the ports have no cargo. Head a list's columns deliver and "
            "collect, or name them with --deliver-column and --collect-column."
        )
    elif ports.has_cargo and not (terms.capacity or ports.capacity):
        text = "The ports have cargo, but no capacity is given (--capacity), so any load fits."
        yield Remark("cargo", "warning", text)
    if ports.has_cargo and any(
        amounts[0] for amounts in (ports.deliver, ports.collect) if amounts is not None
    ):
        yield Remark("cargo", "note", f"The cargo of the hub, {ports.names[0]}, is not carried.")


def _on_time(terms: Constraints, ports: Ports) -> Iterator[Remark]:
    if terms.speed and ports.stay_is_distance:
        raise InputError(
            "speed is not allowed: this file counts its service times as distance. To set times "
            "of your own, add --ignore-cargo."
        )
    if terms.speed and ports.unit == "degrees":
        raise InputError("speed is not allowed on distances in degrees. Choose another --metric.")
    if terms.speed and ports.unit not in ("nm", "km"):
        yield Remark("stay", "note", "For the speed in knots, distances are taken to be in nm.")
    if ports.stay is None:
        return
    if terms.stay is not None:
        yield Remark("stay", "note", "The stay that is given takes the place of the file's.")
    elif not (terms.speed or ports.stay_is_distance):
        text = "The ports have stays, but no speed is given (--speed), so hours are not counted."
        yield Remark("stay", "warning", text)
    elif ports.stay[0]:
        text = f"The stay at the hub, {ports.names[0]}, is not part of a round trip."
        yield Remark("stay", "note", text)


def log_remarks(remarks: Iterable[Remark]) -> None:
    for remark in dict.fromkeys(remarks):
        log.log(logging.INFO if remark.kind == "note" else logging.WARNING, "%s", remark.text)
