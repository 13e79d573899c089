"""Sweeps and arms as plain data, as study.yaml keeps them."""

from collections.abc import Mapping
from typing import Any

from feederlab.arms.arm import Arm
from feederlab.arms.kind import Kind
from feederlab.arms.solution import Solution
from feederlab.arms.solver import Solver
from feederlab.errors import FeederlabError
from feederlab.sweeps.settings import shared_defaults
from feederlab.sweeps.sweep import Sweep


class StoredSolver(Solver[Any]):
    """What a study knows of the solver behind an arm. Reading a study never needs its code."""

    def __init__(self, name: str, version: str, defaults: Mapping[str, Any]) -> None:
        self.name, self._version, self._defaults = name, version, defaults

    def version(self) -> str:
        return self._version

    @property
    def defaults(self) -> Mapping[str, Any]:
        return self._defaults

    def solve(self, instance: Any, settings: Any, stream: int, *, detail: bool = False) -> Solution:
        raise FeederlabError(f"A study keeps the description of solver {self.name}, not its code.")


def _listed(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: list(v) if isinstance(v, tuple) else v for name, v in values.items()}


def hashable(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: tuple(v) if isinstance(v, list) else v for name, v in values.items()}


def to_plain(sweep: Sweep) -> dict[str, Any]:
    """A setting that is null here, and would be if it were left out, is left out."""
    usual = shared_defaults(sweep.kind, sweep.arms) | dict.fromkeys(sweep.kind.problem_settings)
    settings = {
        name: axis[0] if len(axis) == 1 else list(axis)
        for name, axis in sweep.axes.items()
        if list(axis) != [None] or usual.get(name, "none") is not None
    }
    seeds = [{"first": r[0], "last": r[-1], "step": r.step} for r in sweep.seed_ranges]
    arms = [
        {
            "name": arm.name,
            "solver": arm.solver.name,
            "version": arm.version,
            "fixed": _listed(arm.fixed),
            "defaults": _listed(arm.solver.defaults),
        }
        for arm in sweep.arms
    ]
    return {"settings": settings, "seeds": seeds, "arms": arms} | (
        {"raced": True} if sweep.raced else {}
    )


def from_plain(kind: Kind, plain: Mapping[str, Any]) -> Sweep:
    arms = (
        Arm(
            arm["name"],
            StoredSolver(arm["solver"], arm["version"], hashable(arm["defaults"])),
            hashable(arm["fixed"]),
        )
        for arm in plain["arms"]
    )
    return Sweep(
        kind,
        {k: v if isinstance(v, list) else [v] for k, v in plain["settings"].items()},
        tuple(range(r["first"], r["last"] + 1, r["step"]) for r in plain["seeds"]),
        tuple(arms),
        raced=plain.get("raced", False),
    )
