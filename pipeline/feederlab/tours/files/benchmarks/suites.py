"""The instance files that a folder or a glob stands for."""

import glob
import os
import re
from collections.abc import Collection
from pathlib import Path

from feederlab.errors import InputError
from feederlab.tours.files.benchmarks.records import is_a_table_of_records

_ABOUT_THE_SET = re.compile(r"(?i)(readme|licen[cs]e|copying|notice|sources?|changelog)\b|[.~]")
_NO_INSTANCES = {
    ".sol",
    ".tour",
    ".md",
    ".rst",
    ".html",
    ".pdf",
    ".tex",
    ".bib",
    ".log",
    ".png",
    ".jpg",
    ".svg",
    ".py",
    ".pyc",
    ".ipynb",
    ".sh",
    ".yaml",
    ".yml",
    ".toml",
    ".db",
    ".parquet",
}


def is_a_suite(given: str) -> bool:
    path = Path(given).expanduser()
    return path.is_dir() or (bool(re.search(r"[*?[]", given)) and not path.exists())


def instance_files(given: str, others: Collection[Path] = ()) -> list[str]:
    """Sorted, with those in subfolders. `others` are files that serve another end."""
    found: list[Path] = []
    pattern = os.path.expanduser(given)
    for path in map(
        Path, [pattern] if os.path.isdir(pattern) else glob.glob(pattern, recursive=True)
    ):
        found += _files_in(path) if path.is_dir() else [path]
    taken = {path.resolve() for path in others}
    files = [
        str(path)
        for path in sorted(set(found))
        if not (_ABOUT_THE_SET.match(path.name) or path.suffix.lower() in _NO_INSTANCES)
        and not ((taken and path.resolve() in taken) or is_a_table_of_records(path))
    ]
    if not files:
        what = "has only READMEs, solutions and the like" if found else "has no files"
        raise InputError(f"ports={given} is not allowed: it {what}.")
    return files


def _files_in(folder: Path) -> list[Path]:
    found: list[Path] = []
    for parent, folders, files in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith((".", "__"))]
        if "study.yaml" in files:
            folders.clear()
        else:
            found += (Path(parent, name) for name in files)
    return found
