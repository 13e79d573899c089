"""An arm: a solver under a name, with the settings that the arm fixes."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from feederlab.arms.solver import Solver
from feederlab.errors import InputError, suggestion
from feederlab.support.checked import Checked
from feederlab.support.digests import digest

# Names become parts of MLflow's metric names, which allow little else.
_NAME = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_-]{0,63}")


@dataclass(frozen=True, eq=False)
class Arm:
    """A named solver, with the `fixed` settings of its file, which win over those of a study."""

    name: str
    solver: Solver[Any]
    fixed: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def version(self) -> str:
        return self.solver.version()

    @cached_property
    def id(self) -> str:
        """Tells this arm from every other, also from an earlier one of the same name."""
        return digest(
            {"name": self.name, "solver": self.solver.name, "version": self.version, **self.fixed}
        )

    @cached_property
    def free(self) -> tuple[str, ...]:
        """The settings that it takes from the study."""
        return tuple(
            name
            for name, default in self.solver.defaults.items()
            if name not in self.fixed and not isinstance(default, tuple)
        )

    def used(self, shared: Mapping[str, Any]) -> dict[str, Any]:
        """The value of each of the solver's settings: the arm's, else `shared`'s, else its own."""
        return {
            name: self.fixed[name]
            if name in self.fixed
            else _like(default, shared.get(name, default))
            for name, default in self.solver.defaults.items()
        }

    def time_limit(self, shared: Mapping[str, Any]) -> float:
        """Infinite if there is none. An arm that takes none is held to the study's all the same."""
        return self.used(shared).get("time_limit", shared.get("time_limit")) or math.inf

    def settings(self, shared: Mapping[str, Any]) -> Any:
        """The same, checked, as the solver takes them."""
        asked, checked = self._latest[0]
        if asked != shared:  # Checking them anew would take as long as a small run.
            checked = self.solver.settings(self.used(shared))
            self._latest[0] = dict(shared), checked
        return checked

    @cached_property
    def _latest(self) -> list[tuple[Mapping[str, Any] | None, Any]]:
        return [(None, None)]


def _like(default: object, value: object) -> Any:
    """A value in its default's type, since one solver's integer may be another's float."""
    if type(default) is float and type(value) is int:
        return float(value)
    return int(value) if type(default) is int and type(value) is float and value % 1 == 0 else value


def check_instance(arm: Arm, instance: Any) -> None:
    try:
        arm.solver.check_instance(instance)
    except InputError as error:
        raise InputError(f"Arm {arm.name}: {error}") from None


def checked_arm(name: str, solver: Solver[Any], fixed: Mapping[str, Any]) -> Arm:
    """An arm from what a user wrote, with each value in its setting's own type."""
    if not _NAME.fullmatch(name):
        raise InputError("an arm's name may hold up to 64 letters, digits, '_' and '-'.")
    rules = solver.rules
    fixed = {solver.setting_name(key): value for key, value in fixed.items()}
    for key in fixed:
        if key not in rules:
            raise InputError(
                f"solver {solver.name} has no setting {key!r}.{suggestion(str(key), rules)} "
                f"It has: {', '.join(rules) or 'none'}."
            )
    typed = {key: rules[key].check(key, value) for key, value in fixed.items()}
    settings = Arm(name, solver, typed).settings({})  # They may tidy a value, as a brood's spaces.
    tidied = vars(settings) if isinstance(settings, Checked) else typed
    return Arm(name, solver, {key: tidied[key] for key in typed})
