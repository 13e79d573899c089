"""The instance files that a folder or a glob stands for, and the files that it passes over."""

import glob
import os
import re
from collections.abc import Callable, Collection
from pathlib import Path
from typing import NamedTuple

from feederlab.errors import InputError

ABOUT_THE_SET = re.compile(r"(?i)(readme|licen[cs]e|copying|notice|sources?|changelog)\b|[.~]")
OF_A_PROJECT = re.compile(r"(?i)makefile|citation|notes|meta(data)?|authors|manifest|\w*sums|bks")


class SuiteFiles(NamedTuple):
    instances: list[str]
    passed_over: list[Path]


def is_a_suite(location: str) -> bool:
    path = Path(location).expanduser()
    return path.is_dir() or (bool(re.search(r"[*?[]", location)) and not path.exists())


def suite_files(
    key: str,
    location: str,
    others: Collection[Path],
    no_instances: Callable[[set[Path]], set[Path]],
) -> SuiteFiles:
    """The files of a suite and its subfolders, sorted. `others` serve another end."""
    found: set[Path] = set()
    pattern = os.path.expanduser(location)
    matches = [pattern] if os.path.isdir(pattern) else glob.glob(pattern, recursive=True)
    for path in map(Path, matches):
        found.update(_files_in(path) if path.is_dir() else [path])
    if taken := {path.resolve() for path in others}:
        found = {path for path in found if path.resolve() not in taken}
    passed_over = no_instances(found)
    if found == passed_over:
        what = "has only READMEs, solutions and the like" if found else "has no files"
        raise InputError(f"{key}={location} is not allowed: it {what}.")
    return SuiteFiles(list(map(str, sorted(found - passed_over))), sorted(passed_over))


def _files_in(folder: Path) -> list[Path]:
    found: list[Path] = []
    for parent, folders, files in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith((".", "__"))]
        if "study.yaml" in files:
            folders.clear()
        else:
            found += (Path(parent, name) for name in files)
    return found
