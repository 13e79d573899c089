"""Writing a file so that it is either whole or as it was before."""

import os
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_DRAFT = re.compile(r"\..+\.feederlab-[0-9a-f]{8}\.draft")


def draft_for(path: Path) -> Path:
    """A new name beside `path`. It starts with a dot, which Parquet readers pass over."""
    return path.with_name(f".{path.name}.feederlab-{uuid.uuid4().hex[:8]}.draft")


def is_a_draft(path: Path) -> bool:
    return bool(_DRAFT.fullmatch(path.name))


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a path to write to; it takes the place of `path` if the block succeeds.

    It does not ask whose file that is. So it is for the cache, for a file that the user has named
    as an output, and for `store.folder.Folder`, which does ask.
    """
    draft = draft_for(path)
    try:
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
