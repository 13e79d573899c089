"""A grid of configurations with its seeds and arms, as planned and as study.yaml keeps it."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from feederlab.sweeps.configuration import Configuration, VersionedArm
from feederlab.sweeps.settings import DEFAULTS, SETTINGS

Seeds = NDArray[np.int64]

CONFIGURATION = (*SETTINGS, "ports_digest")


@dataclass(frozen=True, eq=False)
class Sweep:
    """Every combination of `values`, each with every seed and arm."""

    values: Mapping[str, Sequence[Any]]
    seed_ranges: tuple[range, ...]
    arms: tuple[VersionedArm, ...]

    @property
    def size(self) -> int:
        return math.prod(map(len, self.values.values()))

    @cached_property
    def seeds(self) -> Seeds:
        return np.concatenate(
            [own.start + own.step * np.arange(len(own), dtype=np.int64) for own in self.seed_ranges]
        )

    @cached_property
    def configurations(self) -> list[Configuration]:
        axes = [self.values.get(name, [DEFAULTS.get(name)]) for name in CONFIGURATION]
        rows = itertools.product(*axes)
        return [Configuration(dict(zip(CONFIGURATION, row, strict=True))) for row in rows]

    def plain(self) -> dict[str, Any]:
        """Settings that are None by default, and here, are left out."""
        settings = {
            name: own[0] if len(own) == 1 else list(own)
            for name in CONFIGURATION
            if list(own := self.values.get(name, [None])) != [None]
            or DEFAULTS.get(name) is not None
        }
        seeds = [{"first": r[0], "last": r[-1], "step": r.step} for r in self.seed_ranges]
        return {"settings": settings, "seeds": seeds, "arms": [arm.plain() for arm in self.arms]}

    @classmethod
    def from_plain(cls, plain: Mapping[str, Any]) -> "Sweep":
        return cls(
            {k: v if isinstance(v, list) else [v] for k, v in plain["settings"].items()},
            tuple(range(r["first"], r["last"] + 1, r["step"]) for r in plain["seeds"]),
            tuple(map(VersionedArm.from_plain, plain["arms"])),
        )


def as_ranges(seeds: Iterable[int]) -> tuple[range, ...]:
    """The seeds, each once and ascending, as few ranges."""
    if isinstance(seeds, range):
        return (seeds if seeds.step > 0 else seeds[::-1],)
    ranges: list[range] = []
    for seed in sorted(set(seeds)):
        last = ranges[-1] if ranges else range(0)
        if len(last) == 1 or (last and seed - last[-1] == last.step):
            ranges[-1] = range(last.start, seed + 1, seed - last[-1])
        else:
            ranges.append(range(seed, seed + 1))
    return tuple(ranges)
