"""A study's own copy of each input file as it was read, so that it never needs the file again."""

import zipfile
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from feederlab.arms.kind import Kind
from feederlab.errors import FeederlabError
from feederlab.store.folder import Folder
from feederlab.store.layout import input_copy
from feederlab.store.ownership.forms import raise_if_a_system_error

# Gives what the file with a digest held. Without a digest, that is None.
InputLoader = Callable[[str | None], Any]


def has_input(study: Folder, kind: Kind, digest: str) -> bool:
    try:
        load_input(study, kind, digest)
    except FeederlabError:
        return False
    return True


def save_input(study: Folder, kind: Kind, digest: str, source: Any) -> None:
    with study.writing(input_copy(kind, digest)) as draft, draft.open("wb") as file:
        np.savez(file, **kind.files.to_arrays(source))


def input_loader(study: Folder, kind: Kind) -> InputLoader:
    """It keeps the content of the last digest alone."""
    return lru_cache(maxsize=1)(lambda digest: load_input(study, kind, digest) if digest else None)


def load_input(study: Folder, kind: Kind, digest: str) -> Any:
    name = input_copy(kind, digest)
    try:
        with study.local(name).open("rb") as file, np.load(file) as arrays:
            return kind.files.from_arrays(arrays)
    except FeederlabError:
        raise
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile) as error:
        if not isinstance(error, FileNotFoundError):
            raise_if_a_system_error(error)
        raise FeederlabError(
            f"{study.place(name)} is missing or damaged. Run the study again with its "
            f"{kind.files.setting} file to restore it."
        ) from None
