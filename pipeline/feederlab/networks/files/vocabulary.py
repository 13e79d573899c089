"""The tables of a case and their fields, from vocabulary.yaml, and which field a heading names."""

import math
import re
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from feederlab.formats.quantities import units
from feederlab.formats.quantities.statements import stated_in, terms_of
from feederlab.formats.quantities.units import Dimension, Unit

# The words of a field's `unit`. Money and cargo are in the case's own units.
_DIMENSIONS = {
    "money": units.CURRENCY,
    "cargo": units.CARGO,
    "week": units.PERIOD,
    "day": units.PERIOD,
    "t": units.MASS,
    "m": units.DEPTH,
    "hours": units.TIME,
    "days": units.TIME,
    "knots": units.SPEED,
    "nm": units.DISTANCE,
}
_AT_A_SPEED = re.compile(r"(?i)(\d\d?(?:[.,]\d+)?)\s*(?:kn|kts?|knots)\b")


class Field(NamedTuple):
    """A column that a table may have.

    Attributes:
        unit: The words of the unit that the model has it in, such as money and day.
        default: The value where none is given.
        most: Above this, figures that name no unit are likely in another one.
    """

    name: str
    names: tuple[frozenset[str], ...]
    words: frozenset[str]
    unit: tuple[str, ...]
    is_needed: bool
    default: Any
    most: float
    help: str

    def __bool__(self) -> bool:
        return bool(self.name)

    @property
    def dimensions(self) -> list[Dimension]:
        own = [_DIMENSIONS[word] for word in self.unit if word in _DIMENSIONS]
        return [units.SCALE, *own] if "money" in self.unit or "week" in self.unit else own

    @property
    def is_a_time(self) -> bool:
        return self.dimensions == [units.TIME]

    @property
    def usual_units(self) -> dict[str, Unit]:
        """The unit of each dimension in which the model has one unit for all cases."""
        words = (word for word in self.unit if word not in ("money", "cargo", "number"))
        return {_DIMENSIONS[word].name: _DIMENSIONS[word].units[word] for word in words}


NO_FIELD = Field("", (), frozenset(), (), False, None, math.inf, "")  # of an unread column


class Table(NamedTuple):
    fields: Mapping[str, Field]
    told_by: Sequence[set[str]]
    asked: Sequence[frozenset[str]]
    help: str


class Match(NamedTuple):
    """A heading read as that of `field`. It is certain if it has a name and nothing is `left`."""

    field: Field
    length_of_name: int
    units: Mapping[str, Unit]
    left: list[str]


@cache
def vocabulary() -> dict[str, Any]:
    return yaml.safe_load(Path(__file__).with_suffix(".yaml").read_text(encoding="utf-8"))


@cache
def _synonyms() -> dict[str, str]:
    listed = vocabulary()["synonyms"].items()
    return {other.strip('"'): word for word, others in listed for other in others.split()}


def words_in(text: str) -> frozenset[str]:
    """A text's terms, with one word for all of its synonyms."""
    return frozenset(_synonyms().get(term, term) for term in terms_of(text))


def with_synonyms(words: frozenset[str]) -> frozenset[str]:
    return words.union(other for other, word in _synonyms().items() if word in words)


@cache
def phrases(text: str) -> list[frozenset[str]]:
    return [words_in(phrase) for phrase in text.split(",") if phrase]


@cache
def tables() -> dict[str, Table]:
    def field(name: str, entry: Mapping[str, Any]) -> Field:
        names = [words_in(name), *phrases(entry["names"])]
        beside = words_in(f"{entry.get('beside', '')} {vocabulary()['anywhere']}")
        return Field(
            name=name,
            names=tuple(names),
            words=with_synonyms(beside),
            unit=tuple(entry["unit"].split("/")) if "unit" in entry else (),
            is_needed="default" not in entry,
            default=entry.get("default"),
            most=entry.get("most", math.inf),
            help=entry.get("help", ""),
        )

    return {
        name: Table(
            fields={name: field(name, entry) for name, entry in table["fields"].items()},
            told_by=[set(group.split()) for group in table["told_by"]],
            asked=phrases(table.get("asked", "")),
            help=table["help"],
        )
        for name, table in vocabulary()["tables"].items()
    }


@lru_cache(maxsize=2**14)
def match(heading: str, field: Field, is_a_mark: bool = False) -> Match:
    """A mark is what stands around a number, or the unit that a description gives."""
    at = _AT_A_SPEED.search(heading) if field.name == "fuel_per_day" else None
    text = heading.replace(at[0], "") if at else heading
    text = re.sub(r"(?i)^min(?![a-z])", "minimum", text)
    text = re.sub(r"(?i)(?<![\d.])14 ?m?t\b", "14", text)  # as in "TEU at 14t"
    words = words_in(text)
    names = [name for name in field.names if name <= words]
    name = max(names, key=len, default=frozenset())
    stated = stated_in(terms_of(text), field.dimensions)
    left = stated.left_over(field.words | with_synonyms(name.union(*names)))
    if field.name == "port":  # A service may have a column for each call.
        left = [term for term in left if not term.isdecimal()]
    if at:
        stated.units["at"] = Unit(at[1], "knots", float(at[1].replace(",", ".")))
    if field.name == "volume" and period_of_a_date(heading) and not is_a_mark:
        left = [term for term in left if not (term.isdecimal() or period_of_a_date(term))]
        return Match(field, len(name) or 1, stated.units, left)
    return Match(field, len(name), stated.units, left)


def period_of_a_date(text: str) -> Unit | None:
    """The period for which a text such as "Jan 2027", "Q1" or "wk 12" stands."""
    terms = set(terms_of(text))
    periods = ["month"] if terms.intersection(units.MONTHS.split()) else []
    periods += [period for period in ("week", "month", "quarter") if f"dated{period}" in terms]
    return units.PERIOD.units[periods[0]] if periods else None


@lru_cache(maxsize=4096)
def matches(heading: str, table: str) -> list[Match]:
    """The fields whose name it has. If some are certain, only the best of those."""
    every = (match(heading, field) for field in tables()[table].fields.values())
    found = sorted((m for m in every if m.length_of_name), key=lambda m: -m.length_of_name)
    certain = [m for m in found if not m.left]
    return [m for m in certain if m.length_of_name == certain[0].length_of_name] or found


def yes_or_no(cell: str) -> bool | None:
    """None if it says neither."""
    says = {word: a == "yes" for a in ("yes", "no") for word in vocabulary()[f"says_{a}"].split()}
    return says.get(cell.casefold())


def is_a_price_of_fuel(remark: str) -> bool:
    return bool(re.search(vocabulary()["price_of_fuel"], remark.casefold()))
