"""Counts by name as one text, such as "Coaster:2+Feeder:5", so that they fit in one setting."""

import re
from collections.abc import Mapping

_MEMBER = re.compile(r"(.+?):([0-9]{1,9})(?:\+(?=.)|$)")


def joined(members: Mapping[str, int]) -> str:
    return "+".join(f"{name}:{count}" for name, count in members.items())


def members_of(text: str | None) -> dict[str, int]:
    """The counts in a text. There are none unless all of it has that form, with each name once."""
    found = list(_MEMBER.finditer(text or ""))
    members = {match[1]: int(match[2]) for match in found}
    is_whole = "".join(match[0] for match in found) == text
    return members if is_whole and len(members) == len(found) else {}
