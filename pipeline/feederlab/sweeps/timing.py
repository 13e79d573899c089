"""Runs at equal time: a limit by an instance's size, and no count of iterations before it."""

import math
from collections.abc import Iterator, Sequence

from feederlab.arms.arm import Arm
from feederlab.arms.kind import Kind
from feederlab.arms.problems import Grid
from feederlab.errors import InputError


def with_time_limits(
    kind: Kind, grid: Grid, rates: Sequence[float | None], arms: Sequence[Arm], is_a_suite: bool
) -> Iterator[Grid]:
    """`grid` has only those settings of solvers that the user gave.

    `rates` are the values of `kind.time_per_size`.
    """
    limits = grid.get("time_limit", [None])
    if any(rates) and any(limits):
        raise InputError(
            f"time_limit and {kind.time_per_size} are both set: a study takes one or the other."
        )
    if any(rates) and not any("time_limit" in arm.free for arm in arms):
        raise InputError(
            f"{kind.time_per_size} is not allowed here: no arm takes its time_limit from the study."
        )
    by_clock = {arm.solver.count: [None] for arm in arms if arm.solver.count in arm.free} | grid
    if None in rates:
        yield by_clock if is_a_suite and all(limits) and math.inf not in limits else grid
    if any(rates):
        for size in grid[kind.size_setting]:
            seconds = [float(f"{rate * size:.12g}") for rate in rates if rate]
            yield by_clock | {kind.size_setting: [size], "time_limit": seconds}
