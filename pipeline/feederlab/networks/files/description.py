"""How a case is read: which sheet is which table, and which column is which field in which unit.

Guessing drafts a description, the user's YAML file corrects it, and reading follows it alone.
"""

import dataclasses
import os
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from feederlab.errors import InputError, suggestion
from feederlab.formats.opening import error_context, on_guessed_encodings, open_text
from feederlab.formats.quantities.units import Unit
from feederlab.networks.files.layouts import ROWS, Frame
from feederlab.networks.files.sources import Sheet
from feederlab.networks.files.vocabulary import NO_FIELD, Field, match, tables
from feederlab.support.words import comma_list, listed

SUFFIXES = (".yaml", ".yml")
NEEDED = ("ports", "demand", "fleet")
POSITIONS = ("code", "latitude", "longitude", "x", "y", "position")  # fields of the ports
PLACES = ("port", *POSITIONS)
OPEN, UNREAD = "?", "unread"
UNIT = "unit"  # a column that gives the figures of its row their unit
ADDED, AVERAGED, ONLY = "added", "averaged", "only"  # what becomes of rows that differ in a column
FOR_ALL_ROWS = "for all rows"

_KEYS = ("source", "services", "currency", "exchange", "options", "sheets")
_KEYS_OF_A_SHEET = ("table", "layout", "header", "columns", FOR_ALL_ROWS, "positions")
_MOST_BYTES = 2**20


class Question(NamedTuple):
    """An open question. Each of its `choices` could take the place of the ? in the YAML file."""

    text: str
    choices: Sequence["Column | str"]

    def __str__(self) -> str:
        choices = list(dict.fromkeys(map(str, self.choices)))
        return f"{self.text} Answer with {' | '.join(choices)}"


@dataclass
class Column:
    """One column of a sheet.

    Attributes:
        heading: What the description calls it, which no other column of its sheet is called.
        place: Its place in the sheet's frame.
        role: The name of its field, or what else is done with it.
        units: By the name of their dimension.
        is_given: Whether the user has said what its role is.
        has_a_given_unit: Whether the user has said what its unit is.
        assumed: The dimensions in which nothing names its unit.
    """

    heading: str
    place: int
    role: str = UNREAD
    field: Field = NO_FIELD
    units: Mapping[str, Unit] = dataclasses.field(default_factory=dict)
    question: Question | None = None
    is_given: bool = False
    has_a_given_unit: bool = False
    assumed: Sequence[str] = ()

    def __str__(self) -> str:
        if not self.field.dimensions:
            return self.role
        dimensions = [each.name for each in self.field.dimensions if each.name != "scale"]
        unnamed = {"currency": "money", "cargo": "unit"}
        names = (self.units[d].name if d in self.units else unnamed.get(d) for d in dimensions)
        scale = self.units["scale"].name if "scale" in self.units else ""
        unit = f"{scale} {'/'.join(filter(None, names))}".strip()
        at = f" at {self.units['at'].size:g} knots" if "at" in self.units else ""
        return f"{self.role} in {unit}{at}" if unit else self.role

    def ask(self, text: str, *choices: "Column | str") -> None:
        if not (self.is_given or self.question):
            self.question = Question(text, choices)

    def ask_of_its_unit(self, text: str, *choices: "Column | str") -> None:
        """A further doubt adds its choices to the first."""
        if not self.has_a_given_unit:
            first, earlier = self.question or (text, ())
            self.question = Question(first, [*earlier, *choices])


@dataclass
class Part:
    """One sheet. While it is in question, `table` is that as which its columns are drafted."""

    frame: Frame
    table: str = UNREAD
    layout: str = ROWS
    header: Sequence[int] = ()
    columns: list[Column] = dataclasses.field(default_factory=list)
    for_all_rows: dict[str, str | Question] = dataclasses.field(default_factory=dict)
    positions: dict[str, str | Question] = dataclasses.field(default_factory=dict)
    question: Question | None = None
    is_given: bool = False

    @property
    def sheet(self) -> Sheet:
        return self.frame.sheet

    def heading(self, column: Column) -> str:
        return self.frame.heading(column.place)

    def cells(self, column: Column) -> list[str]:
        return self.frame.cells(column.place)

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    @property
    def figures(self) -> list[Column]:
        return [column for column in self.columns if column.field.unit]


@dataclass
class Description:
    """How a case is read. `exchange` has what one of each other currency is worth in its own."""

    source: Path
    parts: list[Part]
    services: Path | None = None
    options: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    currency: str | Question = ""  # It is empty where nothing names one.
    exchange: dict[str, float | Question] = dataclasses.field(default_factory=dict)
    cargo: Unit | None = None

    @property
    def read(self) -> list[Part]:
        """The sheets that are read as a table."""
        return [part for part in self.parts if part.table != UNREAD]

    def figures_in(self, unit: str) -> list[tuple[Part, Column]]:
        """The columns whose field is measured in "money" or in "cargo"."""
        return [(part, c) for part in self.parts for c in part.figures if unit in c.field.unit]

    def of(self, table: str) -> list[Part]:
        return [part for part in self.parts if part.table == table]

    def on_encodings(self) -> list[str]:
        """Sentences on the encodings that were guessed."""
        sheets = (part.sheet for part in self.read)
        return on_guessed_encodings({Path(s.place).name: s.guessed_encoding for s in sheets})

    def questions(self) -> list[str]:
        """The open questions, each after what it is about."""
        asked: list[tuple[str, object]] = [("currency", self.currency)]
        asked += [(f"exchange, {code}", rate) for code, rate in self.exchange.items()]
        for part in self.parts:
            sheet = part.sheet.label
            asked += [(sheet, part.question)]
            asked += [(f"{sheet}, column {c.heading!r}", c.question) for c in part.columns]
            for name, value in (*part.for_all_rows.items(), *part.positions.items()):
                asked.append((f"{sheet}, {name}", value))
        return [f"{about}: {each}" for about, each in asked if isinstance(each, Question)]

    def as_mapping(self, folder: Path) -> dict[str, Any]:
        """The description as the YAML file in `folder` has it."""
        paths = {"source": self.source, "services": self.services}
        content = {key: os.path.relpath(path, folder) for key, path in paths.items() if path}
        sheets = {part.sheet.name: _entry_of(part) for part in self.parts}
        rest = {"currency": self.currency, "exchange": self.exchange, "options": self.options}
        return content | {key: value for key, value in rest.items() if value} | {"sheets": sheets}

    def as_yaml(self, folder: Path) -> str:
        advice = (
            "# How feederlab reads this case. Put an answer in the place of each ?, and correct\n"
            "# what is wrong. Then give this file to `feederlab check`, `price` or `design`.\n"
        )
        return advice + "".join(f"{line}\n" for line in _lines(self.as_mapping(folder)))


def _entry_of(part: Part) -> Any:
    if part.table == UNREAD:
        return part.question or UNREAD
    own = (column for column in part.columns if not column.heading.endswith(FOR_ALL_ROWS))
    entry = {
        "table": part.question or part.table,
        "layout": part.layout,
        "header": ", ".join(map(str, part.header)) or "none",
        "columns": {column.heading: column.question or str(column) for column in own},
        FOR_ALL_ROWS: part.for_all_rows,
        "positions": part.positions,
    }
    left_out = ("layout", "header") if part.table == "distances" else ()
    return {key: value for key, value in entry.items() if value and key not in left_out}


def _lines(content: Mapping[str, Any]) -> Iterator[str]:
    """PyYAML writes no comments, and each question is one."""
    for key, value in content.items():
        if isinstance(value, Question):
            yield from textwrap.wrap(str(value), 92, initial_indent="# ", subsequent_indent="# ")
        plain = "0" if isinstance(value, Question | Mapping) else value
        plain = int(plain) if str(plain).isdecimal() else plain
        text = yaml.safe_dump({key: plain}, allow_unicode=True, width=10**6).rstrip()
        if isinstance(value, Mapping):
            yield from text.removesuffix(" 0").splitlines()
            yield from (f"  {line}" for line in _lines(value))
        else:
            yield from (
                text[:-1] + f'"{OPEN}"' if isinstance(value, Question) else text
            ).splitlines()


def answers_in(path: Path) -> dict[str, Any]:
    """What the user's YAML file says, without what it leaves open. All values are texts."""
    with error_context(path), open_text(path, None) as file:
        try:
            text = file.read(_MOST_BYTES).replace(f": {OPEN}\n", f': "{OPEN}"\n')
            content = _mapping(yaml.load(text, yaml.BaseLoader), "it", _KEYS)
        except yaml.YAMLError as error:
            raise InputError(f"it is no YAML file: {' '.join(str(error).split())}") from None
        if not isinstance(content.get("source"), str):
            raise InputError("it needs a source, which is the workbook or the folder.")
        for key in ("exchange", "options"):
            content[key] = _texts(content.get(key), key)
        sheets = content["sheets"] = _mapping(content.get("sheets"), "sheets")
        for name, entry in sheets.items():
            entry = {"table": entry} if isinstance(entry, str) else entry
            entry = _mapping(entry, f"sheet {name!r}", _KEYS_OF_A_SHEET)
            inner = {k: _texts(entry.pop(k), k) for k in _KEYS_OF_A_SHEET[3:] if k in entry}
            sheets[name] = {k: v for k, v in _texts(entry, name).items() if v != OPEN} | inner
        _texts({key: content.get(key, "") for key in ("services", "currency")}, "it")
    for key in (key for key in ("source", "services") if content.get(key)):
        content[key] = Path(os.path.normpath(path.parent / Path(content[key]).expanduser()))
    if Path(content["source"]).suffix.lower() in SUFFIXES:
        raise InputError(f"{path}: its source must be a workbook or a folder.")
    return content


def _mapping(value: Any, what: str, keys: Sequence[str] = ()) -> dict[str, Any]:
    if value and not isinstance(value, dict):
        raise InputError(f"{what} must have a line `name: value` for each of its entries.")
    if keys and (other := next((key for key in value or () if key not in keys), None)):
        raise InputError(
            f"{what} has the key {other!r}.{suggestion(other, keys)} It may have {listed(keys)}."
        )
    return dict(value or {})


def _texts(value: object, what: str) -> dict[str, str]:
    entries = _mapping(value, what).items()
    if nested := [key for key, entry in entries if not isinstance(entry, str)]:
        raise InputError(f"in {what}, {nested[0]!r} must have one value on its line.")
    return {key: entry.strip() or OPEN for key, entry in entries}


def parse_answer(column: Column, answer: str, table: str) -> tuple[str, Field, dict[str, Unit]]:
    """The role, the field and the units in an answer such as "volume in FFE/year"."""
    fields = tables()[table].fields
    role, _, unit = answer.partition(" ")
    if (role == ONLY and unit) or answer in (UNREAD, UNIT, ADDED, AVERAGED):
        return answer, NO_FIELD, {}
    if role not in fields:
        raise InputError(
            f"column {column.heading!r} is given as {answer!r}."
            f"{suggestion(role, [*fields, UNREAD])} It may be {comma_list([UNREAD, *fields], 30)}."
        )
    found = match(f" {unit}", fields[role], is_a_mark=True)
    if found.left:
        usual = Column("", 0, role, fields[role], fields[role].usual_units)
        raise InputError(
            f"column {column.heading!r} is given as {answer!r}, where {' '.join(found.left)!r} is "
            f"no unit of {role}. Write it as in: {usual}."
        )
    return role, fields[role], {"scale": Unit("", "one"), **found.units} if unit else {}
