"""What every solver is to the rest of feederlab."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from feederlab.errors import InputError
from feederlab.problem.instance import CAPACITY, HOURS, LONGEST, Instance
from feederlab.problem.route import Route
from feederlab.solvers.solution import Solution
from feederlab.support.checked import Checked, Rule, rules
from feederlab.support.defaults import defaults

if TYPE_CHECKING:
    from feederlab.solvers.user.code import Code

S = TypeVar("S")

# The paper's cost of a unit past d_max [42], for solvers that have no penalty of their own.
PAPER_PENALTY = 100.0

ALL_FEATURES = (CAPACITY, HOURS, LONGEST)


@dataclass(frozen=True)
class NoSettings(Checked):
    """For a solver that has none."""


class Isolation(Enum):
    """When a solver runs in a child process, where a crash costs only its own run.

    With `run_timeout`, every solver does.
    """

    NEVER = auto()
    ON_RAY = auto()
    ALWAYS = auto()


class Solver(ABC, Generic[S]):
    """A solver with its settings, version and limits.

    Its module is imported to check a config, so Numba and other heavy libraries are imported
    inside `warm` and `solve`.

    Attributes:
        name: What an arm's file calls it.
        Settings: A dataclass of checked fields. Each becomes a key of the config and a column.
        max_ports: The largest instance that it takes, if it has a limit of its own.
        features: What it takes beyond d_max and a fleet. It refuses an instance with any other.
        count: Its setting for a count of iterations, which may be null beside a time_limit.
        notes: What its user should be told, once.
        gains_from_cores: Whether `solve` runs it on every core under a time limit, for the best.
        if_it_finds_no_route: The option that `solve` then advises.
    """

    name: str
    Settings: type = NoSettings
    max_ports: int | None = None
    features: tuple[str, ...] = ()
    count = ""
    isolation = Isolation.NEVER
    notes: tuple[str, ...] = ()
    gains_from_cores = False
    if_it_finds_no_route = "--solver best"

    @abstractmethod
    def version(self) -> str:
        """Changes whenever the same input may give another result."""

    @abstractmethod
    def solve(
        self, instance: Instance, settings: S, stream: int, *, detail: bool = False
    ) -> Solution:
        """Solve with the 64-bit random seed `stream`. `detail` never changes the result."""

    def warm(self) -> None:
        """Compile or load all that `solve` needs, outside the clock. Cheap when repeated."""

    def close(self) -> None:
        """Called after its last run in this process."""

    def source(self) -> "Code | None":
        """The user's files that it is made of, if it is not all feederlab's."""
        return None

    def definition(self) -> dict[str, Any]:
        """The keys of an arm's file that choose this solver, beside the files of `source`."""
        return {"solver": self.name}

    def setting_name(self, key: str) -> str:
        """The setting that a key of an arm's file stands for."""
        return key

    def check(self, n_ports: int, settings: S) -> None:
        """Raise InputError unless it can take this many ports with these settings."""
        if self.max_ports and n_ports > self.max_ports:
            raise InputError(
                f"n_ports={n_ports} is too many for solver {self.name}, which takes up to "
                f"{self.max_ports} ports. Use best instead."
            )

    def check_features(self, asked: Iterable[str]) -> None:
        """Raise InputError unless it keeps each of these limits and objectives."""
        if lacking := [feature for feature in asked if feature not in self.features]:
            raise InputError(
                f"Solver {self.name} does not take {' or '.join(lacking)}. Use best instead."
            )

    def unused(self, settings: S) -> set[str]:
        """Those of its settings that can make no difference, given the others."""
        return set()

    def fitness(self, route: Route, settings: S) -> float:
        """The penalised length that it minimises."""
        return route.fitness(PAPER_PENALTY)

    def planners_choice(self, instance: Instance) -> "Solver[Any]":
        """The solver that `feederlab solve` runs when it is asked for this one."""
        return self

    def planner_settings(self, instance: Instance, time_limit: float | None) -> dict[str, Any]:
        """Where `feederlab solve`, which has one route to find, departs from the defaults."""
        return {"time_limit": time_limit}

    @property
    def rules(self) -> Mapping[str, Rule]:
        """What each of its settings allows."""
        return rules(self.Settings)

    @property
    def defaults(self) -> Mapping[str, Any]:
        """Each of its settings with its default, which is None if an arm's file must give it."""
        return _defaults(self.Settings)

    def settings(self, values: Mapping[str, Any]) -> S:
        """Checked settings, as `solve` takes them."""
        return self.Settings(**values)


@lru_cache(maxsize=64)
def _defaults(settings: type) -> dict[str, Any]:
    known = defaults()
    return {
        name: rule.check(name, known[name]) if name in known else None
        for name, rule in rules(settings).items()
    }
