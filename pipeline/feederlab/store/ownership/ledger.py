"""The list of the files that feederlab has written into a study, each with its content's digest.

`report` takes no lock, so two commands may add to it at once, and an object store cannot append.
So a page of the ledger never changes: a writer adds a new one with all that it has read, and then
removes the pages that it has read.
"""

import hashlib
import json
import re
import uuid
from collections.abc import Mapping

from feederlab.store.backends.interface import Backend
from feederlab.store.earlier import unlisted
from feederlab.store.layout import LEDGER, has_a_name_of_its_own
from feederlab.support.digests import DIGITS

ANY_CONTENT = "any"

_PAGE = re.compile(rf"{re.escape(LEDGER)}/[0-9a-f]{{32}}\.json")
_TITLE = "written by feederlab"
# An entry is made before its file, and that write may fail, or lose a race with another.
_DIGESTS_KEPT = 8


def content_digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:DIGITS]


class Ledger:
    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._digests: dict[str, list[str]] = {}
        self._pages: list[str] = []

    def lists(self, name: str, digest: str) -> bool:
        if digest not in self._digests.get(name, ()):
            self._read()  # Another command may have written it since.
        return digest in self._digests.get(name, ())

    def add(self, digests: Mapping[str, str]) -> None:
        """Enter files that are about to be written. With none, only see that there is a ledger."""
        if self._pages and all(digests[name] in self._latest(name) for name in digests):
            return
        self._read()
        entries = dict(self._digests)
        for name, digest in digests.items():
            earlier = [other for other in entries.get(name, ()) if other != digest]
            entries[name] = [*earlier, digest][-_DIGESTS_KEPT:]
        if self._pages and entries == self._digests:
            return
        page = f"{LEDGER}/{uuid.uuid4().hex}.json"
        with self._backend.replacing(page) as draft:
            draft.write_text(json.dumps({_TITLE: entries}))
        outdated, self._pages, self._digests = self._pages, [page], entries
        for name in outdated:
            self._backend.remove(name)

    def _latest(self, name: str) -> list[str]:
        return self._digests.get(name, [])[-1:]

    def _read(self) -> None:
        while True:
            names = [name for name in self._backend.files(LEDGER) if _PAGE.fullmatch(name)]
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
        self._digests = merged if self._pages else self._digests or self._without_a_ledger()

    def _page(self, name: str) -> dict[str, list[str]] | None:
        """None if it is no page of ours."""
        try:
            return dict(json.loads(self._backend.local(name).read_bytes())[_TITLE])
        except (ValueError, KeyError, TypeError):
            return None

    def _without_a_ledger(self) -> dict[str, list[str]]:
        return {
            name: [ANY_CONTENT]
            if has_a_name_of_its_own(name)
            else [content_digest(self._backend.local(name).read_bytes())]
            for name in unlisted.files_of_a_study(self._backend)
        }
