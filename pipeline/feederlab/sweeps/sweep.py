"""A grid of configurations, with its seeds and arms."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from feederlab.arms.arm import Arm
from feederlab.arms.kind import Kind
from feederlab.sweeps.configuration import Configuration
from feederlab.sweeps.settings import shared_defaults

Seeds = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Sweep:
    """Every combination of `values`, each with every seed and arm.

    A setting of the problem that is left out does not apply. One of a solver has its default.
    `as_given` has the input file and its options as the command gave them, and is not stored.
    If it is `raced`, its seeds are only a budget.
    """

    kind: Kind
    values: Mapping[str, Sequence[Any]]
    seed_ranges: tuple[range, ...]
    arms: tuple[Arm, ...]
    as_given: Mapping[str, Any] = field(default_factory=dict)
    raced: bool = False

    @cached_property
    def seeds(self) -> Seeds:
        return np.concatenate(
            [
                span.start + span.step * np.arange(len(span), dtype=np.int64)
                for span in self.seed_ranges
            ]
        )

    @cached_property
    def axes(self) -> dict[str, Sequence[Any]]:
        """The values of every setting, those that were left out included."""
        usual = dict.fromkeys(self.kind.settings) | shared_defaults(self.kind, self.arms)
        axes = {**{name: [value] for name, value in usual.items()}, **self.values}
        digest = self.kind.files.digest_setting
        axes[digest] = axes.pop(digest, [None])  # It comes last.
        return axes

    @property
    def file(self) -> str | None:
        """The name of its input file. A sweep has at most one."""
        return self.axes.get(self.kind.files.setting, [None])[0]

    @property
    def file_digest(self) -> str | None:
        return self.axes[self.kind.files.digest_setting][0]

    @property
    def is_on_a_whole_file(self) -> bool:
        """Whether each of its instances is a file, and so the same for every seed."""
        return bool(self.file) and all(
            self.kind.files.is_whole(c.settings) for c in self.configurations
        )

    @property
    def largest_size(self) -> int:
        return max(self.values.get(self.kind.size_setting, [1]))

    @cached_property
    def configurations(self) -> list[Configuration]:
        rows = itertools.product(*self.axes.values())
        return [Configuration(self.kind, dict(zip(self.axes, row, strict=True))) for row in rows]


def arms_by_id(sweeps: Iterable[Sweep]) -> dict[str, Arm]:
    """Each arm once, however many of the sweeps have it."""
    return {arm.id: arm for sweep in sweeps for arm in sweep.arms}


def aligned(sweeps: Sequence[Sweep], earlier: Sequence[Sweep]) -> list[Sweep]:
    """Take over each earlier value that differs from one of these by rounding alone.

    So 0.3 finds the runs of a study that holds 0.30000000000000004, and solves none again.
    """
    known: dict[str, set[Any]] = defaultdict(set)
    given: dict[str, dict[Any, None]] = defaultdict(dict)
    for sweep in earlier:
        for name, values in sweep.values.items():
            known[name].update(values)
    for sweep in sweeps:
        for name, values in sweep.values.items():
            given[name] |= dict.fromkeys(values)
    taken = {
        name: dict(zip(axis, as_known(axis, known[name]), strict=True))
        for name, axis in given.items()
    }
    return [
        replace(
            sweep,
            values={
                n: list(dict.fromkeys(map(taken[n].get, axis))) for n, axis in sweep.values.items()
            },
        )
        for sweep in sweeps
    ]


def as_known(values: Iterable[Any], known: Iterable[Any]) -> list[Any]:
    """The values, each float replaced by a known one that differs in its last bits alone."""
    floats = {value for value in known if isinstance(value, float)}
    by_digits = {f"{value:.14g}": value for value in sorted(floats)}
    return [
        by_digits.get(f"{value:.14g}", value)
        if isinstance(value, float) and value not in floats
        else value
        for value in values
    ]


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


def without(seeds: Seeds, others: Seeds | None) -> Seeds:
    if others is None:
        return seeds
    return seeds[:0] if np.array_equal(seeds, others) else seeds[~np.isin(seeds, others)]
