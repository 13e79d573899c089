"""Reading arms from the files in arm/."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import yaml

from feederlab.arms.arm import Arm, checked_arm
from feederlab.arms.kind import Kind
from feederlab.arms.solver import Solver
from feederlab.arms.user.collecting import Listed
from feederlab.errors import InputError, suggestion
from feederlab.support.defaults import shipped
from feederlab.support.locations import shipped_conf
from feederlab.support.secrets import revealed, with_passwords_concealed

Content = dict[str, Any]

_LISTS_OF_FILES = "files", "private_files"


class UnknownArmError(InputError):
    """No file and no solver has this name."""


def in_usual_order(kind: Kind, names: Iterable[str]) -> list[str]:
    """The default arms first, and the others by name."""
    usual = {name: place for place, name in enumerate(kind.default_arms)}
    return sorted(names, key=lambda name: (usual.get(name, len(usual)), name))


class ArmFiles:
    """A file in the user's folder hides a shipped one of the same name."""

    def __init__(self, kind: Kind, config_dir: Path | None = None) -> None:
        if config_dir and not config_dir.is_dir():
            raise InputError(f"--config-dir {config_dir} is not allowed: it must be a folder.")
        self._kind, self._config_dir = kind, config_dir
        of_the_user = config_dir.glob("arm/*.yaml") if config_dir else ()
        shipped_arms = (
            path
            for path in shipped_conf().glob("arm/*.yaml")
            if shipped(f"arm/{path.stem}")["solver"] in kind.solvers
        )
        self._files = {path.stem: path for path in (*shipped_arms, *of_the_user)}
        self._loaded: dict[str, Arm] = {}

    @property
    def names(self) -> list[str]:
        """A solver that has a default for each of its settings is an arm even without a file."""
        solvers = self._kind.solvers.values()
        whole = [
            solver.name for solver in solvers if all(r.sweepable for r in solver.rules.values())
        ]
        return in_usual_order(self._kind, {*self._files, *whole})

    @property
    def of_the_user(self) -> list[str]:
        return sorted(
            name for name, path in self._files.items() if path.parent.parent == self._config_dir
        )

    def load_all(self, requested: Sequence[Any]) -> tuple[Arm, ...]:
        if not requested:
            raise InputError("arms has no values: a study needs at least one.")
        if isinstance(requested, range) or not all(
            isinstance(a, str) or callable(a) for a in requested
        ):
            raise InputError(
                f"arms={requested} is not allowed: it must be one list of names, such as "
                f"[{','.join(self._kind.default_arms)}]."
            )
        arms = tuple(map(self.load, requested))
        names = [arm.name for arm in arms]
        if len(set(names)) < len(names):
            raise InputError(
                f"arms=[{','.join(names)}] is not allowed: each arm may appear once. "
                "A copy of an arm under another name runs on another stream."
            )
        return arms

    def load(self, arm: str | Callable[..., Any]) -> Arm:
        """Load an arm by its name, or make one of a Python function."""
        from feederlab.arms.user.in_memory import InMemorySolver, name_of

        if callable(arm):
            return checked_arm(name_of(arm), InMemorySolver(self._kind, arm), {})
        if arm not in self._loaded:
            self._loaded[arm] = self._load(arm)
        return self._loaded[arm]

    def _load(self, name: str) -> Arm:
        if name not in self._files:
            if name in (known := self.names):
                return Arm(name, self._kind.solvers[name])
            hint = "" if self._config_dir else " For one of your own, add --config-dir."
            raise UnknownArmError(
                f"There is no arm {name!r}.{suggestion(name, known)} "
                f"The arms are: {', '.join(sorted(known))}.{hint}"
            )
        try:
            return checked_arm(name, *self._solver_and_settings(self._layers(name)))
        except (InputError, OSError, yaml.YAMLError) as error:
            raise InputError(f"{self._files[name]}: {error}") from None

    def _solver_and_settings(self, layers: list[Content]) -> tuple[Solver[Any], Content]:
        """The solver that an arm's files choose, and the settings that they fix."""
        from feederlab.arms.programs.program import ProgramSolver
        from feederlab.arms.user.function import TargetSolver

        content = {k: with_passwords_concealed(v) for layer in layers for k, v in layer.items()}
        folder = self._config_dir or Path()
        choices = [key for key in ("solver", "_target_", "command") if key in content]
        if len(choices) != 1:
            raise InputError(
                "it needs one of solver (a built-in one), _target_ (a Python function) and command "
                f"(a program){', but has ' + ' and '.join(choices) if choices else ''}."
            )
        if "solver" in content:
            if "private_files" in content:  # An operator finds its own, but they must be there.
                _listed({"private_files": content.pop("private_files")}, folder)
            content = {key: revealed(value) for key, value in content.items()}
            name, solvers = content.pop("solver"), self._kind.solvers
            if not (isinstance(name, str) and name in solvers):
                raise InputError(
                    f"solver={name!r} is not allowed: it must be one of {', '.join(solvers)}."
                )
            solver = solvers[name]
            return solver.for_arm(content, folder) if self._config_dir else solver, content
        lists = {key: paths for key in _LISTS_OF_FILES if (paths := content.pop(key, None))}
        listed = _listed(lists, folder)
        if "_target_" in content:
            target = revealed(content.pop("_target_"))
            return TargetSolver(self._kind, target, folder, content, listed), content
        # The file with the command has the defaults. One that builds on it fixes them.
        of_a_program = {key for layer in layers if "command" in layer for key in layer}
        later = layers[1 + max(n for n, layer in enumerate(layers) if "command" in layer) :]
        fixed = {key: content[key] for layer in later for key in layer if key in content}
        own = {key: value for key, value in content.items() if key in of_a_program}
        return ProgramSolver(self._kind, own, folder, listed), fixed

    def _layers(self, name: str) -> list[Content]:
        """The keys of the arms in its `defaults`, and its own, each after those it overrides."""
        content = yaml.safe_load(self._files[name].read_bytes())
        if not isinstance(content, dict):
            return []
        if "defaults" not in content and not any(map(_needs_hydra, content.values())):
            return [content]
        # Hydra takes a fifth of a second to load, which `solve` is spared with a plain file.
        from feederlab.sweeps.composing.config_files import ConfigFiles, explaining_hydra
        from feederlab.sweeps.composing.interpolation import resolve_within_arm

        with explaining_hydra():
            files = ConfigFiles(self._kind, self._config_dir).with_defaults(f"arm/{name}")
            values = resolve_within_arm({k: v for file in files for k, v in file.content.items()})
        return [{key: values[key] for key in file.content} for file in files]


def _listed(lists: Content, folder: Path) -> Listed:
    from feederlab.arms.programs.program import checked_words

    found = {}
    for key, names in lists.items():
        found[key] = [
            folder / Path(name).expanduser() for name in checked_words(key, revealed(names))
        ]
        if lacking := next((path for path in found[key] if not path.exists()), None):
            why = " A study keeps no copy of it, so put one there." if key != "files" else ""
            raise InputError(f"there is no {lacking.name} in {lacking.parent}.{why}")
    return Listed(**found)


def _needs_hydra(value: object) -> bool:
    """An interpolation, or a number such as 1e3, which plain YAML takes for text."""
    return "${" in str(value) or (isinstance(value, str) and value.lstrip("+-.")[:1].isdigit())


def load_arm(kind: Kind, name: str | Callable[..., Any], config_dir: Path | None = None) -> Arm:
    return ArmFiles(kind, config_dir).load(name)
