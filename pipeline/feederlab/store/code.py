"""A study's copy of each user's solver, for people to read. feederlab never runs it by itself."""

import yaml

from feederlab.solvers.arm import Arm
from feederlab.solvers.user.code import File
from feederlab.store.folder import Folder


def copy_of(arm: Arm) -> str:
    return f"code/{arm.name}-{arm.version}"


def save_code(study: Folder, arm: Arm) -> None:
    """The copy is a config folder, with the arm's file."""
    if (source := arm.solver.source()) is None:
        return
    files = dict(source.files)
    if definition := arm.solver.definition():
        fixed = {key: list(v) if isinstance(v, tuple) else v for key, v in arm.fixed.items()}
        text = yaml.safe_dump(definition | fixed, sort_keys=False, allow_unicode=True)
        files[f"arm/{arm.name}.yaml"] = File(text.encode())
    for name, file in files.items():
        with study.writing(f"{copy_of(arm)}/{name}") as draft:
            draft.write_bytes(file.content)
            draft.chmod(0o755 if file.executable else 0o644)
