"""Which columns of a port list hold cargo and stays. Where two could be the one, it asks."""

from collections.abc import Mapping, Sequence
from typing import Literal

from feederlab.errors import InputError
from feederlab.formats.quantities.headings import are_parts_of_a_whole, meaning_of
from feederlab.formats.tables.named_columns import naming

Topic = Literal["cargo", "stay"]

# The columns that are added up for each of deliver, collect and stay.
Chosen = Mapping[str, Sequence[int]]

ROLES: dict[Topic, tuple[str, ...]] = {"cargo": ("deliver", "collect"), "stay": ("stay",)}
IN_WORDS = {"deliver": "cargo to deliver", "collect": "cargo to collect", "stay": "stay"}


def choose_columns(
    topic: Topic, headings: Sequence[str], free: Sequence[int], told: Chosen
) -> Chosen:
    """Those that the user has `told`, and for the other roles those of `free` that are certain."""
    meanings = {column: meaning_of(headings[column]) for column in free}

    def headed(role: str) -> list[int]:
        return [c for c, found in meanings.items() if found and found[:2] == (role, True)]

    def are_one(columns: Sequence[int]) -> bool:
        return are_parts_of_a_whole([headings[column] for column in columns])

    def listed(columns: Sequence[int]) -> str:
        return ", ".join(repr(headings[column]) for column in columns)

    chosen = {}
    for role in ROLES[topic]:
        found = told.get(role) or headed(role)
        if role not in told and not are_one(found):
            each = " or ".join(_options({role: [column]}, headings) for column in found)
            raise InputError(
                f"several columns may hold the {IN_WORDS[role]} ({listed(found)}). Choose with "
                f"{each}, or add them with {_options({role: found}, headings)}."
            )
        if found:
            chosen[role] = found
    # Beside both directions, a column of plain TEU is their sum.
    plain = headed("cargo") if topic == "cargo" and len(chosen) < 2 else []
    if not plain or told.keys() & ROLES[topic]:
        return chosen
    if chosen or not are_one(plain):
        raise InputError(
            f"{listed(plain)} may be cargo to deliver or to collect. Choose with --deliver-column "
            "and --collect-column."
        )
    return {"deliver": plain}


def advice_on(column: int, headings: Sequence[str], chosen: Chosen) -> str:
    """How to have a further column read, without losing any that is read now."""
    meaning = meaning_of(headings[column]) if column < len(headings) else None
    if meaning is None:
        return (
            "To read it, name it with --deliver-column, --collect-column or --stay-column, along "
            "with any column that is read for that now."
        )
    topic: Topic = "stay" if meaning.role == "stay" else "cargo"
    of_the_topic = {role: chosen[role] for role in ROLES[topic] if role in chosen}
    ways = []
    for role in ROLES[topic] if meaning.role == "cargo" else [meaning.role]:
        what = f"more of the {IN_WORDS[role]}" if role in chosen else f"the {IN_WORDS[role]}"
        options = _options(of_the_topic | {role: [*chosen.get(role, ()), column]}, headings)
        ways.append(f"If it is {what}, add {options}.")
    return " ".join(ways)


def _options(chosen: Chosen, headings: Sequence[str]) -> str:
    return " ".join(naming(f"--{role}-column", found, headings) for role, found in chosen.items())
