"""The limits and the objective that a user asks for, and the instance that they make of ports."""

import logging
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from feederlab.errors import InputError
from feederlab.formats.options import PROBLEM_OPTIONS
from feederlab.formats.unread.account import Account
from feederlab.support.checked import Checked, Option, choice, setting, whole
from feederlab.support.defaults import defaults
from feederlab.support.limits import MAX_PORTS
from feederlab.tours.model.instance import Instance, longest_possible_tour
from feederlab.tours.model.ports import Ports, Remark
from feederlab.tours.rules.distance import DistanceLimit, DistanceSettings
from feederlab.tours.rules.hours import (
    DistanceWithService,
    HourLimit,
    HourSettings,
    hour_fields,
    remarks_on_time,
    require_a_speed,
    stays_count,
)
from feederlab.tours.rules.limit import Limit
from feederlab.tours.rules.load import (
    LoadLimit,
    LoadSettings,
    cargo_counts,
    load_fields,
    remarks_on_cargo,
)

log = logging.getLogger(__name__)

LIMITS: tuple[type[Limit], ...] = DistanceLimit, LoadLimit, HourLimit

# Where these settings are null, a file's cargo or its stays are no part of the problem.
DECIDE_WHAT_COUNTS = ("capacity", "speed")

# They stand for any ports that are generated.
_TWO_PORTS = Ports(names=("0", "1"), distance=np.ones((2, 2)), deliver=np.ones(2))


@dataclass(frozen=True)
class FleetSettings(Checked):
    max_feeders: int | None = setting(
        whole(1, MAX_PORTS, optional=True),
        option=Option(PROBLEM_OPTIONS, "default: the file's, else {default}", "N"),
        decided_by=("ports", "ignore_cargo"),
        changes_with=("ports", "ignore_cargo"),
        has_a_conditional_default=True,
    )


@dataclass(frozen=True)
class Constraints(HourSettings, LoadSettings, FleetSettings, DistanceSettings):
    """The limits and the objective, as options of `solve` and as keys. None is the file's own."""

    objective: str | None = setting(
        choice("length", "longest", optional=True),
        option=Option(PROBLEM_OPTIONS, "the sum of the tours (default), or the longest"),
        is_null_at_its_default=True,
        redefines_the_cost=True,
    )


def fleet_of(ports: Ports | None) -> int:
    """The value of `max_feeders` where the user gives none."""
    return (ports and ports.max_feeders) or defaults()["max_feeders"]


def instance_on(ports: Ports, asked: Constraints, d_max: float | None = None) -> Instance:
    """The instance on these ports. A `d_max` from the paper's rule replaces the one asked for."""
    if d_max is None:
        d_max = asked.d_max or ports.d_max or math.inf
    distance, forbidden = ports.distance, None
    if ports.forbids:
        forbidden = np.isinf(distance)
        beyond_any_tour = 2 * min(d_max, longest_possible_tour(distance)) or 1.0
        distance = np.where(forbidden, beyond_any_tour, distance)
    return Instance(
        distance=distance,
        d_max=d_max,
        max_feeders=asked.max_feeders or fleet_of(ports),
        coordinates=ports.coordinates,
        objective=asked.objective or "length",
        forbidden=forbidden,
        origin=ports.origin,
        **load_fields(asked, ports),
        **hour_fields(asked, ports, d_max),
    )


def features_of(asked: Constraints, ports: Ports | None) -> tuple[str, ...]:
    """The `features` of any such instance. Two ports and any finite d_max are enough to tell."""
    two = ports.take(np.arange(2)) if ports else _TWO_PORTS
    return instance_on(two, asked, d_max=asked.d_max or 1.0).features


def limits_as_told(instance: Instance, ports: Ports) -> list[Limit]:
    """The instance's finite limits, in the terms in which its user gave them."""
    limits = [limit(instance) for limit in LIMITS]
    if DistanceWithService.applies(instance, ports):
        others = [limit for limit in limits if not isinstance(limit, DistanceLimit | HourLimit)]
        limits = [DistanceWithService(instance), *others]
    return [limit for limit in limits if limit.most < math.inf]


def only_what_counts(ports: Ports, asked: Constraints) -> Ports:
    """The ports without their cargo or their stays, if no route depends on them."""
    if not cargo_counts(asked, ports):
        ports = replace(ports, deliver=None, collect=None, cargo_unit="").not_using("cargo")
    return ports if stays_count(asked, ports) else replace(ports, stay=None)


def as_solved(ports: Ports, instance: Instance, asked: Constraints) -> Ports:
    """The ports with the account of what this instance leaves unread, and the rules it drops."""
    if asked.stay is not None or not stays_count(asked, ports):
        ports = ports.not_using("stay")
    limits = {"max_feeders": instance.max_feeders, "capacity": instance.capacity}
    return replace(ports, account=ports.account.under(limits))


def check_constraints(
    asked: Constraints, ports: Ports | None, ignore_cargo: bool = False
) -> list[Remark]:
    """Refuse what these ports cannot be solved on, and return what the user should know.

    Without `ports`, they are generated ones.
    """
    require_a_speed(asked, ports)
    if ports is None:
        return []
    return [
        *_remarks_of_the_reader(asked, ports),
        *remarks_on_cargo(asked, ports, ignore_cargo),
        *remarks_on_time(asked, ports),
    ]


def _remarks_of_the_reader(asked: Constraints, ports: Ports) -> Iterator[Remark]:
    """A fault in a column refuses the file only if that column is used."""
    is_used = {
        "cargo": bool(asked.capacity),
        "stay": bool(asked.speed) and asked.stay is None,
        "unit": bool(asked.speed),
        "file": False,  # The line on what was read has these.
    }
    for remark in ports.remarks:
        is_fault, is_on_cargo = remark.level == "fault", remark.about == "cargo"
        if is_fault and is_used[remark.about]:
            raise InputError(remark.text)
        if is_fault and (is_on_cargo or (remark.about == "stay" and asked.stay is None)):
            what = "The cargo is" if is_on_cargo else "The stays are"
            yield Remark(remark.about, "warning", f"{what} not read. {remark.text}")
        elif is_used[remark.about] or (remark.level == "note" and is_on_cargo):
            yield remark


def log_remarks(remarks: Iterable[Remark]) -> None:
    for remark in dict.fromkeys(remarks):
        log.log(logging.INFO if remark.level == "note" else logging.WARNING, "%s", remark.text)


def remarks_of(account: Account) -> Iterator[Remark]:
    yield from (Remark("file", "warning", text) for text in account.warnings())
    if note := account.note():
        yield Remark("file", "note", note)
