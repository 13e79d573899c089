"""The settings of a user's solver: their names, and their rules from a default or an annotation."""

import inspect
import math
import re
from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any, NamedTuple

from feederlab.arms.columns import column_names
from feederlab.arms.kind import Kind
from feederlab.arms.solver import Solver
from feederlab.errors import InputError
from feederlab.support import secrets
from feederlab.support.checked import Rule, is_number, positive, rule_of
from feederlab.support.defaults import PIPELINE, defaults_in, groups_in

SUFFIX = "_setting"
_CHOICES = ("problem", "study", "arms", "hydra")  # keys that have no default in conf/

_TIME_LIMIT = rule_of(positive())


def is_of_the_pipeline(name: str) -> bool:
    return name in {*defaults_in(PIPELINE), *groups_in(PIPELINE), *_CHOICES}


def is_a_key(kind: Kind, name: str) -> bool:
    """Whether the config has it for something other than a solver."""
    is_of_the_kind = name in kind.settings or name == kind.time_per_size
    return is_of_the_kind or (is_of_the_pipeline(name) and name != "time_limit")


def is_a_column(kind: Kind, name: str) -> bool:
    """Whether it is taken by a column, but free as a key of the config."""
    return bool(column_names(kind).fullmatch(name)) and not is_a_key(kind, name)


def type_of(default: object, annotation: object) -> type | None:
    words = set(re.findall(r"\w+", str(annotation)))
    if isinstance(default, list | tuple):
        return tuple if all(isinstance(item, str | int | float) for item in default) else None
    if isinstance(default, bool | str):
        return type(default)
    if default is None:
        named = (usual for usual in (float, int, bool, str) if usual.__name__ in words)
        return next(named, float if annotation is inspect.Parameter.empty else None)
    if is_number(default):
        return int if isinstance(default, Integral) and "float" not in words else float
    return None


def rule_for(stored_as: type, optional: bool) -> Rule:
    def is_whole(value: Any) -> bool:
        return is_number(value) and abs(value) < 2**63 and value == math.floor(value)

    tests = {
        bool: (lambda value: isinstance(value, bool), "true or false"),
        int: (is_whole, "a whole number, as its default is (for fractions, write that as 1.0)"),
        float: (lambda value: is_number(value) and not math.isnan(value), "a number"),
        str: (lambda value: isinstance(value, str) and "\0" not in value, "a text"),
        tuple: (lambda value: type_of(value, None) is tuple, "a list of numbers or texts"),
    }
    return Rule(stored_as, *tests[stored_as], optional)


class _Declared(NamedTuple):
    """A setting under the `name` that the user's code has for it."""

    name: str
    type: type
    default: Any


class UserSolver(Solver[dict[str, Any]]):
    """A solver whose settings are declared by its code or its arm's file, and not in conf/.

    A setting whose name is taken, such as `iterations`, is stored as `iterations_setting`.
    """

    def __init__(self, kind: Kind, name: str) -> None:
        self.kind, self.name = kind, name
        self._declared: dict[str, _Declared] = {}
        self._concealed = secrets.CONCEALED  # so that it travels to the workers

    def declare(
        self, given: str, default: object, annotation: object = inspect.Parameter.empty
    ) -> None:
        """Add a setting, unless its default is an object that no config could give."""
        refusal = f"{given} cannot be a setting of a solver."
        if given == "seed":
            raise InputError(f"{refusal} Draw from rng, or from {{seed}} in a program.")
        if given in self.kind.attributes:
            raise InputError(f"{refusal} The instance has {given}.")
        if (stored_as := type_of(default, annotation)) is None:
            return
        shared = _TIME_LIMIT if given == "time_limit" else self.kind.solver_settings.get(given)
        if shared and (stored_as, shared.type) == (int, float):
            stored_as = float
        is_taken = (
            is_a_key(self.kind, given)
            or is_a_column(self.kind, given)
            or (shared and shared.type is not stored_as)
        )
        default = rule_for(stored_as, optional=True).check(given, default)
        self._declared[given + SUFFIX if is_taken else given] = _Declared(given, stored_as, default)

    def check_features(self, asked: Iterable[str]) -> None:
        """Accept any feature: the check of the answers tells whether the solver keeps it."""

    @property
    def rules(self) -> Mapping[str, Rule]:
        return {
            name: _TIME_LIMIT if name == "time_limit" else rule_for(own.type, own.default is None)
            for name, own in self._declared.items()
        }

    @property
    def defaults(self) -> Mapping[str, Any]:
        return {name: own.default for name, own in self._declared.items()}

    def setting_name(self, key: str) -> str:
        return next((name for name, own in self._declared.items() if own.name == key), key)

    def settings(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The checked settings, by the names that the user's code knows them by."""
        rules, checked = self.rules, {}
        for name, value in values.items():
            own_name = self._declared[name].name
            checked[own_name] = self._revealed(rules[name].check(own_name, value))
        return checked

    def _revealed(self, value: object) -> Any:
        try:
            return secrets.revealed(value, self._concealed)
        except KeyError as variable:
            raise InputError(
                f"A study keeps no secret. Set the variable {variable} to the value that it had."
            ) from None
