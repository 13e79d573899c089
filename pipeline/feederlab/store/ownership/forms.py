"""The files of a study that say what they are, so that the ledger need not follow their content."""

import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import yaml

from feederlab.store import layout

if TYPE_CHECKING:
    import pyarrow as pa

# The key, in a part's metadata, of the kind of problem that it has runs of. Before format 4
# there was none, and a part is known by more of its columns.
KIND_KEY = b"feederlab.kind"
_OF_EVERY_PART = frozenset(["arm", "solver", "solver_version", "run_key", "seed", "feasible"])
OF_AN_EARLIER_PART = _OF_EVERY_PART | {"n_ports", "length", "tours"}
_OF_THE_FAILURES = ["run_key", "seed", "reason"]
_OF_THE_RECORD = {"format_version", "id", "config", "commands"}
_OF_THE_TRACKING = {"uri", "owner", "experiment_id", "state"}


def schema_in(path: Path) -> "pa.Schema | None":
    """None if it cannot be read as Parquet."""
    import pyarrow as pa
    from pyarrow import parquet

    try:
        with pa.OSFile(str(path)) as file:
            return parquet.ParquetFile(file).schema_arrow
    except (pa.ArrowException, OSError, ValueError) as error:
        raise_if_a_system_error(error)
        return None


def columns_in(path: Path) -> list[str] | None:
    schema = schema_in(path)
    return None if schema is None else schema.names


def kind_named_in(schema: "pa.Schema") -> str | None:
    return (schema.metadata or {}).get(KIND_KEY, b"").decode(errors="replace") or None


def lacking_for_a_part(schema: "pa.Schema") -> frozenset[str]:
    """The columns that it would need to hold trials."""
    return (_OF_EVERY_PART if kind_named_in(schema) else OF_AN_EARLIER_PART) - set(schema.names)


def raise_if_a_system_error(error: BaseException) -> None:
    """An error in reading says nothing against the file if the memory or the system gave out."""
    if getattr(error, "errno", None) or isinstance(error, MemoryError):
        raise error
    # Parquet's decoders pass it on as text.
    if re.search("bad_alloc|[Aa]llocation (error|failed)|[Oo]ut of memory", str(error)):
        raise MemoryError(str(error)) from error


def is_a_part(path: Path) -> bool:
    schema = schema_in(path)
    return schema is not None and not lacking_for_a_part(schema)


def is_a_record(path: Path) -> bool:
    """It is parsed only if an editor has changed its looks: a large suite's takes a second."""
    keys_of_lines = re.findall(r"(?m)^(\w+):", path.read_text("utf-8", errors="replace"))
    return _OF_THE_RECORD.issubset(keys_of_lines) or _OF_THE_RECORD.issubset(_keys_in(path))


def _keys_in(path: Path) -> list[str]:
    """The keys at the top of a YAML or JSON file."""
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
