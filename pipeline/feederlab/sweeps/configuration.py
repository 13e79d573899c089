"""One point of a sweep, and what identifies the runs that belong to it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from feederlab.problem import layouts
from feederlab.problem.constraints import Terms, instance_on
from feederlab.problem.instance import Instance, paper_d_max
from feederlab.problem.ports import Ports, euclidean
from feederlab.solvers.arm import Arm
from feederlab.support.checked import rules
from feederlab.support.digests import digest
from feederlab.sweeps.settings import PROBLEM

# All other settings of a configuration are those of solvers.
OF_THE_PROBLEM = (*PROBLEM, "ports_digest")
_NOT_OF_A_SOLVER = {*OF_THE_PROBLEM, "time_per_port"}  # which is read off time_limit

# What decides an instance, beside the seed. A file counts by what was read, not by its name.
_OF_AN_INSTANCE = (
    *(name for name, rule in PROBLEM.items() if not rule.facts.only_says_how_to_read),
    "ports_digest",
)
# Instances that need no other settings than these can be made many at a time.
_OF_BARE_POINTS = {
    "n_ports",
    "d_max_factor",
    "d_max",
    "max_feeders",
    "layout",
    "layout_clusters",
    "layout_scatter",
    "hub_position",
}

_CARGO_STREAM = 1  # Cargo has a stream of its own, so that the ports lie where they do without it.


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
        of_solvers = {k: v for k, v in self.settings.items() if k not in _NOT_OF_A_SOLVER}
        return digest(self.problem, _without_nulls(of_solvers))

    def key(self, arm: Arm) -> str:
        """With the seed, this identifies a run. Settings that the arm ignores are not in it."""
        used = _without_nulls(arm.used(self.settings))
        return digest(self.problem, arm.name, arm.solver.name, arm.version, used)

    def ports(self, seed: int, source: Ports | None) -> Ports:
        """The ports of one trial. `source` is what the ports file held, if there is one."""
        settings = self.settings
        if source is None:
            source = layouts.at_points(self._points(seed))
        elif settings["layout"]:
            keep_hub = settings["hub"] is not None
            source = layouts.drawn_from(self._rng(seed), settings["n_ports"], source, keep_hub)
        if settings["max_deliver"] is not None:
            rng = np.random.default_rng([settings["n_ports"], seed, _CARGO_STREAM])
            source = layouts.with_cargo(
                rng, source, settings["max_deliver"], settings["max_collect"]
            )
        return layouts.with_hub(source, settings["hub_position"])

    def instance(self, ports: Ports) -> Instance:
        terms = Terms(**{name: self.settings[name] for name in rules(Terms)})
        return instance_on(ports, terms, self._limits(ports.allowed_distance[None])[0])

    def instances(self, seeds: Sequence[int], source: Ports | None) -> list[Instance]:
        """Those of many trials, which for small ones is much faster than one by one."""
        settings = self.settings
        asks_for_more = any(settings[n] for n in _OF_AN_INSTANCE if n not in _OF_BARE_POINTS)
        if source or asks_for_more or settings["hub_position"] != "random":
            return [self.instance(self.ports(seed, source)) for seed in seeds]
        points = np.array([self._points(seed) for seed in seeds])
        distances = euclidean(points)
        return [
            Instance(distance, d_max, settings["max_feeders"], places)
            for distance, d_max, places in zip(
                distances, self._limits(distances), points, strict=True
            )
        ]

    def _limits(self, distances: np.ndarray) -> list[float]:
        factor = self.settings["d_max_factor"]
        if factor is not None and factor < math.inf:
            return paper_d_max(distances, factor, self.settings["max_feeders"])
        return [self.settings["d_max"] or math.inf] * len(distances)

    def _rng(self, seed: int) -> np.random.Generator:
        words = [self.settings["n_ports"], seed]  # An array gives the same stream, and sooner.
        return np.random.default_rng(np.array(words, np.uint32) if seed < 2**32 else words)

    def _points(self, seed: int) -> layouts.Points:
        settings, rng = self.settings, self._rng(seed)
        if settings["layout"] == "clusters":
            count = settings["layout_clusters"]
            return layouts.clusters(rng, settings["n_ports"], count, settings["layout_scatter"])
        if settings["layout"] == "coast":
            return layouts.coast(rng, settings["n_ports"], settings["layout_scatter"])
        return layouts.uniform(rng, settings["n_ports"])
