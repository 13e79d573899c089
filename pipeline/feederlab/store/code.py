"""A study's copy of each user's solver, for people to read. feederlab never runs it by itself."""

import yaml

from feederlab.solvers.arm import Arm
from feederlab.solvers.user.code import File
from feederlab.store.folder import Folder
from feederlab.sweeps.settings import key_of


def copy_of(arm: Arm) -> str:
    return f"code/{arm.name}-{arm.version}"


def save_code(study: Folder, arm: Arm) -> None:
    """The copy is a config folder, with the arm's file."""
    if arm.solver.source():
        write_config_folder(study, f"{copy_of(arm)}/", arm)


def write_config_folder(study: Folder, start: str, arm: Arm) -> None:
    """The arm's file and its code, under names that begin with `start`."""
    source = arm.solver.source()
    files = dict(source.files) if source else {}
    if definition := arm.solver.definition():
        fixed = {
            key_of(key): list(v) if isinstance(v, tuple) else v for key, v in arm.fixed.items()
        }
        text = yaml.safe_dump(definition | fixed, sort_keys=False, allow_unicode=True)
        files[f"arm/{arm.name}.yaml"] = File(text.encode())
    for name, file in files.items():
        with study.writing(start + name) as draft:
            draft.write_bytes(file.content)
            draft.chmod(0o755 if file.executable else 0o644)
