"""A study's folder, and the rule for writing in it.

feederlab changes or deletes a file only if it can show that it wrote it. Every write into a
study goes through `Folder`, which takes either of two proofs: the ledger lists the file with its
present content, or the file is one of the few that say what they are. Only a migration moves
other files, into a backup.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from urllib.parse import unquote

from feederlab.arms.user.code import File
from feederlab.errors import InputError
from feederlab.store import ownership
from feederlab.store.backends.disk import Disk
from feederlab.store.backends.interface import Backend, Stamp
from feederlab.store.layout import BACKUP, LEDGER, LOCK, has_a_name_of_its_own
from feederlab.store.ownership import ANY_CONTENT, Ledger, content_digest
from feederlab.support.uris import is_uri
from feederlab.support.words import listed


class ForeignFileError(InputError):
    """A command would have to change a file that is somebody else's."""

    def __init__(self, folder: "Folder", names: Iterable[str]) -> None:
        self.names = sorted(set(names))
        told = listed(self.names)
        it, was = ("it", "was") if len(self.names) == 1 else ("them", "were")
        super().__init__(
            f"{folder} cannot be written to. That would overwrite {told}, which feederlab did not "
            f"write, or which {was} changed since. Move {it} away, or use another folder."
        )


class Folder:
    """A study's files, by names such as "trials/a.parquet". It reads as its `Backend` does."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._ledger = Ledger(backend)
        self.address, self.identity = backend.address, backend.identity
        self.name, self.unsent = backend.name, backend.unsent

    def __str__(self) -> str:
        return str(self._backend)

    def place(self, name: str = "") -> Path | str:
        return self._backend.place(name)

    def files(self, folder: str = "", *, recursive: bool = False) -> dict[str, Stamp]:
        return self._backend.files(folder, recursive=recursive)

    def local(self, name: str) -> Path:
        return self._backend.local(name)

    def read(self, name: str) -> bytes:
        return self.local(name).read_bytes()

    def locked(self) -> AbstractContextManager[None]:
        """Be the one command that solves here."""
        self.refuse_foreign(dict.fromkeys([LOCK, f"{LEDGER}/*", "trials/*"]))
        return self._backend.locked()

    def is_foreign(self, name: str) -> bool:
        """Whether a write to this name would touch something that feederlab did not write."""
        if self._backend.obstacle(name):
            return True
        if has_a_name_of_its_own(name) and self._ledger.lists(name, ANY_CONTENT):
            return False
        try:
            path = self.local(name)
        except FileNotFoundError:
            return False
        if has_our_form := ownership.test_for(name):
            return not has_our_form(path)
        return not self._ledger.lists(name, content_digest(path.read_bytes()))

    def has_plain_file(self, name: str) -> bool:
        return name in self.files(name.rpartition("/")[0]) and not self._backend.obstacle(name)

    def has_ours(self, name: str) -> bool:
        return self.has_plain_file(name) and not self.is_foreign(name)

    @property
    def has_a_ledger(self) -> bool:
        return self._ledger.exists()

    def refuse_foreign(self, planned: Mapping[str, File | None]) -> None:
        """Raise if any of these files could not be written. None is a content not yet known."""
        folders = {name.rpartition("/")[0] for name in planned}
        present = {name for folder in folders for name in self.files(folder)}
        refused = [
            name
            for name, file in planned.items()
            if name in present or self._backend.obstacle(name)
            if self.is_foreign(name) and not (file and self._holds(name, file.content))
        ]
        if refused:
            raise self._refusal(refused)

    def adopt(self, names: Iterable[str]) -> None:
        """Enter files in the ledger in one step: as they are, or by a name of their own."""
        self._ledger.add(names, self.read)

    @contextmanager
    def writing(self, name: str) -> Iterator[Path]:
        """Yields a path to write to, which becomes the file if the block succeeds."""
        if self.is_foreign(name):
            raise self._refusal([name])
        with self._backend.replacing(name) as draft:
            yield draft
            self._ledger.add([name], lambda _: draft.read_bytes())

    def write(self, name: str, content: bytes | str) -> None:
        self.write_all({name: File(content.encode() if isinstance(content, str) else content)})

    def write_all(self, files: Mapping[str, File]) -> None:
        """Write all that may be written, and then raise if any may not.

        Somebody else's file that has the very same content is left as it is, and stays theirs.
        """
        foreign = {name for name in files if self.is_foreign(name)}
        allowed = {name: file for name, file in files.items() if name not in foreign}
        if allowed:
            self._ledger.add(allowed, lambda name: allowed[name].content)
        for name, file in allowed.items():
            with self._backend.replacing(name) as draft:
                file.write_to(draft)
        if refused := [name for name in foreign if not self._holds(name, files[name].content)]:
            raise self._refusal(refused)

    def discard(self, name: str) -> None:
        """Delete a file, unless it is somebody else's."""
        if not self.is_foreign(name):
            self._backend.remove(name)

    def back_up(self, name: str, content: bytes) -> None:
        """Keep a file's content in the backup folder. The ledger leaves that to the user."""
        for backup in (f"{BACKUP}/{name}", f"{BACKUP}/{content_digest(content)}/{name}"):
            if self.has_plain_file(backup) and self._holds(backup, content):
                return
            if not self.is_foreign(backup):
                with self._backend.replacing(backup) as draft:
                    draft.write_bytes(content)
                return
        raise self._refusal([backup])

    def move_aside(self, name: str, content: bytes) -> None:
        """Delete a file, whoever wrote it, once `content` is backed up under its name."""
        self.back_up(name, content)
        self._backend.remove(name)

    def _holds(self, name: str, content: bytes) -> bool:
        try:
            return self.read(name) == content
        except FileNotFoundError:
            return False

    def _refusal(self, names: Iterable[str]) -> ForeignFileError:
        return ForeignFileError(self, (self._backend.obstacle(name) or name for name in names))


def open_folder(address: Path | str) -> Folder:
    text = re.sub(r"^(s3|gs|gcs):/(?=[^/])", r"\1://", str(address))  # A Path drops one slash.
    if text.startswith("file://"):
        return Folder(Disk(Path(unquote(text.removeprefix("file://")))))
    if is_uri(text):
        from feederlab.store.backends.object_store import ObjectStore

        return Folder(ObjectStore(text))
    return Folder(Disk(Path(address)))
