"""Knowing a function from Python again in a study that has it under a digest of its bytecode.

Studies of format 2 do. Their runs keep their keys, and later ones get the same.
"""

import logging
import platform
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

from feederlab.arms.arm import Arm
from feederlab.arms.kind import Kind
from feederlab.arms.user.in_memory import InMemorySolver
from feederlab.store.folder import Folder
from feederlab.store.layout import code_folder
from feederlab.store.metadata.record import Record, read_record

log = logging.getLogger(__name__)


class StoredFunctions:
    def __init__(self, study: Folder, kind: Kind) -> None:
        self._study, self._kind = study, kind
        self._solvers: dict[InMemorySolver, InMemorySolver] = {}

    def as_stored(self, arm: Arm) -> Arm:
        """The arm, under the version that the study has for its function, if it has one."""
        solver = arm.solver
        if not isinstance(solver, InMemorySolver):
            return arm
        if solver not in self._solvers:
            version = self._version_of(solver)
            self._solvers[solver] = solver
            if version != solver.source_version:
                self._solvers[solver] = solver.stored_as(version, self._text_of(solver, version))
        return replace(arm, solver=self._solvers[solver])

    @cached_property
    def _record(self) -> Record:
        return read_record(self._study, self._kind)

    def _version_of(self, solver: InMemorySolver) -> str:
        arms = (arm for sweep in self._record.sweeps for arm in sweep.arms)
        stored = [arm.version for arm in arms if arm.solver.name == solver.name]
        own = solver.source_version
        for version in (self._record.functions.get(own), solver.bytecode_version, own):
            if version in stored:
                return version
        # No Python can work out the bytecode of another. So only the study's copy can tell.
        same_text = [version for version in stored if self._text_of(solver, version) == solver.text]
        if not (same_text and (pythons := self._other_pythons)):
            return own
        if solver.is_all_in_its_text:
            return same_text[-1]
        if self._record.stored_format < 3:
            log.warning(
                "%s refers to values that the study has no copy of, so only Python %s can tell "
                "whether it is unchanged. To go on with its runs, use that Python once.",
                solver.own_name,
                " or ".join(pythons),
            )
        return own

    @property
    def _other_pythons(self) -> list[str]:
        used = (command["versions"]["python"] for command in self._record.commands)
        minors = {version.rpartition(".")[0] for version in used}
        return sorted(minors - {platform.python_version().rpartition(".")[0]})

    def _text_of(self, solver: InMemorySolver, version: str) -> str | None:
        name = f"{code_folder(solver.own_name, version)}/{solver.own_name}.py"
        try:
            return self._study.read(name).decode()
        except (FileNotFoundError, UnicodeError):
            return None


def other_versions(arms: Iterable[Arm]) -> dict[str, str]:
    """As `Record.functions` has them, so that any Python finds those runs from now on."""
    return {
        arm.solver.source_version: arm.version
        for arm in arms
        if isinstance(arm.solver, InMemorySolver) and arm.version != arm.solver.source_version
    }
