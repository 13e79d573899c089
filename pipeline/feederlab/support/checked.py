"""Dataclass fields that know what they allow, so that settings check themselves when built.

A field that is not given takes the default of its name in conf/, unless it has one of its own.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cache
from numbers import Integral, Real
from typing import Any, TypeVar

from feederlab.errors import InputError
from feederlab.support.defaults import defaults
from feederlab.support.members import joined, members_of

T = TypeVar("T")

_NOT_GIVEN = object()


@dataclass(frozen=True)
class Option:
    """A setting as an option of the command line. A `repeatable` one gathers its values.

    In `help`, {default} stands for the default in conf/.
    """

    group: str
    help: str
    metavar: str | None = None
    repeatable: bool = False


@dataclass(frozen=True)
class Traits:
    """What the pipeline needs to know of a setting, beyond the values that it allows.

    Attributes:
        option: How a command takes it, if one does.
        only_says_how_to_read: It counts through what was read, so it is in no run's key.
        decided_by: Where these others decide its value, a label leaves it out.
        changes_with: It cannot be held fixed while one of these is compared.
        has_a_conditional_default: Whether its default applies depends on other settings.
        is_null_at_its_default: So that a study without it has the keys that it had before.
        is_prominent: It is shown even where it is not swept, as beside a failed run.
        redefines_the_cost: Costs at two of its values do not compare.
        scales_cost: The line of the cost that is proportional to it, if it changes nothing else.
            An answer is then measured once for all of its values.
        is_a_path: It names a file, whose name may hold a comma.
        is_a_name: Typed with commas it is a sweep, even where Hydra would want quotes.
    """

    option: Option | None = None
    only_says_how_to_read: bool = False
    decided_by: tuple[str, ...] = ()
    changes_with: tuple[str, ...] = ()
    has_a_conditional_default: bool = False
    is_null_at_its_default: bool = False
    is_prominent: bool = False
    redefines_the_cost: bool = False
    scales_cost: str | None = None
    is_a_path: bool = False
    is_a_name: bool = False


@dataclass(frozen=True)
class Rule:
    """What one setting allows.

    Attributes:
        type: What it is stored as.
        accepts: The test of a value.
        allowed: That test in words.
        optional: Whether null is allowed too.
        options: The words that it may be, if they are few.
        free_text: Whether it is a name or a path, in which a comma need not mean a sweep.
        own_default: Its default, if that is not in conf/ under its name.
        of_a_member: If it holds counts by name, the rule of each. A study then takes each as a key
            of its own, such as `fleet.Feeder`.
    """

    type: type
    accepts: Callable[[Any], bool]
    allowed: str
    optional: bool = False
    options: tuple[str, ...] = ()
    free_text: bool = False
    traits: Traits = field(default_factory=Traits)
    own_default: Any = _NOT_GIVEN
    of_a_member: "Rule | None" = None

    def default(self, name: str) -> Any:
        """The default of the setting `name`, which has this rule, or None."""
        return defaults().get(name) if self.own_default is _NOT_GIVEN else self.own_default

    @property
    def sweepable(self) -> bool:
        """A list is set in an arm's file alone, since in a study it would be a sweep."""
        return self.type is not tuple

    def check(self, name: str, value: Any) -> Any:
        """Return `value` as the setting's own type, so that 3 and 3.0 are one value."""
        if value is None and self.optional:
            return None
        if not self.accepts(value):
            shown = "null" if value is None else repr(value)
            also = ", or null" if self.optional else ""
            raise InputError(f"{name}={shown} is not allowed: it must be {self.allowed}{also}.")
        return float(value) + 0.0 if self.type is float else self.type(value)  # -0.0 is 0.0


def _field_with(rule: Rule) -> Any:
    return field(default=_NOT_GIVEN, metadata={"rule": rule})


def rule_of(allowed: Any) -> Rule:
    """The rule of a field that a function of this module has made."""
    return allowed.metadata["rule"]


def setting(allowed: Any, *, default: Any = _NOT_GIVEN, **traits: Any) -> Any:
    """A field from this module, such as `positive()`, with some `Traits`."""
    return _field_with(replace(rule_of(allowed), traits=Traits(**traits), own_default=default))


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def whole(low: int, high: int, *, optional: bool = False) -> Any:
    """A whole number from `low` to `high`."""

    def accepts(value: Any) -> bool:
        if not (is_number(value) and low <= value <= high):
            return False
        return isinstance(value, Integral) or value == math.floor(value)

    return _field_with(Rule(int, accepts, f"a whole number from {low:,} to {high:,}", optional))


def number(low: float, high: float, *, optional: bool = False) -> Any:
    """A number from `low` to `high`."""
    allowed = f"a number from {low:,} to {high:,}"
    return _field_with(Rule(float, lambda v: is_number(v) and low <= v <= high, allowed, optional))


def positive() -> Any:
    """A number above zero, or null. Infinity means no limit."""
    return _field_with(Rule(float, lambda v: is_number(v) and v > 0, "a number above 0", True))


def choice(*options: str, optional: bool = False) -> Any:
    """A setting that is one of a few words."""
    allowed = "one of " + ", ".join(options)
    return _field_with(Rule(str, lambda v: v in options, allowed, optional, options))


def text() -> Any:
    """A name or a path, or null. Numbers pass too, since ports and columns may be called by one."""

    def accepts(value: Any) -> bool:
        is_text = isinstance(value, str) and value != "" and "\0" not in value
        return is_text or is_number(value) or hasattr(value, "__fspath__")

    return _field_with(Rule(str, accepts, "a non-empty text", optional=True, free_text=True))


def counts_by_name(most: int, example: str) -> Any:
    """A text such as "Coaster:2+Feeder:5", or null."""
    count = rule_of(whole(0, most))

    def accepts(value: Any) -> bool:
        counts = members_of(value).values() if isinstance(value, str) else ()
        return len(counts) > 0 and all(map(count.accepts, counts))

    allowed = f"a name and a count up to {most:,}, such as {example}, or several joined by +"
    return _field_with(
        Rule(str, accepts, allowed, optional=True, free_text=True, of_a_member=count)
    )


def flag() -> Any:
    """True or false."""
    return _field_with(Rule(bool, lambda v: isinstance(v, bool), "true or false"))


def words(allowed: str) -> Any:
    """A list of one or more words."""

    def accepts(value: Any) -> bool:
        is_list = isinstance(value, list | tuple) and len(value) > 0
        return is_list and all(isinstance(word, str) for word in value)

    return _field_with(Rule(tuple, accepts, allowed))


@cache
def rules(settings: Any) -> Mapping[str, Rule]:
    """The rule of each checked field of a dataclass."""
    return {f.name: f.metadata["rule"] for f in fields(settings) if "rule" in f.metadata}


class Checked:
    """Base of frozen dataclasses whose fields come from this module."""

    def __post_init__(self) -> None:
        settings: type = type(self)
        for name, rule in rules(settings).items():
            value = getattr(self, name)
            value = rule.default(name) if value is _NOT_GIVEN else value
            option = rule.traits.option
            if option and option.repeatable and isinstance(value, list | tuple | set):
                value = "+".join(map(str, value)) or None
            elif rule.of_a_member and isinstance(value, Mapping):
                value = joined(value) or None
            object.__setattr__(self, name, rule.check(name, value))


def with_defaults(settings: Callable[..., T], values: Mapping[str, Any]) -> T:
    """Make checked settings from those of `values` that they have. None stands for a default."""
    return settings(**{n: values[n] for n in rules(settings) if values.get(n) is not None})


def with_nulls_for_defaults(
    grid: Mapping[str, Sequence[Any]], settings: Mapping[str, Rule]
) -> dict[str, list[Any]]:
    """A sweep's values of each setting that `is_null_at_its_default`, as they are stored."""
    return {
        name: list(dict.fromkeys(None if v == rule.default(name) else v for v in grid[name]))
        for name, rule in settings.items()
        if rule.traits.is_null_at_its_default
    }
