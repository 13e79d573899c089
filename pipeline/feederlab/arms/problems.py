"""How a kind of problem turns what a command asks for into grids of configurations."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

# The values of each setting, of which every combination is a configuration.
Grid = dict[str, Sequence[Any]]


class BestKnown(NamedTuple):
    """An answer beats it by more than `slack`, which is what its file may have rounded away.

    `caveat` says why a better answer might be no new record.
    """

    cost: float
    slack: float = 0.0
    caveat: str = ""


class Problem(NamedTuple):
    """A part of a command's grid, with None for what does not apply.

    If it is on an input file, `grid` has that file's digest, and the last three are given.

    Attributes:
        features: What any of its instances asks of a solver.
        as_given: How the command named and read the file.
        read: Gives what the file holds. A suite's files are never all in memory.
        best_known: Gives the record of a configuration with these settings, if one is known.
    """

    grid: Grid
    features: Sequence[str] = ()
    as_given: Mapping[str, Any] = MappingProxyType({})
    read: Callable[[], Any] | None = None
    best_known: Callable[[Mapping[str, Any]], BestKnown | None] = lambda settings: None


class Problems:
    """Makes the problems of a command. By default there is one, and no file is read."""

    def files(self, grid: Grid) -> dict[str | None, bool]:
        """Each input file, and whether it is part of a suite. None is for generated instances."""
        return {None: False}

    def of(
        self, grid: Grid, path: str | None, on_command_line: frozenset[str]
    ) -> Iterator[Problem]:
        """The problems on one of `files`. `on_command_line` names the settings that were typed."""
        yield Problem(grid)

    def finish(self, on_command_line: frozenset[str]) -> None:
        """Refuse what only all of them together show to be wrong, and tell what was read."""
