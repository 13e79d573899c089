"""A `run` or a `tune` as the user gave it, in the shell or in Python."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from feederlab.support.uris import without_secrets


@dataclass(frozen=True)
class Command:
    """A `run` as it was given, or a `tune` of `tuned`. `keywords` are overrides in Python."""

    overrides: Sequence[str] = ()
    keywords: Mapping[str, Any] = field(default_factory=dict)
    config_dir: Path | None = None
    multirun: bool = False
    tuned: str | None = None

    @property
    def texts(self) -> list[str]:
        """The command's words and values, any of which may hold a password."""
        nested = (v.values() if isinstance(v, dict) else [v] for v in self.keywords.values())
        return [*map(str, self.overrides), *(str(value) for inner in nested for value in inner)]

    def sets(self, key: str) -> bool:
        typed = (word.lstrip("+").startswith(f"{key}=") for word in self.overrides)
        return key in self.keywords or any(typed)

    def __str__(self) -> str:
        """The command without its secrets: for the shell, or for Python if it has keywords."""
        overrides = [without_secrets(word, one_word=True) for word in self.overrides]
        folder = [str(self.config_dir)] if self.config_dir else []
        name, first = ("tune", [self.tuned]) if self.tuned else ("run", [])
        if not self.keywords:
            flags = ["--config-dir", *folder] if folder else []
            if self.multirun:
                flags.append("-m")
            return shlex.join(["feederlab", name, *first, *overrides, *flags])
        arguments = [
            *map(repr, [*first, *overrides]),
            *(f"{k}={python_text(v)}" for k, v in self.keywords.items()),
            *(f"config_dir={path!r}" for path in folder),
        ]
        return f"feederlab.{name}({', '.join(arguments)})"


def python_text(value: object) -> str:
    """A function by its name, a URI without its secrets, and all else as Python writes it."""
    if isinstance(value, list):
        return f"[{', '.join(map(python_text, value))}]"
    if isinstance(value, dict):
        return f"{{{', '.join(f'{k!r}: {python_text(v)}' for k, v in value.items())}}}"
    if isinstance(value, str):
        return repr(without_secrets(value, one_word=True))
    return getattr(value, "__name__", "function") if callable(value) else repr(value)
