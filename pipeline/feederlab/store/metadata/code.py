"""A study's copy of each user's solver, for people to read. feederlab never runs it by itself."""

import yaml

from feederlab.arms.arm import Arm
from feederlab.arms.kind import Kind
from feederlab.arms.user.code import File
from feederlab.store.layout import arm_file, code_folder
from feederlab.support.secrets import as_interpolations
from feederlab.sweeps.settings import key_of


def copy_of(arm: Arm) -> str:
    return code_folder(arm.name, arm.version)


def copied_files(kind: Kind, arm: Arm) -> dict[str, File]:
    """The files of its copy, which is a config folder. A built-in solver has none."""
    if not arm.solver.source():
        return {}
    return {f"{copy_of(arm)}/{name}": file for name, file in config_files(kind, arm).items()}


def config_files(kind: Kind, arm: Arm) -> dict[str, File]:
    """The arm's file and its code, by their place in a config folder.

    The arm's file names the files that are not kept, so that it is never run without them.
    """
    source = arm.solver.source()
    files = {name: file for name, file in source.files.items() if file.is_kept} if source else {}
    if definition := arm.solver.definition():
        fixed = {
            key_of(kind, key): as_interpolations(list(v) if isinstance(v, tuple) else v)
            for key, v in arm.fixed.items()
        }
        if private := not_kept(arm):
            definition["private_files"] = private
        text = yaml.safe_dump(definition | fixed, sort_keys=False, allow_unicode=True)
        files[arm_file(arm.name)] = File(text.encode())
    return files


def not_kept(arm: Arm) -> list[str]:
    """The names of its files that count only by their digest."""
    source = arm.solver.source()
    return sorted(name for name, file in source.files.items() if not file.is_kept) if source else []
