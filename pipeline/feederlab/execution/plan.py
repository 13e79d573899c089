"""Which runs a study still lacks."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from feederlab.solvers.arm import Arm
from feederlab.solvers.interface import Solver
from feederlab.sweeps.configuration import Configuration
from feederlab.sweeps.sweep import Seeds, Sweep


@dataclass(frozen=True, eq=False)
class Batch:
    """Trials of one configuration. `attempts` counts the actors that died while solving them."""

    configuration: Configuration
    arms: tuple[Arm, ...]
    seeds: Seeds
    attempts: int = 0

    @property
    def weight(self) -> int:
        """A guess at the work, in no unit. A GA's iterations grow about as the ports do."""
        return len(self.seeds) * len(self.arms) * self.configuration.settings["n_ports"]


def solvers_of(work: Iterable[Batch]) -> list[Solver[Any]]:
    return list(dict.fromkeys(arm.solver for batch in work for arm in batch.arms))


def missing(sweeps: Iterable[Sweep], stored: Mapping[str, Seeds]) -> Iterator[Batch]:
    """The runs that are not stored, each once, even where configurations share it."""
    covered = dict(stored)
    for sweep in sweeps:
        for configuration in sweep.configurations:
            lacking = {}
            for arm in sweep.arms:
                key, seeds = configuration.key(arm), sweep.seeds
                if key in covered:
                    seeds = seeds[~np.isin(seeds, covered[key])]
                if len(seeds):
                    lacking[arm.id] = arm, seeds
                    covered[key] = np.append(covered[key], seeds) if key in covered else seeds
            yield from _by_arms(configuration, list(lacking.values()))


def _by_arms(configuration: Configuration, lacking: list[tuple[Arm, Seeds]]) -> Iterator[Batch]:
    """Put together the arms that lack the same seeds, so that they share each instance."""
    while lacking:
        seeds = lacking[0][1]
        alike = [own is seeds or np.array_equal(own, seeds) for _, own in lacking]
        arms = tuple(arm for (arm, _), same in zip(lacking, alike, strict=True) if same)
        yield Batch(configuration, arms, seeds)
        lacking = [one for one, same in zip(lacking, alike, strict=True) if not same]
