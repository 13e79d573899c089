"""One point of a sweep, and what identifies the runs that belong to it."""

import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from feederlab.checked import rules
from feederlab.problem import layouts
from feederlab.problem.instance import Instance, paper_d_max
from feederlab.problem.ports import Ports
from feederlab.solvers.arm import Arm
from feederlab.solvers.registry import SOLVERS
from feederlab.solvers.settings import SolverSettings

SOLVER_SETTINGS = tuple(rules(SolverSettings))

# What decides an instance, beside the seed. A file counts by what was read, not by its name.
_PROBLEM = (
    *("n_ports", "d_max_factor", "d_max", "max_feeders", "layout", "layout_clusters"),
    *("layout_scatter", "hub_position", "hub", "ports_digest"),
)


def digest(*parts: Any) -> str:
    """A short name for plain data. Stored studies rely on it never changing."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class VersionedArm:
    """An arm with the version of its solver: all that tells its runs from another arm's."""

    arm: Arm
    version: str

    @classmethod
    def current(cls, arm: Arm) -> "VersionedArm":
        return cls(arm, SOLVERS[arm.solver].version())

    @classmethod
    def from_plain(cls, plain: Mapping[str, Any]) -> "VersionedArm":
        fixed: dict[str, Any] = {
            k: tuple(v) if isinstance(v, list) else v for k, v in plain.items()
        }
        name, solver, version = (fixed.pop(key) for key in ("name", "solver", "version"))
        return cls(Arm(name, solver, fixed), version)

    def plain(self) -> dict[str, Any]:
        fixed = {k: list(v) if isinstance(v, tuple) else v for k, v in self.arm.fixed.items()}
        return {"name": self.arm.name, "solver": self.arm.solver, "version": self.version, **fixed}

    @cached_property
    def id(self) -> str:
        return digest(self.plain())


@dataclass(frozen=True, eq=False)
class Configuration:
    """`settings` has every setting and `ports_digest`; those that do not apply are None."""

    settings: Mapping[str, Any]

    def _set(self, names: tuple[str, ...]) -> dict[str, Any]:
        return {name: self.settings[name] for name in names if self.settings[name] is not None}

    @cached_property
    def problem(self) -> str:
        return digest(self._set(_PROBLEM))

    @cached_property
    def id(self) -> str:
        return digest(self.problem, self._set(SOLVER_SETTINGS))

    @property
    def solver_settings(self) -> SolverSettings:
        return SolverSettings(**{name: self.settings[name] for name in SOLVER_SETTINGS})

    def used_by(self, arm: Arm) -> dict[str, Any]:
        """The solver settings that decide this arm's results."""
        values = {**self.settings, **arm.fixed}
        return {name: values[name] for name in SOLVERS[arm.solver].uses}

    def key(self, of: VersionedArm) -> str:
        """With the seed, this identifies a run. Settings that the arm ignores are not in it."""
        used = {name: value for name, value in self.used_by(of.arm).items() if value is not None}
        return digest(self.problem, of.arm.name, of.arm.solver, of.version, used)

    def ports(self, seed: int, source: Ports | None) -> Ports:
        """The ports of one trial. `source` is what the ports file held, if there is one."""
        own = self.settings
        n_ports, layout, scatter = own["n_ports"], own["layout"], own["layout_scatter"]
        rng = np.random.default_rng([n_ports, seed])
        if source is not None:
            keep_hub = own["hub"] is not None
            ports = layouts.drawn_from(rng, n_ports, source, keep_hub) if layout else source
        elif layout == "clusters":
            ports = layouts.at_points(
                layouts.clusters(rng, n_ports, own["layout_clusters"], scatter)
            )
        elif layout == "coast":
            ports = layouts.at_points(layouts.coast(rng, n_ports, scatter))
        else:
            ports = layouts.at_points(layouts.uniform(rng, n_ports))
        return layouts.with_hub(ports, own["hub_position"])

    def instance(self, ports: Ports) -> Instance:
        factor, max_feeders = self.settings["d_max_factor"], self.settings["max_feeders"]
        d_max = self.settings["d_max"] or math.inf
        if factor is not None and factor < math.inf:
            d_max = paper_d_max(ports.distance, factor, max_feeders)
        return Instance(ports.distance, d_max, max_feeders)
