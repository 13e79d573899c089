"""A study's sweeps and arms: as plain data for study.yaml, from stored rows, and by label."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from feederlab.arms.arm import Arm
from feederlab.arms.columns import column_of
from feederlab.arms.kind import Kind
from feederlab.arms.solution import Solution
from feederlab.arms.solver import Solver
from feederlab.errors import FeederlabError
from feederlab.sweeps.arms import in_usual_order
from feederlab.sweeps.settings import shared_defaults
from feederlab.sweeps.sweep import Sweep, as_ranges

_SUFFIX_DIGITS = 4  # of an arm's id
_OF_A_SWEEP = "settings", "seeds", "arms", "raced"
_OF_AN_ARM = "name", "solver", "version", "fixed", "defaults"

# The names of each solver's settings, by its `solver_id`.
SolverSettings = dict[str, set[str]]


class StoredSolver(Solver[Any]):
    """A solver as a study describes it. Reading a study never needs the solver's code."""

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


def _hashable(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: tuple(v) if isinstance(v, list) else v for name, v in values.items()}


def to_plain(sweep: Sweep) -> dict[str, Any]:
    """A sweep as study.yaml has it, less the settings that are null by default too."""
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
            StoredSolver(arm["solver"], arm["version"], _hashable(arm["defaults"])),
            _hashable(arm["fixed"]),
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


def foreign_keys(plain: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """The keys of a sweep and of its arms that `to_plain` does not write, with their values."""
    yield from ((key, plain[key]) for key in plain if key not in _OF_A_SWEEP)
    yield from ((key, arm[key]) for arm in plain["arms"] for key in arm if key not in _OF_AN_ARM)


def solver_id(name: str, version: str) -> str:
    return f"{name} {version}"


def settings_by_solver(sweeps: Iterable[Sweep]) -> SolverSettings:
    found: SolverSettings = {}
    for arm in (arm for sweep in sweeps for arm in sweep.arms):
        found.setdefault(solver_id(arm.solver.name, arm.version), set()).update(arm.solver.defaults)
    return found


def sweep_of_row(
    kind: Kind, row: Mapping[str, Any], settings: Iterable[str], seeds: Iterable[int]
) -> Sweep:
    """The one configuration and arm of a stored row, whose solver has these `settings`."""
    usual = kind.solvers[row["solver"]].defaults if row["solver"] in kind.solvers else {}
    problem = {name: [row.get(column_of(kind, name))] for name in kind.problem_settings}
    values = {name: row.get(column_of(kind, name)) for name in settings}
    used = _hashable({name: value for name, value in values.items() if value is not None})
    fixed = {name: value for name, value in used.items() if isinstance(value, tuple)}
    free = {name: [used.get(name)] for name in (*usual, *used) if name not in fixed}
    solver = StoredSolver(row["solver"], row["solver_version"], {**used, **usual})
    return Sweep(kind, problem | free, as_ranges(seeds), (Arm(row["arm"], solver, fixed),))


def labelled(sweeps: Sequence[Sweep], baseline: str | None = None) -> dict[str, Arm]:
    """The arms by label: the baseline, the present ones, then earlier versions, with a suffix."""
    by_name: dict[str, dict[str, Arm]] = {}
    for sweep in sweeps:
        for arm in sweep.arms:
            by_name.setdefault(arm.name, {}).pop(arm.id, None)
            by_name[arm.name][arm.id] = arm
    names = in_usual_order(sweeps[0].kind, by_name) if sweeps else []
    arms = {name: by_name[name].popitem()[1] for name in names}
    for name in names:
        arms |= {
            f"{name}.{id_[:_SUFFIX_DIGITS]}": arm for id_, arm in sorted(by_name[name].items())
        }
    if baseline not in arms:  # An earlier version may have become the present one again.
        baseline = (baseline or "").partition(".")[0]
    return ({baseline: arms[baseline]} if baseline in arms else {}) | arms
