"""Which runs a study still lacks."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from feederlab.arms.arm import Arm
from feederlab.sweeps.configuration import Configuration
from feederlab.sweeps.sweep import Seeds, Sweep, without


class Task(NamedTuple):
    """A batch as a worker gets it: the arms by their id, since it has their code already."""

    configuration: Configuration
    arms: tuple[str, ...]
    seeds: Seeds


@dataclass(frozen=True, eq=False)
class Batch:
    """Trials of one configuration.

    Attributes:
        crashes: The node of each actor that crashed while solving them.
        skipped: The ids of those of `arms` that are no longer tried.
    """

    configuration: Configuration
    arms: tuple[Arm, ...]
    seeds: Seeds
    crashes: tuple[str, ...] = ()
    skipped: tuple[str, ...] = ()

    @property
    def weight(self) -> int:
        """A guess at the work, in no unit. A GA's iterations grow about as the size does."""
        return len(self.seeds) * len(self.arms) * self.configuration.size

    @property
    def task(self) -> Task:
        tried = tuple(arm.id for arm in self.arms if arm.id not in self.skipped)
        return Task(self.configuration, tried, self.seeds)


class Work(NamedTuple):
    """The batches to solve, the ids of the arms with a stored run, and the study's settings."""

    batches: Sequence[Batch]
    working: Sequence[str] = ()
    settings: Sequence[str] = ()

    @property
    def trials(self) -> int:
        return sum(len(batch.seeds) for batch in self.batches)

    @property
    def is_timed(self) -> bool:
        """Whether a clock ends any of its runs."""
        return any(
            (arm.used(batch.configuration.settings).get("time_limit") or math.inf) < math.inf
            for batch in self.batches
            for arm in batch.arms
        )


def plan_work(
    sweeps: Sequence[Sweep], earlier: Sequence[Sweep], stored: Mapping[str, Seeds]
) -> Work:
    """What `sweeps` lack. `earlier` are all sweeps of the study."""
    batches = list(missing(sweeps, stored))
    working = [
        arm.id
        for arm in arms_of(batches)
        if any(
            configuration.key(arm) in stored
            for sweep in (earlier if stored else ())
            if any(other.id == arm.id for other in sweep.arms)
            for configuration in sweep.configurations
        )
    ]
    return Work(batches, working, settings_of(earlier))


def settings_of(sweeps: Iterable[Sweep]) -> list[str]:
    return sorted({name for sweep in sweeps for arm in sweep.arms for name in arm.solver.defaults})


def arms_of(work: Iterable[Batch]) -> list[Arm]:
    return list({arm.id: arm for batch in work for arm in batch.arms}.values())


def missing(sweeps: Iterable[Sweep], stored: Mapping[str, Seeds]) -> Iterator[Batch]:
    """The runs that are not stored, each once, even where configurations share it."""
    covered = dict(stored)
    for sweep in sweeps:
        for configuration in sweep.configurations:
            lacking = {}
            for arm in sweep.arms:
                key = configuration.key(arm)
                seeds = without(sweep.seeds, covered.get(key))
                if len(seeds):
                    lacking[arm.id] = arm, seeds
                    covered[key] = np.append(covered[key], seeds) if key in covered else seeds
            yield from _by_arms(configuration, list(lacking.values()))


def _by_arms(configuration: Configuration, lacking: list[tuple[Arm, Seeds]]) -> Iterator[Batch]:
    """Put together the arms that lack the same seeds, so that they share each instance."""
    while lacking:
        seeds = lacking[0][1]
        alike = [arm_seeds is seeds or np.array_equal(arm_seeds, seeds) for _, arm_seeds in lacking]
        arms = tuple(arm for (arm, _), same in zip(lacking, alike, strict=True) if same)
        yield Batch(configuration, arms, seeds)
        lacking = [item for item, same in zip(lacking, alike, strict=True) if not same]
