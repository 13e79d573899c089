"""A kind of problem, as the pipeline knows it. docs/explanations/source.md says how to add one."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import cache, cached_property
from pathlib import Path
from types import MappingProxyType
from typing import Any, Generic, TypeVar

from feederlab.arms.input_files import InputFiles
from feederlab.arms.problems import Grid, Problems, RecordsGiven
from feederlab.arms.programs.exchange import Exchange
from feederlab.arms.results import Metric, Outcome, Words
from feederlab.arms.solution import Solution
from feederlab.arms.solver import Solver
from feederlab.arms.user.code import Origin
from feederlab.support.checked import Rule, Traits
from feederlab.support.defaults import PIPELINE, groups_in

# A configuration's value of each setting, which is None where one does not apply.
Settings = Mapping[str, Any]
Row = dict[str, Any]

Instance = TypeVar("Instance")
Answer = TypeVar("Answer")
Checked = TypeVar("Checked", bound=Outcome)


class Kind(ABC, Generic[Instance, Answer, Checked]):
    """A kind of problem: it makes an instance, checks an answer, and shows it.

    The pipeline only passes instances and answers on. It does the same with a `source`, which is
    what a configuration's input file held, or None.

    Attributes:
        name: What `problem=` and a stored study call it.
        settings: The rules of the settings that decide an instance, with the seed.
        config: Its root in conf/.
        without_a_study: What a command that chooses no study has, if the root chooses none.
        solvers: The built-in solvers. Each is an arm, if it has a default for every setting.
        default_arms: The arms of a study that names none.
        files: How a study keeps its input files.
        columns: The type of each value that `row` gives, such as `float`, `list[int]` or a
            TypedDict.
        metrics: The columns that are averaged and compared.
        attributes: Numbers of an instance that a user's solver reads there, and cannot set.
        exchange: How a program gets an instance and gives an answer, if one can.
        report_files: The figures and tables that its own chapters of a report may write.
        description: All that it takes to read its studies, if it is a user's. They keep that.
        origin: Its code, if it is a user's and that is at hand.
        home: The config folder that it is from, if it is a user's.
    """

    name: str
    words: Words
    settings: Mapping[str, Rule]
    config = PIPELINE
    without_a_study: Mapping[str, Any] = MappingProxyType({})
    solvers: Mapping[str, Solver[Any]]
    default_arms: Sequence[str]
    files: InputFiles
    columns: Mapping[str, Any]
    metrics: tuple[Metric, ...] = ()
    attributes: tuple[str, ...] = ()
    exchange: Exchange | None = None
    report_files: tuple[str, ...] = ()
    description: Mapping[str, Any] | None = None
    origin: Origin | None = None
    home: Path | None = None

    @abstractmethod
    def instance(self, settings: Settings, seed: int, source: Any) -> Instance:
        """Make the instance of one trial. Any size is in the attribute `size_setting`.

        Its random numbers must depend on the size as well as on the seed, since verdicts count
        the trials of different sizes as independent.
        """

    @abstractmethod
    def check(self, instance: Instance, answer: Answer) -> Checked:
        """Measure an answer, trusting no solver. Raise BrokenAnswerError if it is none at all."""

    @abstractmethod
    def row(self, instance: Instance, solution: Solution, outcome: Checked | None) -> Row:
        """A run's values of `columns`. `outcome` is None without an answer that has a cost."""

    @abstractmethod
    def presentation(self) -> Any:
        """How a report shows it: a `reporting.presentation.Presentation`."""

    @abstractmethod
    def problems(self, records: RecordsGiven, out: Path | str) -> Problems:
        """What works out the problems of a command. `out` is the study's folder."""

    def is_present(self, settings: Settings) -> bool:
        """Whether these settings are of today's version of the problem."""
        return True

    def check_stored(self, description: Mapping[str, Any]) -> None:
        """Raise InputError unless it can go on with a study that has this description of it."""

    def figures(self, solution: Solution, outcome: Checked | None) -> Mapping[str, float]:
        """A run's numbers that have no column among `columns`."""
        return solution.figures

    def importable(self) -> AbstractContextManager[None]:
        """A block in which its code can be imported."""
        return self.origin.code.importable() if self.origin else nullcontext()

    def without_code(self) -> "Kind":
        """The same kind, as far as it takes to read its studies."""
        return self

    def as_printed(self, grid: Grid, on_command_line: frozenset[str]) -> Grid:
        """For `--cfg job`: with those defaults filled in that depend on other settings."""
        return grid

    def instances(
        self, settings: Settings, seeds: Sequence[int], source: Any
    ) -> Iterator[tuple[Instance, bool]]:
        """For each seed its instance, and whether that provably has no feasible answer."""
        for seed in seeds:
            yield self.instance(settings, seed, source), False

    def for_solvers(self, instance: Instance) -> Instance:
        """The form in which a solver gets an instance."""
        return instance

    @abstractmethod
    def read_only(self, instance: Instance) -> Any:
        """A copy through which a user's function cannot change the instance."""

    @abstractmethod
    def read_answer(self, given: Any) -> Answer:
        """The answer in what a user's function gave. It may raise BrokenAnswerError."""

    # What follows from all that

    @property
    def size_setting(self) -> str:
        """The setting that says how large an instance is, such as `n_ports`, or else ""."""
        return self.words.unit_of_size and f"n_{self.words.unit_of_size}s"

    @property
    def sign(self) -> int:
        """Times this, the lower of two costs is the better."""
        return -1 if self.words.maximises else 1

    @property
    def groups(self) -> list[str]:
        """The config groups whose keys are its settings, such as `layout.clusters`."""
        return [group for group in groups_in(self.config) if group in self.settings]

    @cached_property
    def problem_settings(self) -> tuple[str, ...]:
        """The names of a configuration's settings that belong to no solver."""
        return *self.settings, self.files.digest_setting

    @cached_property
    def instance_settings(self) -> tuple[str, ...]:
        """What decides an instance, beside the seed. A file counts by what was read of it."""
        deciding = (n for n, rule in self.settings.items() if not rule.traits.only_says_how_to_read)
        return *deciding, self.files.digest_setting

    @property
    def time_per_size(self) -> str:
        """The key that gives each instance a time limit by its size, such as `time_per_port`."""
        return self.words.unit_of_size and f"time_per_{self.words.unit_of_size}"

    @cached_property
    def solver_settings(self) -> Mapping[str, Rule]:
        """The settings of all built-in solvers. The ones that several share come last."""
        found = [item for solver in self.solvers.values() for item in solver.rules.items()]
        users = Counter(name for name, _ in found)
        return dict(sorted(found, key=lambda item: users[item[0]] > 1))

    @cached_property
    def solver_defaults(self) -> Mapping[str, Any]:
        """The defaults of those that a study can sweep."""
        found = {k: v for solver in self.solvers.values() for k, v in solver.defaults.items()}
        return {name: found[name] for name, rule in self.solver_settings.items() if rule.sweepable}

    def traits_of(self, name: str) -> Traits:
        """What is declared of a setting. A user's solver declares nothing."""
        file = self.files.setting
        if name == "time_limit":
            return Traits(decided_by=(file, self.size_setting, self.time_per_size))
        rule = self.settings.get(name) or self.solver_settings.get(name)
        traits = rule.traits if rule else Traits()
        if traits.only_says_how_to_read:  # Another file may have to be read in another way.
            return replace(traits, changes_with=(file, *traits.changes_with))
        return traits

    @property
    def counts(self) -> list[Metric]:
        return [metric for metric in self.metrics if metric.counts]

    @property
    def amounts(self) -> list[Metric]:
        return [metric for metric in self.metrics if not metric.counts]

    @property
    def main_measures(self) -> list[str]:
        """The columns that every table has of an arm's answers."""
        prominent = (metric.name for metric in self.metrics if metric.counts or metric.is_prominent)
        return [self.words.cost, *prominent]

    def __reduce__(self) -> tuple[Any, ...]:
        """Other processes make theirs from its class."""
        return kind_of_class, (type(self),)


@cache
def kind_of_class(kind: type[Kind]) -> Kind:
    """Always the same one, so that a process works out what follows from it only once."""
    return kind()
