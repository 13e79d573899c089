"""One point of a sweep, and what identifies the runs that belong to it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from feederlab.digests import digest
from feederlab.problem import layouts
from feederlab.problem.instance import Instance, paper_d_max
from feederlab.problem.ports import Ports
from feederlab.solvers.arm import Arm
from feederlab.sweeps.settings import PROBLEM

# All other settings of a configuration are those of solvers.
OF_THE_PROBLEM = (*PROBLEM, "ports_digest")

# What decides an instance, beside the seed. A file counts by what was read, not by its name.
_OF_AN_INSTANCE = (
    *("n_ports", "d_max_factor", "d_max", "max_feeders", "layout", "layout_clusters"),
    *("layout_scatter", "hub_position", "hub", "ports_digest"),
)


def _without_nulls(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in settings.items() if value is not None}


@dataclass(frozen=True, eq=False)
class Configuration:
    """`settings` has those of the problem and of the solvers; None where one does not apply."""

    settings: Mapping[str, Any]

    @cached_property
    def problem(self) -> str:
        """Configurations that agree in this have the same instance for each seed."""
        return digest(_without_nulls({name: self.settings[name] for name in _OF_AN_INSTANCE}))

    @cached_property
    def id(self) -> str:
        of_solvers = {k: v for k, v in self.settings.items() if k not in OF_THE_PROBLEM}
        return digest(self.problem, _without_nulls(of_solvers))

    def key(self, arm: Arm) -> str:
        """With the seed, this identifies a run. Settings that the arm ignores are not in it."""
        used = _without_nulls(arm.used(self.settings))
        return digest(self.problem, arm.name, arm.solver.name, arm.version, used)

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
        return Instance(ports.distance, d_max, max_feeders, ports.coordinates)
