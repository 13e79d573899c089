"""The instance files that a folder or a glob stands for, and the files that it passes over."""

import glob
import os
import re
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from feederlab.errors import InputError
from feederlab.tours.files import records
from feederlab.tours.files.tsplib import is_solomon, is_tsplib

_ABOUT_THE_SET = re.compile(r"(?i)(readme|licen[cs]e|copying|notice|sources?|changelog)\b|[.~]")
_OF_A_PROJECT = re.compile(r"(?i)makefile|citation|notes|meta(data)?|authors|manifest|\w*sums|bks")
_NO_INSTANCES = {
    *(".md", ".rst", ".html", ".pdf", ".tex", ".bib", ".log", ".png", ".jpg", ".svg"),
    *(".py", ".pyc", ".ipynb", ".sh", ".yaml", ".yml", ".toml", ".db", ".parquet", ".par"),
}
_OF_LISTS = {".csv", ".tsv", ".txt", ".xlsx", ".json", ".geojson", ".kml", ".kmz", ".gpx"}
_OF_BENCHMARKS = re.compile(r"\.\w*(vrp|tsp)\w*")
_BEGINNING = 2**12  # characters


class SuiteFiles(NamedTuple):
    instances: list[str]
    passed_over: list[Path]


def is_a_suite(location: str) -> bool:
    path = Path(location).expanduser()
    return path.is_dir() or (bool(re.search(r"[*?[]", location)) and not path.exists())


def suite_files(location: str, others: Collection[Path] = ()) -> SuiteFiles:
    """The files of a suite and its subfolders, sorted. `others` serve another end."""
    found: set[Path] = set()
    pattern = os.path.expanduser(location)
    matches = [pattern] if os.path.isdir(pattern) else glob.glob(pattern, recursive=True)
    for path in map(Path, matches):
        found.update(_files_in(path) if path.is_dir() else [path])
    if taken := {path.resolve() for path in others}:
        found = {path for path in found if path.resolve() not in taken}
    benchmarks = {path.with_suffix("") for path in found if _is_named_as_a_benchmark(path)}
    passed_over = {path for path in found if _is_no_instance(path, benchmarks)}
    if found == passed_over:
        what = "has only READMEs, solutions and the like" if found else "has no files"
        raise InputError(f"ports={location} is not allowed: it {what}.")
    return SuiteFiles(list(map(str, sorted(found - passed_over))), sorted(passed_over))


def _is_named_as_a_benchmark(path: Path) -> bool:
    return bool(_OF_BENCHMARKS.fullmatch(path.suffix.lower()))


def _is_no_instance(path: Path, benchmarks: Collection[Path]) -> bool:
    """A file that may be a damaged instance counts as one, so that it is refused by its name."""
    suffix = path.suffix.lower()
    if _ABOUT_THE_SET.match(path.name) or suffix in _NO_INSTANCES:
        return True
    if _is_named_as_a_benchmark(path):
        return False
    if _OF_A_PROJECT.fullmatch(path.stem):
        return True
    if set(records.SOLUTION_SUFFIXES).intersection(map(str.lower, path.suffixes)):
        return True
    beginning = _beginning(path)
    if records.looks_like_a_solution(beginning):
        return True
    if is_tsplib(beginning) or is_solomon(beginning):
        return False
    if suffix in _OF_LISTS:
        is_named = records.is_named_for_results(path)
        return records.is_a_table_of_records(path) or records.has_lengths(path, not is_named)
    return records.is_named_for_results(path) or path.with_suffix("") in benchmarks


def _beginning(path: Path) -> str:
    with suppress(OSError):
        if path.is_file():
            with path.open(encoding="utf-8-sig", errors="replace") as file:
                return file.read(_BEGINNING)
    return ""


def _files_in(folder: Path) -> list[Path]:
    found: list[Path] = []
    for parent, folders, files in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith((".", "__"))]
        if "study.yaml" in files:
            folders.clear()
        else:
            found += (Path(parent, name) for name in files)
    return found
