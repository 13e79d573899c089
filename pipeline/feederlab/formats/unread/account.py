"""The account of a file: all that it holds beyond what was used, and what that might mean."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from feederlab.support.words import comma_list, listed

_MOST_TOLD_ONE_BY_ONE = 3
_MOST_NAMED = 30


class Unread(NamedTuple):
    """A column, a section or a header that was not used.

    Attributes:
        name: What the file calls it.
        is_a_column: Whether `name` is a heading.
        is_suspect: Whether it might be cargo, a time or a limit.
        rule: The rule that it states, if it is one, such as "time windows".
        advice: A sentence on how to have it read or kept.
        kept_by: A setting that keeps the rule at this value, and at any lower one.
    """

    name: str
    is_a_column: bool = False
    is_suspect: bool = False
    rule: str = ""
    advice: str = ""
    kept_by: tuple[str, float] | None = None


@dataclass(frozen=True)
class Account:
    """Whatever it does not list was used, or is known to be harmless, as a file's title is."""

    entries: tuple[Unread, ...] = ()

    @property
    def unread(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(entry.name for entry in self.entries))

    @property
    def suspect(self) -> tuple[str, ...]:
        """What of `unread` might be cargo, a time or a limit, and is not known to be a rule."""
        return tuple(entry.name for entry in self.entries if entry.is_suspect and not entry.rule)

    @property
    def ignored(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(entry.rule for entry in self.entries if entry.rule))

    def with_more(self, *entries: Unread) -> "Account":
        return Account((*self.entries, *entries))

    def under(self, limits: Mapping[str, float]) -> "Account":
        """The account without the rules that these values of settings keep."""

        def is_kept(entry: Unread) -> bool:
            return entry.kept_by is not None and limits[entry.kept_by[0]] <= entry.kept_by[1]

        return Account(tuple(entry for entry in self.entries if not is_kept(entry)))

    def warnings(self) -> Iterator[str]:
        if stating := [entry for entry in self.entries if entry.rule]:
            rules = listed(self.ignored, most=len(self.ignored))
            text = f"{_not_read(stating)}, so the result need not keep {rules}."
            yield " ".join(
                [text, *dict.fromkeys(entry.advice for entry in stating if entry.advice)]
            )
        suspects = [entry for entry in self.entries if entry.is_suspect and not entry.rule]
        might_be = "might be cargo, a time or a limit."
        if len(suspects) > _MOST_TOLD_ONE_BY_ONE:
            yield f"{_not_read(suspects)}, though they {might_be}"
            return
        for entry in suspects:
            yield f"{_not_read([entry])}, though it {might_be} {entry.advice}".rstrip()

    def note(self) -> str:
        """A sentence on what no warning names. It is empty if there is nothing."""
        others = [entry.name for entry in self.entries if not (entry.is_suspect or entry.rule)]
        return f"Not read: {comma_list(others)}." if others else ""


def _not_read(entries: list[Unread]) -> str:
    names = comma_list([repr(e.name) if e.is_a_column else e.name for e in entries], _MOST_NAMED)
    if not all(entry.is_a_column for entry in entries):
        return f"Not read: {names}"
    return f"The columns {names} are not read" if entries[1:] else f"Column {names} is not read"


def without(rules: Sequence[str]) -> str:
    """The words that every result has where rules of its file are left out."""
    return f"without {listed(rules, most=len(rules))}"
