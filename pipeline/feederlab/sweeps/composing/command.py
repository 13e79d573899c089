"""A `run`, a `tune` or an `extend` as the user gave it, in the shell or in Python."""

import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType
from typing import Any

from feederlab.support.uris import without_secrets


@dataclass(frozen=True)
class Command:
    """A command as it was given.

    Attributes:
        keywords: Overrides in Python.
        subject: The arm of a `tune`, or the study of an `extend`.
        trusts_code: Whether the study's own copy of a user's code may be run.
    """

    overrides: Sequence[str] = ()
    keywords: Mapping[str, Any] = field(default_factory=dict)
    config_dirs: Sequence[Path] = ()
    multirun: bool = False
    name: str = "run"
    subject: str = ""
    trusts_code: bool = False

    @property
    def texts(self) -> list[str]:
        """The command's words and values, any of which may hold a password."""
        nested = (v.values() if isinstance(v, dict) else [v] for v in self.keywords.values())
        values = (str(value) for inner in nested for value in inner)
        return [self.subject, *map(str, self.overrides), *values]

    @property
    def flags(self) -> list[str]:
        """Those that say where a user's code is."""
        folders = [word for folder in self.config_dirs for word in ("--config-dir", str(folder))]
        return [*folders, "--trust-code"] if self.trusts_code else folders

    def sets(self, key: str) -> bool:
        typed = (word.lstrip("+").startswith(f"{key}=") for word in self.overrides)
        return key in self.keywords or any(typed)

    def __str__(self) -> str:
        """The command without its secrets: for the shell, or for Python if it has keywords."""
        given = [self.subject, *self.overrides] if self.subject else self.overrides
        words = [without_secrets(word, one_word=True) for word in given]
        if not self.keywords:
            flags = [*self.flags, "-m"] if self.multirun else self.flags
            return shlex.join(["feederlab", self.name, *words, *flags])
        keywords = dict(self.keywords)
        if folders := list(map(str, self.config_dirs)):
            keywords["config_dir"] = folders if len(folders) > 1 else folders[0]
        if self.trusts_code:
            keywords["trust_code"] = True
        arguments = [*map(repr, words), *(f"{k}={python_text(v)}" for k, v in keywords.items())]
        return f"feederlab.{self.name}({', '.join(arguments)})"


def as_folders(config_dir: str | Path | Iterable[str | Path] | None) -> list[Path]:
    """The `config_dir` of a Python call, which is one folder or several."""
    if isinstance(config_dir, str | Path):
        return [Path(config_dir)] if config_dir else []
    return list(map(Path, config_dir or ()))


def python_text(value: object) -> str:
    """A function by its name, a URI without its secrets, and all else as Python writes it."""
    if isinstance(value, list):
        return f"[{', '.join(map(python_text, value))}]"
    if isinstance(value, dict):
        return f"{{{', '.join(f'{k!r}: {python_text(v)}' for k, v in value.items())}}}"
    if isinstance(value, str):
        return repr(without_secrets(value, one_word=True))
    if callable(value) or isinstance(value, ModuleType):
        return getattr(value, "__name__", "function")
    return type(value).__name__ if hasattr(value, "check") else repr(value)
