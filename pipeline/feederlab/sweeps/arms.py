"""Reading arms from the files in arm/."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import yaml

from feederlab.arms.arm import Arm, checked_arm
from feederlab.arms.kind import Kind
from feederlab.arms.solver import Solver
from feederlab.arms.user.collecting import take_listed
from feederlab.errors import InputError, suggestion
from feederlab.support.defaults import shipped
from feederlab.support.locations import shipped_conf
from feederlab.support.secrets import revealed, with_passwords_concealed

Content = dict[str, Any]


class UnknownArmError(InputError):
    """No file and no solver has this name."""


def check_folders(config_dirs: Iterable[Path]) -> None:
    for folder in config_dirs:
        if not folder.is_dir():
            raise InputError(f"--config-dir {folder} is not allowed: it must be a folder.")


def in_usual_order(kind: Kind, names: Iterable[str]) -> list[str]:
    """The default arms first, and the others by name."""
    usual = {name: place for place, name in enumerate(kind.default_arms)}
    return sorted(names, key=lambda name: (usual.get(name, len(usual)), name))


class ArmFiles:
    """A file in a user's folder hides one of the same name in an earlier folder, or a shipped one.

    A study's folder hides no other: its files are the copies that `tune` made, which may be stale.

    Attributes:
        folders: The config folder of each arm that is the user's, or comes with the problem.
    """

    def __init__(self, kind: Kind, config_dirs: Sequence[Path] = ()) -> None:
        check_folders(config_dirs)
        self.kind, self._config_dirs = kind, config_dirs
        studies_first = sorted(config_dirs, key=lambda one: not (one / "study.yaml").exists())
        self._searched = [*filter(None, [kind.home]), *studies_first]
        self.folders = {
            path.stem: folder for folder in self._searched for path in folder.glob("arm/*.yaml")
        }
        self._files = {
            path.stem: path
            for path in shipped_conf().glob("arm/*.yaml")
            if shipped(f"arm/{path.stem}")["solver"] in kind.solvers
        } | {name: folder / "arm" / f"{name}.yaml" for name, folder in self.folders.items()}
        self._loaded: dict[str, Arm] = {}

    @property
    def names(self) -> list[str]:
        """A solver that has a default for each of its settings is an arm even without a file."""
        solvers = self.kind.solvers.values()
        whole = [
            solver.name for solver in solvers if all(r.sweepable for r in solver.rules.values())
        ]
        return in_usual_order(self.kind, {*self._files, *whole})

    def usual(self) -> tuple[Arm, ...]:
        """The arms of a command that names none: its kind's, or those beside its problem."""
        names, home = self.kind.default_arms, self.kind.home
        if not names and home and len(list(home.glob("problem/*.yaml"))) == 1:
            names = sorted(path.stem for path in home.glob("arm/*.yaml"))
        if not names:
            raise InputError("Name the solvers to compare, as in 'arms=[greedy,annealing]'.")
        return self.load_all(names)

    def load_all(self, requested: Sequence[Any]) -> tuple[Arm, ...]:
        if not requested:
            raise InputError("arms has no values: a study needs at least one.")
        if isinstance(requested, range) or not all(
            isinstance(a, str) or callable(a) for a in requested
        ):
            raise InputError(
                f"arms={requested} is not allowed: it must be one list of names, such as "
                f"[{','.join(self.names[:2])}]."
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
        from feederlab.arms.user.function import FunctionSolver
        from feederlab.arms.user.in_memory import InMemory, name_of

        if callable(arm):
            origin = InMemory(name_of(arm), arm)
            return checked_arm(origin.name, FunctionSolver(self.kind, origin, {}), {})
        if arm not in self._loaded:
            self._loaded[arm] = self._load(arm)
        return self._loaded[arm]

    def _load(self, name: str) -> Arm:
        if name not in self._files:
            if name in (known := self.names):
                return Arm(name, self.kind.solvers[name])
            hint = "" if self._config_dirs else " For one of your own, add --config-dir."
            raise UnknownArmError(
                f"There is no arm {name!r}.{suggestion(name, known)} "
                f"The arms are: {', '.join(sorted(known)) or 'none'}.{hint}"
            )
        try:
            return checked_arm(name, *self._solver_and_settings(name))
        except (InputError, OSError, yaml.YAMLError) as error:
            raise InputError(f"{self._files[name]}: {error}") from None

    def _solver_and_settings(self, arm: str) -> tuple[Solver[Any], Content]:
        """The solver that an arm's files choose, and the settings that they fix."""
        from feederlab.arms.programs.program import ProgramSolver
        from feederlab.arms.user.function import FunctionSolver
        from feederlab.arms.user.target import Target

        files = self._layers(arm)
        layers = list(files.values())
        content = {k: with_passwords_concealed(v) for layer in layers for k, v in layer.items()}
        choices = [key for key in ("solver", "_target_", "command") if key in content]
        if len(choices) != 1:
            raise InputError(
                "it needs one of solver (a built-in one), _target_ (a Python function) and command "
                f"(a program){', but has ' + ' and '.join(choices) if choices else ''}."
            )
        # A function or a program lies beside the file that names it.
        naming = [one for one in files if choices[0] in files[one]][-1]
        folder = self.folders.get(arm if "solver" in content else naming, Path())
        if "solver" in content:
            # An operator finds its own files, but they must be there.
            take_listed({"private_files": content.pop("private_files", None)}, folder)
            content = {key: revealed(value) for key, value in content.items()}
            name, solvers = content.pop("solver"), self.kind.solvers
            if not (isinstance(name, str) and name in solvers):
                raise InputError(
                    f"solver={name!r} is not allowed: it must be one of {', '.join(solvers)}."
                )
            solver = solvers[name]
            return solver.for_arm(content, folder) if arm in self.folders else solver, content
        listed = take_listed(content, folder)
        if "_target_" in content:
            target = Target(revealed(content.pop("_target_")), folder, content, listed)
            return FunctionSolver(self.kind, target, content), content
        # The file with the command has the defaults. One that builds on it fixes them.
        of_a_program = {key for layer in layers if "command" in layer for key in layer}
        later = layers[1 + max(n for n, layer in enumerate(layers) if "command" in layer) :]
        fixed = {key: content[key] for layer in later for key in layer if key in content}
        own = {key: value for key, value in content.items() if key in of_a_program}
        return ProgramSolver(self.kind, own, folder, listed), fixed

    def _layers(self, name: str) -> dict[str, Content]:
        """The keys of the arms in its `defaults`, and its own, each after those it overrides."""
        content = yaml.safe_load(self._files[name].read_bytes())
        if not isinstance(content, dict):
            return {}
        if "defaults" not in content and not any(map(_needs_hydra, content.values())):
            return {name: content}
        # Hydra takes a fifth of a second to load, which `solve` is spared with a plain file.
        from feederlab.sweeps.composing.config_files import ConfigFiles, explaining_hydra
        from feederlab.sweeps.composing.interpolation import resolve_within_arm

        with explaining_hydra():
            files = ConfigFiles(self.kind, self._searched).with_defaults(f"arm/{name}")
            values = resolve_within_arm({k: v for file in files for k, v in file.content.items()})
        return {
            file.name.removeprefix("arm/"): {key: values[key] for key in file.content}
            for file in files
        }


def _needs_hydra(value: object) -> bool:
    """An interpolation, or a number such as 1e3, which plain YAML takes for text."""
    return "${" in str(value) or (isinstance(value, str) and value.lstrip("+-.")[:1].isdigit())


def load_arm(kind: Kind, name: str | Callable[..., Any], *config_dirs: Path) -> Arm:
    return ArmFiles(kind, config_dirs).load(name)
