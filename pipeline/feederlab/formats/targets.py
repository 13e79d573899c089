"""The files that a user asks to have written."""

import os
from collections.abc import Collection
from pathlib import Path

from feederlab.errors import InputError

PICTURES = (".png", ".svg", ".pdf")


def check_target(path: Path, extensions: Collection[str]) -> None:
    """Refuse a file that could not be written, before any time is spent on its content."""
    if path.suffix.lower() not in extensions:
        raise InputError(f"{path} is not allowed: its extension must be {', '.join(extensions)}.")
    if path.is_dir() or not (path.parent.is_dir() and os.access(path.parent, os.W_OK)):
        raise InputError(f"{path} is not allowed: it must be a file in a folder that is writable.")


def check_not_an_input(path: Path, inputs: Collection[Path]) -> None:
    if path.exists() and any(file.exists() and path.samefile(file) for file in inputs):
        raise InputError(f"{path} is not allowed: it would overwrite the input.")
