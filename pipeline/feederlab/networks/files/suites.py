"""The cases that a folder or a glob stands for."""

import glob
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from feederlab.errors import InputError
from feederlab.networks.files.linerlib import is_linerlib, linerlib_files
from feederlab.networks.files.sources import WORKBOOKS, tables_in
from feederlab.store.layout import RECORD


class Cases(NamedTuple):
    cases: list[Path]
    passed_over: list[Path]


def cases_in(given: str) -> Cases | None:
    """Sorted, with those in subfolders. None if `given` is meant as a single case."""
    path = Path(given).expanduser()
    is_a_glob = bool(re.search(r"[*?[]", given)) and not path.exists()
    if not (is_a_glob or path.is_dir()) or _is_a_case(path):
        return None
    matches = map(Path, glob.glob(str(path), recursive=True)) if is_a_glob else [path]
    found = sorted({inner for match in matches for inner in _cases_and_others(match)})
    cases = list(filter(_is_a_case, found))
    if not cases and is_a_glob:
        raise InputError(f"network={given} is not allowed: it matches no case.")
    parts = {part for case in cases if is_linerlib(case) for part in linerlib_files(case)}
    others = [
        other
        for other in found
        if other not in {*cases, *parts} and not any(map(other.is_relative_to, cases))
    ]
    return Cases(cases, others) if cases else None


def _is_a_case(path: Path) -> bool:
    """What may be a damaged case counts as one, so that it is refused by its name."""
    if not path.is_dir():
        return is_linerlib(path) or (
            path.suffix.lower() in WORKBOOKS and not tables_in([path])  # as ports.xlsx is
        )
    files = list(path.iterdir())
    tables = tables_in(files)
    return bool(tables - {"ports"} if any(map(is_linerlib, files)) else tables - {"services"})


def _cases_and_others(path: Path) -> Iterator[Path]:
    if not path.is_dir() or _is_a_case(path):
        yield path
    elif not (path / RECORD).exists():  # A study has none.
        for inner in path.iterdir():
            if not (inner.name.startswith((".", "~", "__")) or _leads_back(inner)):
                yield from _cases_and_others(inner)


def _leads_back(path: Path) -> bool:
    return path.is_symlink() and path.parent.resolve().is_relative_to(path.resolve())
