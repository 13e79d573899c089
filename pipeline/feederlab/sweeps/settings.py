"""The keys of a study's config, with their types and ranges. Their defaults are in conf/."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from feederlab.errors import InputError, suggestion
from feederlab.formats.options import FileOptions
from feederlab.problem.constraints import Terms
from feederlab.solvers.arm import Arm
from feederlab.solvers.registry import built_in_defaults, built_in_rules
from feederlab.solvers.user.settings import SUFFIX, is_a_column
from feederlab.support.checked import (
    Checked,
    Facts,
    Rule,
    choice,
    flag,
    number,
    positive,
    rules,
    setting,
    text,
    whole,
)
from feederlab.support.defaults import defaults
from feederlab.support.limits import MAX_PORTS, MAX_SEED, MAX_TRIALS

# The config groups whose keys stand under the group's name.
NESTED_GROUPS = ("layout", "ray", "tracking")


@dataclass(frozen=True)
class ProblemSettings(Checked):
    """With a seed, and the content of the ports file if there is one, these give an instance."""

    n_ports: int = setting(whole(2, MAX_PORTS), decided_by=("ports",), changes_with=("ports",))
    d_max_factor: float | None = setting(
        positive(), changes_with=("ports",), has_a_conditional_default=True
    )
    # These two are declared by Terms. Here they only keep their places among the settings.
    d_max: float | None = positive()
    max_feeders: int | None = whole(1, MAX_PORTS, optional=True)
    layout: str | None = setting(
        choice("uniform", "clusters", "coast", "file", optional=True), changes_with=("ports",)
    )
    layout_clusters: int | None = setting(
        whole(1, MAX_PORTS, optional=True), decided_by=("layout",), changes_with=("layout", "ports")
    )
    layout_scatter: float | None = setting(
        number(0, 1000, optional=True), decided_by=("layout",), changes_with=("layout", "ports")
    )
    hub_position: str = setting(choice("random", "central", "edge"), changes_with=("hub",))
    ports: str | None = setting(text(), only_says_how_to_read=True)
    max_deliver: int | None = setting(
        whole(0, 10**12, optional=True), decided_by=("capacity",), has_a_conditional_default=True
    )
    max_collect: int | None = setting(
        whole(0, 10**12, optional=True), decided_by=("capacity",), has_a_conditional_default=True
    )


@dataclass(frozen=True)
class Execution(Checked):
    """Where a study runs, how far, and where it goes. None of these changes a run's result."""

    out: str | None = text()
    report: bool = flag()
    race: bool = flag()
    budget: int | None = whole(1, MAX_TRIALS, optional=True)
    run_timeout: float | None = positive()
    ray_enabled: bool = flag()
    ray_address: str | None = text()
    ray_actors: int | None = whole(1, 100_000, optional=True)
    tracking_enabled: bool = flag()
    tracking_uri: str | None = text()
    tracking_experiment: str | None = text()


@dataclass(frozen=True)
class Judging(Checked):
    """How the arms are compared. None leaves it as the study has it."""

    baseline: str | None = text()
    margin: float | None = number(0, 100, optional=True)


@dataclass(frozen=True)
class Benchmarking(Checked):
    """Neither is stored as it is: one gives each `time_limit`, and the other the records."""

    time_per_port: float | None = number(1e-6, 1e6, optional=True)
    best_known: str | None = text()


@dataclass(frozen=True)
class _Seed(Checked):
    seed: int = whole(0, MAX_SEED)


PROBLEM = {**rules(ProblemSettings), **rules(FileOptions), **rules(Terms)}
EXECUTION = rules(Execution)
JUDGING = rules(Judging)
BENCHMARKING = rules(Benchmarking)
SEED = rules(_Seed)


def facts_of(name: str) -> Facts:
    """Those of a setting of the problem or of a built-in solver. Any other has none."""
    rule = PROBLEM.get(name) or built_in_rules().get(name)
    return rule.facts if rule else Facts()


def key_of(name: str) -> str:
    """A setting's key in the config. Its name, as a column or a field, has no dot."""
    group, _, rest = name.partition("_")
    if group in NESTED_GROUPS and (name in PROBLEM or name in EXECUTION):
        return f"{group}.{rest or 'kind'}"
    plain = name.removesuffix(SUFFIX)
    return plain if plain != name and is_a_column(plain) else name


def shared_defaults(arms: Iterable[Arm]) -> dict[str, Any]:
    """The default of each solver setting, less those on which these arms' solvers disagree."""
    found: dict[str, set[Any]] = {}
    for arm in arms:
        for name in arm.free:
            found.setdefault(name, set()).add(arm.solver.defaults[name])
    choices = {name: {value} for name, value in built_in_defaults().items()}
    choices |= dict(sorted(found.items()))
    return {name: next(iter(values)) for name, values in choices.items() if len(values) == 1}


class Keys:
    """The settings that a command with these arms can give, `arms` itself aside."""

    def __init__(self, arms: Iterable[Arm] = ()) -> None:
        of_solvers, self._defaults = dict(built_in_rules()), shared_defaults(arms := list(arms))
        widest: dict[str, Rule] = {}
        for name, rule in (item for arm in arms for item in arm.solver.rules.items()):
            # Each arm checks the values again, by its own rule.
            widest[name] = rule if rule.kind is float else widest.get(name, rule)
        of_solvers |= widest
        self.of_solvers = {name: rule for name, rule in of_solvers.items() if rule.sweepable}
        self.rules: dict[str, Rule] = {
            **PROBLEM,
            **self.of_solvers,
            **BENCHMARKING,
            **JUDGING,
            **EXECUTION,
            **SEED,
        }
        self.names = {key_of(name): name for name in self.rules}
        self._of_arms = of_solvers.keys() - self.of_solvers.keys()

    def default(self, name: str) -> Any:
        return (self._defaults if name in self.of_solvers else defaults()).get(name)

    def name(self, key: str) -> str:
        if key in self.names:
            return self.names[key]
        known = [*self.names, "arms"]
        hint = suggestion(key, {*known, "study", *NESTED_GROUPS} - {key})
        if key in self._of_arms:
            hint = f" {key} is a list, which belongs in an arm's file."
        elif key == "solver":
            hint = " A study names its solvers in arms, as in arms=[mu2p,best]."
        raise InputError(
            f"There is no setting {key!r}.{hint} The settings are: {', '.join(known)}."
        )
