"""Reading arms from the files in arm/."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import yaml

from feederlab.defaults import defaults, solver_names
from feederlab.errors import InputError, suggestion
from feederlab.locations import shipped_conf
from feederlab.solvers.arm import Arm, checked_arm
from feederlab.solvers.registry import solver_named


def in_usual_order(names: Iterable[str]) -> list[str]:
    """The default arms first, and the others by name."""
    usual = {name: place for place, name in enumerate(defaults()["arms"])}
    return sorted(names, key=lambda name: (usual.get(name, len(usual)), name))


class ArmFiles:
    """A file in the user's folder hides a shipped one of the same name."""

    def __init__(self, config_dir: Path | None = None) -> None:
        if config_dir and not config_dir.is_dir():
            raise InputError(f"--config-dir {config_dir} is not allowed: it must be a folder.")
        self._config_dir = config_dir
        folders = [shipped_conf(), *([config_dir] if config_dir else [])]
        self._files = {path.stem: path for conf in folders for path in conf.glob("arm/*.yaml")}
        self._loaded: dict[str, Arm] = {}

    @property
    def names(self) -> list[str]:
        """A solver that has a default for each of its settings is an arm even without a file."""
        solvers = map(solver_named, solver_names())
        whole = [one.name for one in solvers if all(r.sweepable for r in one.rules.values())]
        return in_usual_order({*self._files, *whole})

    def load_all(self, names: Sequence[Any]) -> tuple[Arm, ...]:
        if not names:
            raise InputError("arms has no values: a study needs at least one.")
        if isinstance(names, range) or not all(isinstance(name, str) for name in names):
            raise InputError(
                f"arms={names} is not allowed: it must be one list of names, such as [mu2p,mu23p]."
            )
        if len(set(names)) < len(names):
            raise InputError(
                f"arms=[{','.join(names)}] is not allowed: each arm may appear once. "
                "A copy of an arm under another name, such as mu2p_again, runs on another stream."
            )
        return tuple(map(self.load, names))

    def load(self, name: str) -> Arm:
        if name not in self._loaded:
            self._loaded[name] = self._load(name)
        return self._loaded[name]

    def _load(self, name: str) -> Arm:
        if name not in self._files:
            if name in (known := self.names):
                return Arm(name, solver_named(name))
            raise InputError(
                f"There is no arm {name!r}.{suggestion(name, known)} "
                f"The arms are: {', '.join(sorted(known))}."
            )
        try:
            content = self._content(name)
            return checked_arm(name, solver_named(content.pop("solver", None)), content)
        except (InputError, OSError, yaml.YAMLError) as error:
            raise InputError(f"{self._files[name]}: {error}") from None

    def _content(self, name: str) -> dict[str, Any]:
        """The file's keys, on top of those of the arms in its `defaults`."""
        content = yaml.safe_load(self._files[name].read_bytes())
        if not isinstance(content, dict):
            return {}
        if "defaults" not in content and not any(map(_needs_hydra, content.values())):
            return content
        # Hydra takes a fifth of a second to load, which `solve` is spared with a plain file.
        from feederlab.sweeps.config_files import ConfigFiles, explaining_hydra
        from feederlab.sweeps.interpolation import resolved_within

        with explaining_hydra():
            files = ConfigFiles(self._config_dir).with_defaults(f"arm/{name}")
            return resolved_within({k: v for file in files for k, v in file.content.items()})


def _needs_hydra(value: Any) -> bool:
    """An interpolation, or a number such as 1e3, which plain YAML takes for text."""
    return "${" in str(value) or (isinstance(value, str) and value.lstrip("+-.")[:1].isdigit())


def load_arm(name: str, config_dir: Path | None = None) -> Arm:
    return ArmFiles(config_dir).load(name)
