"""The keys of a study's config, with their types and ranges. Their defaults are in conf/."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from feederlab.arms.arm import Arm
from feederlab.arms.kind import Kind
from feederlab.arms.user.settings import SUFFIX, is_a_column
from feederlab.errors import InputError, suggestion
from feederlab.support.checked import (
    Checked,
    Rule,
    flag,
    number,
    positive,
    rule_of,
    rules,
    text,
    whole,
)
from feederlab.support.defaults import PIPELINE, groups_in
from feederlab.support.limits import MAX_SEED, MAX_TRIALS


@dataclass(frozen=True)
class Execution(Checked):
    """Where a study runs, how far, and where it goes. None of these changes a run's result."""

    out: str | None = text()
    report: bool = flag()
    race: bool = flag()
    budget: int | None = whole(1, MAX_TRIALS, optional=True)
    run_timeout: float | None = positive()
    keep_files: bool = flag()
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


EXECUTION = rules(Execution)
JUDGING = rules(Judging)
OF_RECORDS = ("best_known", "best_known_column", "published")
SEED = rule_of(whole(0, MAX_SEED))

_TIME_PER_SIZE = rule_of(number(1e-6, 1e6, optional=True))
_A_TEXT = rule_of(text())


def nested_groups(kind: Kind) -> tuple[str, ...]:
    """The config groups whose keys stand under the group's name."""
    return *kind.groups, *groups_in(PIPELINE)


def key_of(kind: Kind, name: str) -> str:
    """A setting's key in the config. Its name, as a column or a field, has no dot."""
    group, _, rest = name.partition("_")
    if (name in kind.settings or name in EXECUTION) and group in nested_groups(kind):
        return f"{group}.{rest or 'kind'}"
    plain = name.removesuffix(SUFFIX)
    return plain if plain != name and is_a_column(kind, plain) else name


def shared_defaults(kind: Kind, arms: Iterable[Arm]) -> dict[str, Any]:
    """The default of each solver setting, less those on which these arms' solvers disagree."""
    found: dict[str, set[Any]] = {}
    for arm in arms:
        for name in arm.free:
            found.setdefault(name, set()).add(arm.solver.defaults[name])
    choices = {name: {value} for name, value in kind.solver_defaults.items()}
    choices |= dict(sorted(found.items()))
    return {name: next(iter(values)) for name, values in choices.items() if len(values) == 1}


class Keys:
    """The settings that a command with these arms can give, `arms` itself aside."""

    def __init__(self, kind: Kind, arms: Sequence[Arm] = ()) -> None:
        self.kind = kind
        self._defaults = shared_defaults(kind, arms)
        widest: dict[str, Rule] = {}
        for arm in arms:
            for name, rule in arm.solver.rules.items():
                # Each arm checks the values again, by its own rule.
                widest[name] = rule if rule.type is float else widest.get(name, rule)
        of_solvers = {**kind.solver_settings, **widest}
        self.of_solvers = {name: rule for name, rule in of_solvers.items() if rule.sweepable}
        self.rules: dict[str, Rule] = {
            **kind.settings,
            **self.of_solvers,
            **({kind.time_per_size: _TIME_PER_SIZE} if kind.time_per_size else {}),
            **dict.fromkeys(OF_RECORDS, _A_TEXT),
            **JUDGING,
            **EXECUTION,
            "seed": SEED,
        }
        self.names = {key_of(kind, name): name for name in self.rules}
        self._of_arms = of_solvers.keys() - self.of_solvers.keys()

    def default(self, name: str) -> Any:
        return (
            self._defaults.get(name) if name in self.of_solvers else self.rules[name].default(name)
        )

    def key(self, name: str) -> str:
        return key_of(self.kind, name)

    def member(self, key: str) -> str:
        """The member in a key, such as "Feeder" in `fleet.Feeder`, or "" for a whole setting."""
        name, _, member = key.partition(".")
        return member if name in self.rules and self.rules[name].of_a_member else ""

    def name(self, key: str) -> str:
        if key in self.names:
            return self.names[key]
        if self.member(key):
            return key.partition(".")[0]
        known = [*self.names, "arms"]
        hint = suggestion(key, {*known, "problem", "study", *nested_groups(self.kind)} - {key})
        if key in self._of_arms:
            hint = f" {key} is a list, which belongs in an arm's file."
        elif key == "instances":
            hint = " That goes with a problem of one's own, as in problem=windows."
            hint += f" The files of {self.kind.name} go in {self.kind.files.setting}."
        elif key == "solver":
            usual = ",".join(self.kind.default_arms) or "one,another"
            hint = f" A study names its solvers in arms, as in arms=[{usual}]."
        raise InputError(
            f"There is no setting {key!r}.{hint} The settings are: {', '.join(known)}."
        )
