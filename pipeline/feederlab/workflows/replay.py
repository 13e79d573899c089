"""`feederlab replay`: find one stored run, solve it again in this process, and compare."""

import logging
import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from feederlab.execution.rows import result_of
from feederlab.problem.ports import Ports
from feederlab.problem.reach import out_of_reach
from feederlab.solvers.arm import Arm
from feederlab.solvers.registry import solver_named
from feederlab.solvers.running import run_arm
from feederlab.store.ports import load_ports
from feederlab.store.selection import select_run
from feederlab.store.study import StoredStudy
from feederlab.store.unrecorded import sweep_of

log = logging.getLogger(__name__)

_COMPARED = ("tours", "length", "fitness", "feasible", "feeders", "iterations", "tour_lengths")


@dataclass(frozen=True)
class Replay:
    """`stored` is the run's row, and `again` has the same results as solved now."""

    stored: Mapping[str, Any]
    again: Mapping[str, Any]
    ports: Ports
    history: tuple[tuple[int, float], ...]

    @property
    def differences(self) -> list[str]:
        """The columns that differ."""
        return [n for n in _COMPARED if _plain(self.stored[n]) != _plain(self.again[n])]

    @property
    def identical(self) -> bool:
        return not self.differences


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    return None if isinstance(value, float) and math.isnan(value) else value


def replay_run(path: Path, selection: Mapping[str, Any]) -> Replay:
    """`selection` has as many settings as it takes to single out one stored run."""
    stored = select_run(StoredStudy(path), selection)
    sweep = sweep_of(stored, [stored["seed"]])
    (configuration,), (described,), seed = sweep.configurations, sweep.arms, stored["seed"]
    arm = Arm(described.name, solver_named(described.solver.name), described.fixed)
    if arm.version != stored["solver_version"]:
        log.warning(
            "The run is from version %s of solver %s, and this is version %s: it may differ.",
            *(stored["solver_version"], arm.solver.name, arm.version),
        )
    if not stored["replayable"]:
        log.warning("The clock stopped this run, so it is not replayable: it may differ.")
    source = load_ports(path, stored["ports_digest"]) if stored["ports_digest"] else None
    ports = configuration.ports(seed, source)
    instance = configuration.instance(ports)
    run = run_arm(arm, instance, configuration.settings, seed, detail=True)
    again = result_of(run, instance, seed, bool(out_of_reach(instance)))
    return Replay(stored, again, ports, run.solution.history)
