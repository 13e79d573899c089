"""The cases that a folder or a glob stands for."""

import glob
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from feederlab.errors import InputError
from feederlab.networks.files.description import SUFFIXES, answers_in
from feederlab.networks.files.linerlib import is_linerlib
from feederlab.networks.files.reading import files_of
from feederlab.networks.files.sources import WORKBOOKS, tables_in
from feederlab.store.layout import MANIFEST


class Cases(NamedTuple):
    cases: list[Path]
    passed_over: list[Path]


def cases_in(location: str) -> Cases | None:
    """The cases in a folder and its subfolders or in a glob, sorted. None for a single case."""
    path = Path(location).expanduser()
    is_a_glob = bool(re.search(r"[*?[]", location)) and not path.exists()
    if not (is_a_glob or path.is_dir()) or _is_a_case(path):
        return None
    matches = map(Path, glob.glob(str(path), recursive=True)) if is_a_glob else [path]
    found = sorted({inner for match in matches for inner in _cases_and_others(match)})
    described = {path: source for path in found if (source := _described_by(path))}
    sources = set(described.values())
    cases = [*(c for c in found if _is_a_case(c) and c.resolve() not in sources), *described]
    if not cases and is_a_glob:
        raise InputError(f"network={location} is not allowed: it matches no case.")
    parts = {part.resolve() for case in cases for part in files_of(case)} | sources
    others = [
        other
        for other in found
        if other not in cases
        and other.resolve() not in parts
        and not any(map(other.is_relative_to, cases))
    ]
    return Cases(sorted(cases), others) if cases else None


def _described_by(path: Path) -> Path | None:
    """The workbook or the folder of a YAML file that is a description. It takes their place."""
    if path.suffix.lower() not in SUFFIXES or not re.search(rb"(?m)^source:", path.read_bytes()):
        return None
    return answers_in(path)["source"].resolve()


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
    elif not (path / MANIFEST).exists():  # A study has none.
        for inner in path.iterdir():
            if not (inner.name.startswith((".", "~", "__")) or _leads_back(inner)):
                yield from _cases_and_others(inner)


def _leads_back(path: Path) -> bool:
    return path.is_symlink() and path.parent.resolve().is_relative_to(path.resolve())
