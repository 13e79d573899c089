"""Positions for ports that have none: by their name in UN/LOCODE, where that is certain."""

import re
from collections.abc import Mapping

import numpy as np

from feederlab.errors import InputError
from feederlab.formats.listing import folded
from feederlab.formats.positions.degrees import position, split_position
from feederlab.formats.positions.locodes import codes_named, look_up
from feederlab.geography.sphere import arc
from feederlab.networks.files.description import OPEN, POSITIONS, Part, Question

_MOST_APART_NM = 1500  # from the nearest other port


def draft_positions(part: Part, given: Mapping[str, str]) -> None:
    names, axes = part.having("port"), part.having(*POSITIONS[1:])
    candidates, known = {}, []
    for row in part.frame.rows[:200] if names else ():
        name = row.cell(names[0].place)
        listed = look_up("".join(row.cell(column.place) for column in part.having("code")))
        known += [listed.position] if listed else []
        if given.get(name, OPEN) != OPEN:
            part.positions[name] = given[name]
        elif name and not (listed or any(row.cell(column.place) for column in axes)):
            codes = codes_named(name) or codes_named(re.sub(r"\s*\(.*", "", name))
            cells = set(map(folded, row.cells))
            at_home = {
                code: port
                for code, port in codes.items()
                if {folded(port.country), folded(code[:2])} & cells
            }
            candidates[name] = at_home or codes
    known += [
        port.position for codes in candidates.values() if len(codes) == 1 for port in codes.values()
    ]
    for name, codes in candidates.items():
        miles = [
            np.sort(arc(np.array(port.position), np.array(known)))[1:2]
            for port in codes.values()
            if known
        ]
        if len(codes) == 1 and miles[0].size and miles[0][0] < _MOST_APART_NM:
            part.positions[name] = min(codes)
        else:
            choices = [*codes, "its UN/LOCODE, or its latitude and longitude"]
            found = ", ".join(f"{code} in {port.country}" for code, port in codes.items())
            doubt = f"The port has no position{f', and may be {found}' if found else ''}."
            part.positions[name] = Question(doubt, choices)


def point_at(answer: str) -> tuple[float, float]:
    """The longitude and the latitude of a UN/LOCODE, or of a text such as "53.5, 8.6"."""
    try:
        return port.position if (port := look_up(answer)) else position(*split_position(answer))
    except ValueError:
        raise InputError(
            f"the position {answer!r} is no UN/LOCODE of the offline list, and no latitude and "
            "longitude such as 53.54, 8.58."
        ) from None
