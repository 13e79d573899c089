"""Dataclass fields that know what they allow, so that settings check themselves when built."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Any

from feederlab.errors import InputError


@dataclass(frozen=True)
class Rule:
    """What one setting allows: the type it is stored as, a test, and the test in words."""

    kind: type
    accepts: Callable[[Any], bool]
    allowed: str
    optional: bool = False

    def check(self, name: str, value: Any) -> Any:
        """Return `value` as the setting's own type, so that 3 and 3.0 are one value."""
        if value is None and self.optional:
            return None
        if not self.accepts(value):
            shown = "null" if value is None else repr(value)
            also = ", or null" if self.optional else ""
            raise InputError(f"{name}={shown} is not allowed: it must be {self.allowed}{also}.")
        return float(value) + 0.0 if self.kind is float else self.kind(value)  # -0.0 is 0.0


def _setting(default: Any, kind: type, accepts: Callable[[Any], bool], allowed: str) -> Any:
    return field(default=default, metadata={"rule": Rule(kind, accepts, allowed, default is None)})


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def whole(default: int | None, low: int, high: int, *, optional: bool = False) -> Any:
    """A whole number from `low` to `high`."""

    def accepts(value: Any) -> bool:
        if not (_is_number(value) and low <= value <= high):
            return False
        return isinstance(value, Integral) or value == math.floor(value)

    allowed = f"a whole number from {low:,} to {high:,}"
    rule = Rule(int, accepts, allowed, optional or default is None)
    return field(default=default, metadata={"rule": rule})


def number(default: float | None, low: float, high: float) -> Any:
    """A number from `low` to `high`."""
    allowed = f"a number from {low:,} to {high:,}"
    return _setting(default, float, lambda v: _is_number(v) and low <= v <= high, allowed)


def positive(default: float | None) -> Any:
    """A number above zero; infinity means no limit."""
    return _setting(default, float, lambda v: _is_number(v) and v > 0, "a number above 0")


def choice(default: str | None, *options: str) -> Any:
    """One of a few words."""
    return _setting(default, str, lambda v: v in options, "one of " + ", ".join(options))


def text(default: str | None) -> Any:
    """A name or a path. Numbers pass too, since ports and columns may be called by one."""

    def accepts(value: Any) -> bool:
        is_text = isinstance(value, str) and value != "" and "\0" not in value
        return is_text or _is_number(value) or hasattr(value, "__fspath__")

    return _setting(default, str, accepts, "a non-empty text")


def flag(default: bool) -> Any:
    """True or false."""
    return _setting(default, bool, lambda v: isinstance(v, bool), "true or false")


def rules(settings: type) -> dict[str, Rule]:
    """The rule of each checked field of a dataclass."""
    return {f.name: f.metadata["rule"] for f in fields(settings) if "rule" in f.metadata}


class Checked:
    """Base of frozen dataclasses whose fields come from this module."""

    def __post_init__(self) -> None:
        for name, rule in rules(type(self)).items():
            object.__setattr__(self, name, rule.check(name, getattr(self, name)))
