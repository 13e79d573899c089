"""The two proofs that a file is feederlab's own: its form, or an entry in the ledger."""

import hashlib
import json
import re
import uuid
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import yaml

from feederlab.store import layout
from feederlab.store.backends.interface import Backend
from feederlab.support.digests import DIGITS

if TYPE_CHECKING:
    import pyarrow as pa

# The key, in a part's metadata, of the kind of problem that it has runs of.
KIND_KEY = b"feederlab.kind"
_OF_EVERY_PART = frozenset(["arm", "solver", "solver_version", "run_key", "seed", "feasible"])
_OF_THE_FAILURES = ["run_key", "seed", "reason"]
_OF_THE_MANIFEST = {"format_version", "id", "config", "commands"}
_OF_THE_TRACKING = {"uri", "owner", "experiment_id", "state"}

ANY_CONTENT = "any"

_PAGE = re.compile(rf"{re.escape(layout.LEDGER)}/[0-9a-f]{{32}}\.json")
_TITLE = "written by feederlab"
# An entry is made before its file, and that write may fail, or lose a race with another.
_DIGESTS_KEPT = 8


def schema_in(path: Path) -> "pa.Schema | None":
    """A file's schema, or None if it cannot be read as Parquet."""
    import pyarrow as pa
    from pyarrow import parquet

    try:
        with pa.OSFile(str(path)) as file:
            return parquet.ParquetFile(file).schema_arrow
    except (pa.ArrowException, OSError, ValueError) as error:
        raise_if_a_system_error(error)
        return None


def kind_named_in(schema: "pa.Schema") -> str | None:
    return (schema.metadata or {}).get(KIND_KEY, b"").decode(errors="replace") or None


def lacking_for_a_part(schema: "pa.Schema") -> frozenset[str]:
    """The columns that it would need to hold trials."""
    return _OF_EVERY_PART - set(schema.names)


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


def is_a_manifest(path: Path) -> bool:
    """Whether a file has a manifest's keys. Parsing is the last resort: it can take a second."""
    keys_of_lines = re.findall(r"(?m)^(\w+):", path.read_text("utf-8", errors="replace"))
    return _OF_THE_MANIFEST.issubset(keys_of_lines) or _OF_THE_MANIFEST.issubset(_keys_in(path))


def _keys_in(path: Path) -> list[str]:
    """The keys at the top of a YAML or JSON file."""
    try:
        content = yaml.safe_load(path.read_bytes())
    except yaml.YAMLError:
        return []
    return list(map(str, content)) if isinstance(content, dict) else []


def _is_a_list_of_failures(path: Path) -> bool:
    schema = schema_in(path)
    return schema is not None and schema.names == _OF_THE_FAILURES


def _is_a_note_of_tracking(path: Path) -> bool:
    return _OF_THE_TRACKING.issubset(_keys_in(path))


def _is_a_note_of_publishing(path: Path) -> bool:
    try:
        (edition,) = json.loads(path.read_bytes()).keys()
    except (ValueError, AttributeError):
        return False
    return bool(re.fullmatch("[0-9a-f]{16}", edition))


def _is_a_lock(path: Path) -> bool:
    """Whether a file is empty, as taking the lock would leave it."""
    return path.stat().st_size == 0


_TESTS = {
    layout.MANIFEST: is_a_manifest,
    layout.FAILURES: _is_a_list_of_failures,
    layout.TRACKING: _is_a_note_of_tracking,
    layout.PUBLISHED: _is_a_note_of_publishing,
    layout.LOCK: _is_a_lock,
}


def test_for(name: str) -> Callable[[Path], bool] | None:
    """The test of whether the file of this name is feederlab's, if its form tells that."""
    return is_a_part if layout.PART.fullmatch(name) else _TESTS.get(name)


def content_digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:DIGITS]


class Ledger:
    """The list of the files that feederlab has written, each with its content's digest.

    `report` takes no lock, so two commands may add to it at once, and an object store cannot
    append. So a page never changes: a writer adds a new one with all that it has read, and then
    removes the pages that it has read.
    """

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._digests: dict[str, list[str]] = {}
        self._pages: list[str] = []

    def exists(self) -> bool:
        self._read()
        return bool(self._pages)

    def lists(self, name: str, digest: str) -> bool:
        if digest not in self._digests.get(name, ()):
            self._read()  # Another command may have written it since.
        return digest in self._digests.get(name, ())

    def add(self, names: Iterable[str], content_of: Callable[[str], bytes]) -> None:
        """Enter files that are about to be written, but for those that their form tells."""
        digests = {}
        for name in names:
            if layout.has_a_name_of_its_own(name):
                digests[name] = ANY_CONTENT
            elif name not in _TESTS:
                digests[name] = content_digest(content_of(name))
        if self._pages and all(digests[name] in self._latest(name) for name in digests):
            return
        self._read()
        entries = dict(self._digests)
        for name, digest in digests.items():
            earlier = [other for other in entries.get(name, ()) if other != digest]
            entries[name] = [*earlier, digest][-_DIGESTS_KEPT:]
        if self._pages and entries == self._digests:
            return
        page = f"{layout.LEDGER}/{uuid.uuid4().hex}.json"
        with self._backend.replacing(page) as draft:
            draft.write_text(json.dumps({_TITLE: entries}))
        outdated, self._pages, self._digests = self._pages, [page], entries
        for name in outdated:
            self._backend.remove(name)

    def _latest(self, name: str) -> list[str]:
        return self._digests.get(name, [])[-1:]

    def _read(self) -> None:
        while True:
            names = [name for name in self._backend.files(layout.LEDGER) if _PAGE.fullmatch(name)]
            if names and names == self._pages:
                return
            try:
                pages = {name: self._page(name) for name in names}
                break
            except FileNotFoundError:  # Another command has just put a newer one in its place.
                continue
        merged: dict[str, list[str]] = {}
        for entries in pages.values():
            for name, digests in (entries or {}).items():
                merged[name] = list(dict.fromkeys([*merged.get(name, ()), *digests]))
        self._pages = [name for name, entries in pages.items() if entries is not None]
        self._digests = merged if self._pages else self._digests

    def _page(self, name: str) -> dict[str, list[str]] | None:
        """A page's entries, or None if it is no page of ours."""
        try:
            return dict(json.loads(self._backend.local(name).read_bytes())[_TITLE])
        except (ValueError, KeyError, TypeError):
            return None
