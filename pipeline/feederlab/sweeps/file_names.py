"""The names that input files go by in a study."""

import itertools
import os
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path


def absolute(path: str) -> Path:
    return Path(os.path.abspath(os.path.expanduser(path)))


def name_among(path: Path, others: Iterable[Path]) -> str:
    """The file's name, with as many folders as it takes to tell it from the other files."""
    parts = path.parts
    rivals = [other.parts for other in others if other != path]
    count = next(n for n in itertools.count(1) if all(o[-n:] != parts[-n:] for o in rivals))
    return "/".join(parts[-count:])


def short_names(paths: Iterable[str]) -> dict[str, str]:
    """The shortest name that tells each path from all the others."""
    whole = {path: absolute(path) for path in paths}
    namesakes: dict[str, set[Path]] = defaultdict(set)
    for path in whole.values():
        namesakes[path.name].add(path)
    return {given: name_among(path, namesakes[path.name]) for given, path in whole.items()}
