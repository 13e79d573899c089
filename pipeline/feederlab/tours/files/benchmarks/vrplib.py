"""What a VRPLIB file adds to a TSPLIB file: cargo, service times, a capacity and a fleet."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from feederlab.errors import InputError
from feederlab.formats.unread.account import Unread
from feederlab.formats.unread.rules import TIME_WINDOWS
from feederlab.support.arrays import Floats
from feederlab.support.limits import MAX_PORTS
from feederlab.tours.files.listing import Cargo

_BOTH_WAYS = "PICKUP_AND_DELIVERY_SECTION"
_ONE_VALUE = {
    "DEMAND_SECTION": "deliver",
    "LINEHAUL_SECTION": "deliver",
    "BACKHAUL_SECTION": "collect",
    "SERVICE_TIME_SECTION": "stay",
}
SECTIONS = (*_ONE_VALUE, _BOTH_WAYS)
OF_CARGO = tuple(section for section in SECTIONS if _ONE_VALUE.get(section) != "stay")

# In these, cargo goes from port to port, and the same sections mean something else.
_BETWEEN_PORTS = re.compile(r"PDP|PDTSP|TSPPD|DARP")
_NO_DEADLINE = 1e7
_OR_IGNORE = "To solve it without cargo, add --ignore-cargo."


class Read(NamedTuple):
    """`used` are the keywords that gave the cargo, and `unread` what was left of them."""

    cargo: Cargo
    used: set[str]
    unread: list[Unread]


def cargo_in(
    header: Mapping[str, str], sections: Mapping[str, Floats], names: Sequence[str], depot: int
) -> Read:
    cargo = Cargo()
    unread = []
    sources: dict[str, str] = {}  # of each role; a later keyword takes an earlier one's place
    if _BETWEEN_PORTS.search(header.get("TYPE", "")):
        return Read(cargo, used=set(), unread=[])
    for section, role in _ONE_VALUE.items():
        values = sections.get(section, np.empty(0))
        is_a_list_of_nodes = role == "collect" and values[-1:].tolist() == [-1]
        if section in header and not is_a_list_of_nodes:
            cargo.per_port[role] = _by_node(section, values, names, 1)[:, 0]
            sources[role] = section
    if _BOTH_WAYS in header:
        table = _by_node(_BOTH_WAYS, sections.get(_BOTH_WAYS, np.empty(0)), names, 6)
        _, opens, closes, stay, collect, deliver = table.T
        found = {"deliver": deliver, "collect": collect} | ({"stay": stay} if stay.any() else {})
        cargo.per_port |= found
        sources |= dict.fromkeys(found, _BOTH_WAYS)
        if opens.any() or (closes.any() and closes.min() < _NO_DEADLINE):
            unread.append(Unread(f"the time windows of {_BOTH_WAYS}", rule=TIME_WINDOWS))
    if "SERVICE_TIME" in header and (service := _amount(header, "SERVICE_TIME")):
        cargo.per_port["stay"] = np.where(np.arange(len(names)) == depot, 0.0, service)
        sources["stay"] = "SERVICE_TIME"
    used = {"SERVICE_TIME", *sources.values()}
    cargo.stay_is_distance = "stay" in cargo.per_port
    if cargo.per_port.keys() - {"stay"}:
        cargo.max_feeders = max(len(names) - 1, 1)
        if "CAPACITY" in header:
            cargo.capacity = _amount(header, "CAPACITY", above_zero=True)
            used.add("CAPACITY")
    if "VEHICLES" in header:
        if (fleet := _amount(header, "VEHICLES", above_zero=True)) % 1:
            raise InputError(f"VEHICLES {fleet:g} is not a whole number.")
        cargo.max_feeders = min(int(fleet), MAX_PORTS)
        used.add("VEHICLES")
    return Read(cargo, used, unread)


def _amount(header: Mapping[str, str], keyword: str, above_zero: bool = False) -> float:
    try:
        if 0 <= (value := float(header[keyword])) < math.inf and (value or not above_zero):
            return value
    except ValueError:
        pass
    least = "above 0" if above_zero else "from 0 up"
    raise InputError(f"{keyword} {header[keyword]!r} is not a number {least}. {_OR_IGNORE}")


def _by_node(section: str, numbers: Floats, names: Sequence[str], width: int) -> Floats:
    """A row of `width` values for each node, in the order of `names`."""
    if len(numbers) != (width + 1) * len(names):
        raise InputError(
            f"{section} has {len(numbers):,} numbers, but DIMENSION {len(names)} needs "
            f"{(width + 1) * len(names):,}: a node's number and {width} more on each line. "
            + _OR_IGNORE
        )
    rows = {f"{row[0]:.15g}": row[1:] for row in numbers.reshape(len(names), width + 1)}
    for name in names:
        if name not in rows:
            raise InputError(f"{section} has no line for node {name}. {_OR_IGNORE}")
        if rows[name].min() < 0:
            raise InputError(f"{section} has a negative number for node {name}. {_OR_IGNORE}")
    return np.array([rows[name] for name in names]) + 0.0
