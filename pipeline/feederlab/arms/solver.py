"""What every solver is to the rest of feederlab."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from feederlab.arms.results import penalised_cost
from feederlab.arms.solution import Solution
from feederlab.errors import InputError
from feederlab.support.checked import Checked, Rule, rules

if TYPE_CHECKING:
    from feederlab.arms.user.code import Code

S = TypeVar("S")


@dataclass(frozen=True)
class NoSettings(Checked):
    """The settings of a solver that has none."""


class Isolation(Enum):
    """When a solver runs in a child process, where a crash costs only its own run.

    With `run_timeout`, every solver does.
    """

    NEVER = auto()
    ON_RAY = auto()
    ALWAYS = auto()


class Solver(ABC, Generic[S]):
    """A solver with its settings, version and limits.

    Its module is imported to check a config, so it imports Numba and other heavy libraries lazily.

    Attributes:
        name: What an arm's file calls it.
        Settings: A dataclass of checked fields. Each becomes a key of the config and a column.
        features: Those of an instance's `features` that it can keep. It refuses any other.
        count: Its setting for a count of iterations, which may be null beside a time_limit.
        notes: What its user should be told, once.
        seconds_to_compile: About what its first `warm` on a machine takes, if it has compiled code.
        gains_from_cores: Whether a planner gets the best of a run on every core.
        shows_convergence: Whether a report solves a quick run again, to draw its history.
        inspects_instances: Whether `check_instance` may refuse one.
        needs_the_original: Whether its instances must carry the file that they were read from.
        without_a_clock: What a time limit means for it, if that is none of its settings.
        if_it_refuses: The advice that follows a refusal.
        if_it_finds_nothing: The option that a planner is then advised to try.
    """

    name: str
    Settings: type = NoSettings
    features: tuple[str, ...] = ()
    count = ""
    isolation = Isolation.NEVER
    notes: tuple[str, ...] = ()
    seconds_to_compile = 0
    gains_from_cores = False
    shows_convergence = False
    inspects_instances = False
    needs_the_original = False
    without_a_clock = "ends by its own rule, so the time limit does not apply"
    if_it_refuses = ""
    if_it_finds_nothing = "--solver best"

    @abstractmethod
    def version(self) -> str:
        """Changes whenever the same input may give another result."""

    @abstractmethod
    def solve(self, instance: Any, settings: S, stream: int, *, detail: bool = False) -> Solution:
        """Solve with the 64-bit random seed `stream`. `detail` never changes the result."""

    def for_arm(self, fixed: Mapping[str, Any], config_dir: Path) -> "Solver[S]":
        """The solver of an arm's file that fixes these settings, in a user's config folder."""
        return self

    def warm(self) -> None:
        """Compile or load all that `solve` needs, outside the clock. Cheap when repeated."""

    def warm_fully(self) -> None:
        """Also compile what only some instances need, which `solve` keeps out of its seconds."""
        self.warm()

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

    def had_users_code(self, version: str) -> bool:
        """Whether the runs that are stored under this version took any code of a user's."""
        return False

    def check(self, size: int, settings: S) -> None:
        """Raise InputError unless it can take an instance of this size with these settings."""

    def check_instance(self, instance: Any) -> None:
        """Raise InputError unless it can take this one. It is asked before any work."""

    def check_features(self, asked: Iterable[str]) -> None:
        """Raise InputError unless it keeps each of these limits and objectives."""
        if lacking := [feature for feature in asked if feature not in self.features]:
            raise InputError(
                f"Solver {self.name} does not take {' or '.join(lacking)}.{self.if_it_refuses}"
            )

    def unused(self, settings: S) -> set[str]:
        """The names of the settings that can make no difference, given the others."""
        return set()

    def fitness(self, outcome: Any, settings: S) -> float:
        """The penalised cost that it minimises."""
        return penalised_cost(outcome)

    def planners_choice(self, instance: Any) -> "Solver[Any]":
        """The solver that runs when a planner asks for this one."""
        return self

    def planner_settings(self, instance: Any, time_limit: float | None) -> dict[str, Any]:
        """The settings in which `solve`, with one answer to find, departs from the defaults."""
        return {"time_limit": time_limit}

    @property
    def rules(self) -> Mapping[str, Rule]:
        """What each of its settings allows."""
        return rules(self.Settings)

    @property
    def defaults(self) -> Mapping[str, Any]:
        """The default of each setting, which is None if an arm's file must give it."""
        return _defaults(self.Settings)

    def settings(self, values: Mapping[str, Any]) -> S:
        """Checked settings, as `solve` takes them."""
        return self.Settings(**values)


@lru_cache(maxsize=64)
def _defaults(settings: type) -> dict[str, Any]:
    return {
        name: None if (default := rule.default(name)) is None else rule.check(name, default)
        for name, rule in rules(settings).items()
    }
