"""Arms: a solver with its settings, each described by a small YAML file."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import yaml

from feederlab.errors import InputError, suggestion
from feederlab.locations import shipped_conf
from feederlab.solvers.registry import SOLVERS
from feederlab.solvers.settings import SolverSettings

# Names become parts of MLflow's metric names, which allow little else.
_NAME = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_-]{0,63}")


@dataclass(frozen=True)
class Arm:
    """`fixed` holds the settings of the arm's file, which win over those of a study."""

    name: str
    solver: str
    fixed: Mapping[str, Any] = field(default_factory=dict)

    def settings(self, shared: SolverSettings) -> SolverSettings:
        return _overridden(shared, tuple(self.fixed.items()))


@lru_cache(maxsize=64)  # Checking all settings anew would take as long as a small run.
def _overridden(shared: SolverSettings, fixed: tuple[tuple[str, Any], ...]) -> SolverSettings:
    return replace(shared, **dict(fixed))


def arm_files(config_dir: Path | None = None) -> dict[str, Path]:
    """The file of every arm; one in the user's folder hides a shipped one of the same name."""
    folders = [shipped_conf(), *([config_dir] if config_dir else [])]
    return {path.stem: path for conf in folders for path in sorted(conf.glob("arm/*.yaml"))}


def load_arm(name: str, config_dir: Path | None = None) -> Arm:
    """Read and check `arm/<name>.yaml`."""
    files = arm_files(config_dir)
    if name not in files:
        raise InputError(
            f"There is no arm {name!r}.{suggestion(name, files)} "
            f"The arms are: {', '.join(sorted(files))}."
        )
    try:
        return _arm_from(name, yaml.safe_load(files[name].read_bytes()))
    except (InputError, OSError, yaml.YAMLError) as error:
        raise InputError(f"{files[name]}: {error}") from None


def _arm_from(name: str, content: Any) -> Arm:
    if not _NAME.fullmatch(name):
        raise InputError("an arm's name may hold up to 64 letters, digits, '_' and '-'.")
    fixed = dict(content) if isinstance(content, dict) else {}
    solver = fixed.pop("solver", None)
    if not isinstance(solver, str) or solver not in SOLVERS:
        raise InputError(
            f"solver={solver!r} is not allowed: it must be one of {', '.join(SOLVERS)}."
        )
    uses = SOLVERS[solver].uses
    for key in fixed:
        if key not in uses:
            raise InputError(
                f"solver {solver} has no setting {key!r}.{suggestion(str(key), uses)} "
                f"It has: {', '.join(uses) or 'none'}."
            )
    if "brood" in uses:
        brood = fixed.get("brood")
        if not (isinstance(brood, list) and brood and all(isinstance(e, str) for e in brood)):
            raise InputError(
                f"brood={brood!r} is not allowed: it must be a list of operators, "
                "such as [copy, flip, swap, slide, cross2]."
            )
        fixed["brood"] = tuple(entry.replace(" ", "") for entry in brood)
    settings = SolverSettings(**fixed)
    return Arm(name, solver, {key: getattr(settings, key) for key in fixed})
