"""One point of a sweep, and what identifies the runs that belong to it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from feederlab.arms.arm import Arm
from feederlab.arms.kind import Kind
from feederlab.support.digests import digest


def _without_nulls(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in settings.items() if value is not None}


@dataclass(frozen=True, eq=False)
class Configuration:
    """A value for each setting of the problem and the solvers, or None where it does not apply."""

    kind: Kind
    settings: Mapping[str, Any]

    @cached_property
    def problem(self) -> str:
        """Configurations that agree in this have the same instance for each seed."""
        deciding = {name: self.settings[name] for name in self.kind.instance_settings}
        return digest(_without_nulls(deciding))

    @cached_property
    def id(self) -> str:
        others = {*self.kind.problem_settings, self.kind.time_per_size}  # time_limit stands for it.
        of_solvers = {name: value for name, value in self.settings.items() if name not in others}
        return digest(self.problem, _without_nulls(of_solvers))

    def key(self, arm: Arm) -> str:
        """The key that, with the seed, identifies a run. It has no setting that the arm ignores."""
        used = _without_nulls(arm.used(self.settings))
        return digest(self.problem, arm.name, arm.solver.name, arm.version, used)

    @property
    def size(self) -> int:
        return self.settings[self.kind.size_setting] if self.kind.size_setting else 1

    @property
    def file(self) -> str | None:
        """The name of its input file, if it has one."""
        return self.settings.get(self.kind.files.setting)

    @property
    def file_digest(self) -> str | None:
        return self.settings[self.kind.files.digest_setting]

    def __reduce__(self) -> tuple[Any, ...]:
        """It goes with every batch, and a worker has the problem's code already."""
        return Configuration, (self.kind.without_code(), self.settings)

    def changed(self, settings: Mapping[str, Any]) -> "Configuration":
        """The same, but for these."""
        return Configuration(self.kind, {**self.settings, **settings})
