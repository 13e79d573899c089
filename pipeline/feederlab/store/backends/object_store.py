"""A study's folder in S3 or GCS. Files are read from local copies, and uploaded whole."""

import contextlib
import tempfile
from collections.abc import Iterator
from pathlib import Path

from pyarrow import fs

from feederlab.errors import FeederlabError
from feederlab.store.backends.bucket import Bucket, StoreAwayError
from feederlab.store.backends.interface import Backend, Stamp, system_errors_explained
from feederlab.store.backends.lease import Lease
from feederlab.support.digests import digest
from feederlab.support.locations import cache_folder


class ObjectStore(Backend):
    unsent: Path

    def __init__(self, uri: str) -> None:
        self.address = uri
        self._bucket = Bucket(uri)
        self.name = self._bucket.root.rpartition("/")[2]
        self.unsent = cache_folder() / "unsent" / digest(self.identity)
        self._copies = tempfile.TemporaryDirectory(prefix="feederlab-")
        self._copied: dict[str, Stamp] = {}
        self._lease: Lease | None = None

    def __str__(self) -> str:
        return self._bucket.shown

    def place(self, name: str = "") -> str:
        return f"{self}/{name}".rstrip("/")

    @property
    def identity(self) -> str:
        return str(self)

    def _path(self, name: str) -> str:
        return f"{self._bucket.root}/{name}".rstrip("/")

    def files(self, folder: str = "", *, recursive: bool = False) -> dict[str, Stamp]:
        selector = fs.FileSelector(self._path(folder), allow_not_found=True, recursive=recursive)
        found = self._bucket.request(lambda: self._bucket.files.get_file_info(selector))
        named = {
            info.path.removeprefix(f"{self._bucket.root}/"): _stamp(info)
            for info in found
            if info.is_file
        }
        return dict(sorted(named.items()))

    def local(self, name: str) -> Path:
        return self._bucket.request(lambda: self._download(name))

    def _download(self, name: str) -> Path:
        files = self._bucket.files
        copy = Path(self._copies.name, digest(name), Path(name).name)
        while (info := files.get_file_info(self._path(name))).is_file:
            # A time has whole seconds, so only trials, which change their size, can be trusted.
            if self._copied.pop(name, None) == _stamp(info):
                if name.startswith(("trials/", "ports/")):
                    self._copied[name] = _stamp(info)
                return copy
            copy.parent.mkdir(exist_ok=True)
            with files.open_input_file(self._path(name)) as source:
                copy.write_bytes(source.read())
            # It is looked at again, since it may just have grown.
            self._copied[name] = _stamp(info)
        raise FileNotFoundError(self.place(name))

    @contextlib.contextmanager
    def replacing(self, name: str) -> Iterator[Path]:
        with tempfile.TemporaryDirectory(prefix="feederlab-") as scratch:
            draft = Path(scratch, "draft")
            yield draft
            self._copied.pop(name, None)
            self._upload(draft, name)
            self._check_lease()  # This process may have been suspended during the upload.

    def _upload(self, path: Path, name: str) -> None:
        def send() -> None:
            self._check_lease()
            with self._bucket.files.open_output_stream(
                self._path(name), compression=None
            ) as target:
                target.write(path.read_bytes())

        self._bucket.request(send)

    def remove(self, name: str) -> None:
        self._check_lease()
        with contextlib.suppress(FileNotFoundError):
            self._bucket.request(lambda: self._bucket.files.delete_file(self._path(name)))

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        if not (lease := Lease(self._bucket)).acquire():
            raise self.in_use()
        self._lease = lease
        try:
            with system_errors_explained(self):
                yield
        except StoreAwayError as error:
            message = f"{error} No finished run is lost: run the same command here to go on."
            if any(self.unsent.glob("*.parquet")):
                message += f" The last trials wait in {self.unsent}."
            raise FeederlabError(message) from None
        finally:
            self._lease = None
            lease.release()

    def _check_lease(self) -> None:
        if self._lease and not self._lease.is_held():
            raise StoreAwayError(
                f"Another run has taken {self} over, while this one was suspended or could not "
                "reach it."
            )


def _stamp(info: fs.FileInfo) -> Stamp:
    return info.size, int(info.mtime.timestamp()) * 10**9
