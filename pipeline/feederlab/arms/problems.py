"""How a kind of problem turns what a command asks for into grids of configurations."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

# The values of each setting, of which every combination is a configuration.
Grid = dict[str, Sequence[Any]]


class BestKnown(NamedTuple):
    """A record. An answer beats it by more than `slack`, which its file may have rounded away.

    Attributes:
        caveat: Why a better answer might be no new record.
        source: The file that it is from, and the column if that is a table.
        is_given: Whether the user named that file, which otherwise lay beside the instance.
        counts: What is known of its answer's counts, such as {"feeders": 8}. An answer with more
            is no new record.
    """

    cost: float
    slack: float = 0.0
    caveat: str = ""
    source: str = ""
    is_given: bool = False
    counts: Mapping[str, int] = MappingProxyType({})


class RecordsGiven(NamedTuple):
    """What a command says of records: `best_known`, `best_known_column` and `published`."""

    table: str | None
    column: str | None
    published: str | None = None


class FileNotes(NamedTuple):
    """What goes with every result on an input file. All are empty for most files.

    Attributes:
        unread: Each column, section and header that was not used.
        suspect: Those of them that might have changed the problem.
        ignored: Each rule of the file that is not kept.
        impossible: Why the problem provably has no feasible answer.
        no_record: Why a record beside the file is not used.
    """

    unread: tuple[str, ...] = ()
    suspect: tuple[str, ...] = ()
    ignored: tuple[str, ...] = ()
    impossible: str = ""
    no_record: str = ""

    @classmethod
    def together(cls, notes: Collection["FileNotes"]) -> "FileNotes":
        """Merge the notes of files that hold the same instance, as far as they were read."""

        def union(name: str) -> tuple[str, ...]:
            return tuple(dict.fromkeys(text for each in notes for text in getattr(each, name)))

        def first(name: str) -> str:
            return next(filter(None, (getattr(each, name) for each in notes)), "")

        return cls(
            unread=union("unread"),
            suspect=union("suspect"),
            ignored=union("ignored"),
            impossible=first("impossible"),
            no_record=first("no_record"),
        )


class Examined(NamedTuple):
    """What is known of a configuration on a file before any work."""

    best_known: BestKnown | None = None
    notes: FileNotes = FileNotes()


class Problem(NamedTuple):
    """A part of a command's grid, with None for what does not apply.

    If it is on an input file, `grid` has that file's digest, and the last three are given.

    Attributes:
        features: What any of its instances asks of a solver.
        as_given: How the command named and read the file.
        read: Gives what the file holds. A suite's files are never all in memory.
        examine: Gives the record and the notes of a configuration with these settings.
    """

    grid: Grid
    features: Sequence[str] = ()
    as_given: Mapping[str, Any] = MappingProxyType({})
    read: Callable[[], Any] | None = None
    examine: Callable[[Mapping[str, Any]], Examined] = lambda settings: Examined()


class Problems(ABC):
    """Makes the problems of a command."""

    @abstractmethod
    def files(self, grid: Grid) -> dict[str | None, bool]:
        """Each input file, and whether it is part of a suite. None is for generated instances."""

    @abstractmethod
    def of(
        self, grid: Grid, path: str | None, on_command_line: frozenset[str]
    ) -> Iterator[Problem]:
        """The problems on one of `files`. `on_command_line` names the settings that were typed."""

    @abstractmethod
    def changed(self, grid: Grid, source: Any, typed: frozenset[str]) -> Iterator[Grid]:
        """A stored grid in which the `typed` settings have new values, as `of` would give it.

        `source` is the study's copy of its file, if it has one.
        """

    @abstractmethod
    def finish(self, on_command_line: frozenset[str]) -> None:
        """Refuse what only all of them together show to be wrong, and tell what was read."""
