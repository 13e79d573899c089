"""A study's copy of each user's solver, for people to read. feederlab never runs it by itself."""

from pathlib import Path

import yaml

from feederlab.solvers.arm import Arm
from feederlab.solvers.user.code import Code, File


def copy_of(study: Path, name: str, version: str) -> Path:
    return study / "code" / f"{name}-{version}"


def save_code(study: Path, arm: Arm) -> None:
    """The copy is a config folder, with the arm's file."""
    if (source := arm.solver.source()) is None:
        return
    files = dict(source.files)
    if definition := arm.solver.definition():
        fixed = {key: list(v) if isinstance(v, tuple) else v for key, v in arm.fixed.items()}
        text = yaml.safe_dump(definition | fixed, sort_keys=False, allow_unicode=True)
        files[f"arm/{arm.name}.yaml"] = File(text.encode())
    Code(files).write_to(copy_of(study, arm.name, arm.version))
