"""Runs at equal time: a limit by an instance's size, and no count of iterations before it."""

import math
from collections.abc import Iterator, Sequence

from feederlab.errors import InputError
from feederlab.solvers.arm import Arm
from feederlab.sweeps.composing.grammar import Values
from feederlab.sweeps.problems import Settings


def timed(
    grid: Settings, per_port: Values, arms: Sequence[Arm], is_a_suite: bool
) -> Iterator[Settings]:
    """`grid` has only those settings of solvers that the user gave."""
    limits = grid.get("time_limit", [None])
    if any(per_port) and any(limits):
        raise InputError(
            "time_limit and time_per_port are both set: a study takes one or the other."
        )
    if any(per_port) and not any("time_limit" in arm.free for arm in arms):
        raise InputError(
            "time_per_port is not allowed here: no arm takes its time_limit from the study."
        )
    by_clock = {arm.solver.count: [None] for arm in arms if arm.solver.count in arm.free} | grid
    if None in per_port:
        yield by_clock if is_a_suite and all(limits) and math.inf not in limits else grid
    for n_ports in grid["n_ports"] if any(per_port) else ():
        seconds = [float(f"{rate * n_ports:.12g}") for rate in per_port if rate]
        yield by_clock | {"n_ports": [n_ports], "time_limit": seconds}
