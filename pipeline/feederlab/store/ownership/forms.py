"""The files of a study that say what they are, so that the ledger need not follow their content."""

import json
import re
from collections.abc import Callable
from pathlib import Path

import yaml

from feederlab.store import layout

OF_EVERY_PART = frozenset(
    ["arm", "solver", "solver_version", "run_key", "seed", "n_ports", "length", "feasible", "tours"]
)
_OF_THE_FAILURES = ["run_key", "seed", "reason"]
_OF_THE_RECORD = {"format_version", "id", "config", "commands"}
_OF_THE_TRACKING = {"uri", "owner", "experiment_id", "state"}


def columns_in(path: Path) -> list[str] | None:
    """None if it cannot be read as Parquet."""
    import pyarrow as pa  # A mistyped command should not have to wait for it.
    import pyarrow.parquet as pq

    try:
        with pa.OSFile(str(path)) as file:
            return pq.ParquetFile(file).schema_arrow.names
    except (pa.ArrowException, OSError, ValueError) as error:
        raise_if_of_the_machine(error)
        return None


def raise_if_of_the_machine(error: BaseException) -> None:
    """An error in reading says nothing against the file if the memory or the system gave out."""
    if getattr(error, "errno", None) or isinstance(error, MemoryError):
        raise error
    # Parquet's decoders pass it on as text.
    if re.search("bad_alloc|[Aa]llocation (error|failed)|[Oo]ut of memory", str(error)):
        raise MemoryError(str(error)) from error


def is_a_part(path: Path) -> bool:
    return OF_EVERY_PART.issubset(columns_in(path) or ())


def is_a_record(path: Path) -> bool:
    """It is parsed only if an editor has changed its looks: a large suite's takes a second."""
    keys_of_lines = re.findall(r"(?m)^(\w+):", path.read_text("utf-8", errors="replace"))
    return _OF_THE_RECORD.issubset(keys_of_lines) or _OF_THE_RECORD.issubset(_keys_in(path))


def _keys_in(path: Path) -> list[str]:
    """Those at the top of a YAML or JSON file."""
    try:
        content = yaml.safe_load(path.read_bytes())
    except yaml.YAMLError:
        return []
    return list(map(str, content)) if isinstance(content, dict) else []


def _is_a_list_of_failures(path: Path) -> bool:
    return columns_in(path) == _OF_THE_FAILURES


def _is_a_note_of_tracking(path: Path) -> bool:
    return _OF_THE_TRACKING.issubset(_keys_in(path))


def _is_a_note_of_publishing(path: Path) -> bool:
    try:
        (edition,) = json.loads(path.read_bytes()).keys()
    except (ValueError, AttributeError):
        return False
    return bool(re.fullmatch("[0-9a-f]{16}", edition))


def _is_a_lock(path: Path) -> bool:
    """Taking the lock empties the file."""
    return path.stat().st_size == 0


_TESTS = {
    layout.RECORD: is_a_record,
    layout.FAILURES: _is_a_list_of_failures,
    layout.TRACKING: _is_a_note_of_tracking,
    layout.PUBLISHED: _is_a_note_of_publishing,
    layout.LOCK: _is_a_lock,
}


def test_for(name: str) -> Callable[[Path], bool] | None:
    """What tells whether the file of this name is feederlab's, if its form does."""
    return is_a_part if layout.PART.fullmatch(name) else _TESTS.get(name)
