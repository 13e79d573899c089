"""The code of a stored study's arms and problem.

A user's code is run only from a folder that the command names, or from the study's own copy if
the command trusts that.
"""

from contextlib import suppress
from pathlib import Path
from tempfile import mkdtemp

import yaml

from feederlab.arms.arm import Arm
from feederlab.arms.kind import Kind
from feederlab.arms.solver import Solver
from feederlab.arms.user.code import Code, File
from feederlab.errors import InputError
from feederlab.store.extending import copy_of_the_problem
from feederlab.store.folder import Folder
from feederlab.store.layout import NEEDS, arm_file, code_folder
from feederlab.support.processes import private_folder
from feederlab.support.words import listed
from feederlab.sweeps.arms import ArmFiles, check_folders, load_arm
from feederlab.sweeps.composing.command import Command
from feederlab.sweeps.tuning import SEARCH_SUFFIX, TUNED_SUFFIX
from feederlab.workflows.kinds import kind_stored_in, own_problems, passed_from_python


class UntrustedCodeError(InputError):
    """Only the study's own copy has some code, and the command does not trust that."""


class StudyCode:
    """Finds code for a command on the study in `folder`."""

    def __init__(self, folder: Folder, command: Command) -> None:
        check_folders(command.config_dirs)
        self._folder, self._command = folder, command
        self.stored_kind = kind_stored_in(folder)

    def kind(self) -> Kind:
        """The study's kind, with its code. That of a config folder may have been edited since."""
        stored = self.stored_kind
        if not stored.description:
            return stored
        if given := passed_from_python(self._command):
            return given
        file = f"problem/{stored.name}.yaml"
        if load := own_problems(self._command.config_dirs).get(stored.name):
            is_named = any((folder / file).is_file() for folder in self._command.config_dirs)
            if is_named or is_the_same(load(), stored):
                return load()
        subject, copy = f"The problem {stored.name}", copy_of_the_problem(stored)
        kind = own_problems([self._trusted(subject, copy, file, "problem")])[stored.name]()
        assert kind.origin is not None
        if not is_the_same(kind, stored):
            raise InputError(self._why_not_the_same(subject, copy, kind.origin.source()))
        return kind

    def solver(self, files: ArmFiles, stored: Arm, exactly: bool = False) -> Solver:
        """A stored arm's solver. A config folder's comes first, unless `exactly` is set."""
        kind = files.kind
        name = stored.name.removesuffix(SEARCH_SUFFIX)
        for own in dict.fromkeys([name, name.removesuffix(TUNED_SUFFIX)]):
            is_named = files.folders.get(own) in self._command.config_dirs
            if is_named and not exactly:
                return files.load(own).solver
            with suppress(InputError):
                if own in files.folders and files.load(own).version == stored.version:
                    return files.load(own).solver
        built_in = kind.solvers.get(stored.solver.name)
        if built_in and not built_in.had_users_code(stored.version):
            return built_in
        subject, copy = f"Arm {name}", code_folder(name, stored.version)
        solver = load_arm(kind, name, self._trusted(subject, copy, arm_file(name), "arm")).solver
        if solver.version() != stored.version:
            raise InputError(self._why_not_the_same(subject, copy, solver.source() or Code()))
        return solver

    def _trusted(self, subject: str, copy: str, file: str, keyword: str) -> Path:
        """The study's copy as a folder of this machine."""
        place, names = self._folder.place(copy), self._folder.files(copy, recursive=True)
        if f"{copy}/{file}" not in names:
            raise InputError(
                f"{subject} has code that the study has no whole copy of, as when it was passed "
                f"from Python. Pass it again, as {keyword}, or name its folder with --config-dir."
            )
        if not self._command.trusts_code:
            raise UntrustedCodeError(
                f"{subject} has code of a user's, which runs only if you say so: name its folder "
                f"with --config-dir DIR, or add --trust-code to run the study's own copy. That is "
                f"in {place}; read it first."
            )
        if isinstance(place, Path):
            return place
        local = Path(mkdtemp(dir=private_folder()))
        files = {name[len(copy) + 1 :]: File(self._folder.read(name), True) for name in names}
        Code(files).write_to(local)
        return local

    def _why_not_the_same(self, subject: str, copy: str, loaded: Code) -> str:
        needs: dict[str, str] = {}
        with suppress(OSError):
            needs = yaml.safe_load(self._folder.read(f"{copy}/{NEEDS}"))
        here = loaded.in_place.needs.values()
        cause = "its copy was edited, or it finds other libraries or files on this machine"
        if lacking := [name for name, token in needs.items() if token not in here]:
            cause = f"this machine lacks {listed(lacking)}, or has another version"
        return (
            f"{subject} is not what it was in the study: {cause}. To run it all the same, as a new "
            f"version, add --config-dir {self._folder.place(copy)}."
        )


def is_the_same(kind: Kind, stored: Kind) -> bool:
    """Whether a kind is the very version that a study has."""
    return (kind.description or {}).get("version") == (stored.description or {}).get("version")
