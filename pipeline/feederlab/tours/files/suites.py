"""Which files of a suite are no instances of tours."""

import re
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from feederlab.formats import record_tables
from feederlab.formats.suites import ABOUT_THE_SET, OF_A_PROJECT
from feederlab.tours.files import records
from feederlab.tours.files.tsplib import is_solomon, is_tsplib

_NO_INSTANCES = {
    *(".md", ".rst", ".html", ".pdf", ".tex", ".bib", ".log", ".png", ".jpg", ".svg"),
    *(".py", ".pyc", ".ipynb", ".sh", ".yaml", ".yml", ".toml", ".db", ".parquet", ".par"),
}
_OF_LISTS = {".csv", ".tsv", ".txt", ".xlsx", ".json", ".geojson", ".kml", ".kmz", ".gpx"}
_OF_BENCHMARKS = re.compile(r"\.\w*(vrp|tsp)\w*")
_BEGINNING = 2**12  # characters


def no_instances(files: set[Path]) -> set[Path]:
    benchmarks = {path.with_suffix("") for path in files if _is_named_as_a_benchmark(path)}
    return {path for path in files if _is_no_instance(path, benchmarks)}


def _is_named_as_a_benchmark(path: Path) -> bool:
    return bool(_OF_BENCHMARKS.fullmatch(path.suffix.lower()))


def _is_no_instance(path: Path, benchmarks: Collection[Path]) -> bool:
    """A file that may be a damaged instance counts as one, so that it is refused by its name."""
    suffix = path.suffix.lower()
    if ABOUT_THE_SET.match(path.name) or suffix in _NO_INSTANCES:
        return True
    if _is_named_as_a_benchmark(path):
        return False
    if OF_A_PROJECT.fullmatch(path.stem):
        return True
    if set(records.SOLUTION_SUFFIXES).intersection(map(str.lower, path.suffixes)):
        return True
    beginning = _beginning(path)
    if records.looks_like_a_solution(beginning):
        return True
    if is_tsplib(beginning) or is_solomon(beginning):
        return False
    if suffix in _OF_LISTS:
        is_named = record_tables.is_named_for_results(path)
        return record_tables.is_a_table_of_records(path) or record_tables.has_lengths(
            path, not is_named
        )
    return record_tables.is_named_for_results(path) or path.with_suffix("") in benchmarks


def _beginning(path: Path) -> str:
    with suppress(OSError):
        if path.is_file():
            with path.open(encoding="utf-8-sig", errors="replace") as file:
                return file.read(_BEGINNING)
    return ""
