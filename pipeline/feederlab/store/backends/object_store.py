"""A study's folder in S3 or GCS: the requests through Arrow, the lock, and the files."""

import contextlib
import logging
import os
import re
import socket
import tempfile
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple, TypeVar
from urllib.parse import parse_qsl, unquote

import pyarrow as pa
from pyarrow import fs

from feederlab.errors import FeederlabError, InputError
from feederlab.store.backends.interface import Backend, Stamp, system_errors_explained
from feederlab.store.layout import LOCK
from feederlab.support.digests import digest
from feederlab.support.locations import cache_folder
from feederlab.support.uris import without_secrets

log = logging.getLogger(__name__)

T = TypeVar("T")

# A lease is renewed this often, and expires after this long.
RENEW_SECONDS, EXPIRY_SECONDS = 2.0, 20.0

_LEASE_NAME = re.compile(r"\w+-\d+-[0-9a-f]+")  # a machine, a process and a random number


class Patience(NamedTuple):
    """How long Arrow tries a request again. For S3 it waits 25 ms × 2ⁿ before retry n."""

    s3_retries: int
    gcs_seconds: int


PATIENT, QUICK = Patience(12, 100), Patience(3, 2)

# What waiting does not mend. The first that fits is the cause.
_REFUSALS = {
    "NO_SUCH_BUCKET|NoSuchBucket": "its bucket does not exist. Create it, or correct the name",
    "ACCESS_DENIED|INVALID_ACCESS_KEY|SIGNATURE_DOES_NOT|InvalidAccessKey|status 40[13]"
    "|PERMISSION_DENIED|UNAUTHENTICATED": "the store refuses the keys. Check them and their rights",
    "ExpiredToken|InvalidToken|TokenRefreshRequired": "the token has expired, or is not valid. "
    "Renew AWS_SESSION_TOKEN or your login, and run the same command again",
    r"(?:located in|expecting) '([\w-]+)'": "its bucket is in the region {}. Give that in "
    "AWS_REGION, or after the address as ?region=",
    "status 30[17]|AuthorizationHeaderMalformed|IllegalLocationConstraint": "its bucket is in "
    "another region. Give that in AWS_REGION, or after the address as ?region=",
    "TIME_TOO_SKEWED|REQUEST_EXPIRED": "this machine's clock is too far from the store's. Set it",
    "status 400|INVALID_ARGUMENT": "the store rejects the request without a reason. It does that "
    "for a token that has expired, for a wrong region, and for a name that no bucket may have",
}
_LONGEST_REASON = 240
_FROM_GCS = re.compile("google::cloud::Status")  # Arrow gives its errors an errno too.


class StoreAwayError(FeederlabError):
    """The store did not answer for as long as we wait, or another run has taken it over."""


class Bucket:
    """A study's address in an object store, with Arrow's clients for it.

    Attributes:
        root: Its path in the store.
        shown: Its URI without keys or options.
        quick: A client that does not wait out an outage.
    """

    def __init__(self, uri: str) -> None:
        self.shown = without_secrets(uri, one_word=True).partition("?")[0].rstrip("/")
        self._secrets = [s for key in _keys(uri) for s in (key, unquote(key))]
        self._secrets += [
            os.environ.get(f"AWS_{n}", "") for n in ("ACCESS_KEY_ID", "SECRET_ACCESS_KEY")
        ]
        try:
            self.quick, root = _opened(uri, QUICK)
            self._patient, _ = _opened(uri, PATIENT)
        except (pa.ArrowException, OSError, TypeError, ValueError) as error:
            raise InputError(f"{self.shown} cannot be opened: {self._brief(error)}") from None
        self._client = self.quick  # A store that has never answered is not waited for.
        self.root = root.strip("/")
        if not self.root:
            raise InputError(f"{self.shown} names no bucket. It must look like s3://bucket/study.")

    def request(self, call: Callable[[fs.FileSystem], T]) -> T:
        """Make a request. A refusal is an InputError, and an outage a StoreAwayError."""
        try:
            result = call(self._client)
        except FileNotFoundError:
            raise
        except (OSError, pa.ArrowInvalid) as error:
            if not _FROM_GCS.search(str(error)) and getattr(error, "errno", True):
                raise  # That is this machine's disk.
            for pattern, reason in _REFUSALS.items():
                if found := re.search(pattern, str(error)):
                    cause = reason.format(*found.groups())
                    raise InputError(f"{self.shown} cannot be used: {cause}.") from None
            self._client = self.quick  # What is still to be tidied up must not wait as long again.
            raise StoreAwayError(f"{self.shown} does not answer: {self._brief(error)}") from None
        self._client = self._patient
        return result

    def _brief(self, error: Exception) -> str:
        text = " ".join(str(error).split())
        for secret in self._secrets:
            if len(secret) > 3:
                text = text.replace(secret, "***")
        text = text.partition(" error_info=")[0]  # GCS's client adds all that it knows.
        return without_secrets(text)[-_LONGEST_REASON:].rstrip(".") + "."


def _keys(uri: str) -> tuple[str, ...]:
    found = re.match(r"(?s)\w+://([^/:@]*):(.*)@", uri)
    return found.groups() if found else ()


def _opened(uri: str, patience: Patience) -> tuple[fs.FileSystem, str]:
    if uri.startswith("s3://"):
        return _s3(uri, patience.s3_retries)
    if uri.startswith(("gs://", "gcs://")) and "retry_limit_seconds=" not in uri:
        separator = "&" if "?" in uri else "?"
        uri += f"{separator}retry_limit_seconds={patience.gcs_seconds}"
    return fs.FileSystem.from_uri(uri)


def _s3(uri: str, retries: int) -> tuple[fs.FileSystem, str]:
    """Open S3 as `from_uri` does, but with short timeouts, and with a key that holds a slash."""
    keys = _keys(uri)
    path, _, query = (uri.rpartition("@")[2] if keys else uri.removeprefix("s3://")).partition("?")
    options: dict[str, Any] = dict(parse_qsl(query))
    if unknown := options.keys() - {"region", "scheme", "endpoint_override"}:
        name = min(unknown)
        raise ValueError(f"{name} is none of the options region, scheme and endpoint_override")
    options |= dict(zip(("access_key", "secret_key"), map(unquote, keys), strict=False))
    given = {
        "endpoint_override": ("AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL"),
        "region": ("AWS_REGION", "AWS_DEFAULT_REGION"),
    }
    for name, variables in given.items():
        if value := next(filter(None, map(os.environ.get, variables)), None):
            options.setdefault(name, value)
    if "region" not in options:
        own_server = "endpoint_override" in options
        options["region"] = (
            "us-east-1" if own_server else fs.resolve_s3_region(path.partition("/")[0])
        )
    options |= {"connect_timeout": 5, "request_timeout": 20, "allow_delayed_open": True}
    strategy = fs.AwsDefaultS3RetryStrategy(retries)
    return fs.S3FileSystem(**options, retry_strategy=strategy), unquote(path)


class Lease:
    """A lock in an object store, which has none of its own: an object that its holder keeps fresh.

    Each command writes its own object, and then lists the others. Of two that start together, at
    least one sees the other. Ages go by the store's clock, so the machines' clocks need not agree.

    A holder that was suspended would renew its object as if nothing had happened. So it also has a
    token, which it writes only once, and which a successor deletes.
    """

    def __init__(self, bucket: Bucket) -> None:
        self._bucket, self._folder = bucket, f"{bucket.root}/{LOCK}"
        name = f"{digest(socket.gethostname())}-{os.getpid()}-{uuid.uuid4().hex[:8]}"
        self._object, self._token = f"{self._folder}/{name}", f"{self._folder}/token/{name}"
        self._released = threading.Event()
        self._renewer = threading.Thread(target=self._keep_fresh, daemon=True)

    def acquire(self) -> bool:
        """Wait until every other lease has expired, unless one turns out to be alive."""
        first_seen: dict[str, float] = {}
        while True:
            others, now = self._bucket.request(self._renew)
            for path, renewed in list(others.items()):
                if now - renewed > EXPIRY_SECONDS:
                    self._delete(path)
                    del others[path]
            if not others:
                self._bucket.request(self._take_the_token)
                self._renewer.start()
                return True
            if not first_seen:
                log.info("Another run holds the study. Waiting to see whether it is still alive.")
            # Withdraw meanwhile, so that the holder does not take us for a successor.
            self._delete(self._object)
            if any(
                first_seen.setdefault(path, renewed) != renewed for path, renewed in others.items()
            ):
                return False
            time.sleep(1 + uuid.uuid4().int % 100 / 100)

    def is_held(self) -> bool:
        """Whether no other command has taken over, not even one that has ended since."""
        return self._bucket.request(self._has_the_token)

    def release(self) -> None:
        self._released.set()
        self._renewer.join()
        with contextlib.suppress(OSError):  # Then it expires.
            self._bucket.quick.delete_file(self._object)
            self._bucket.quick.delete_file(self._token)

    def _take_the_token(self, files: fs.FileSystem) -> None:
        for path in self._listed(files, f"{self._folder}/token"):
            self._delete(path)
        files.open_output_stream(self._token).close()

    def _has_the_token(self, files: fs.FileSystem) -> bool:
        return files.get_file_info(self._token).is_file

    def _listed(self, files: fs.FileSystem, folder: str) -> dict[str, float]:
        """When each object was written. One that is not empty, or has another name, is not ours."""
        found = files.get_file_info(fs.FileSelector(folder, allow_not_found=True))
        return {
            info.path: info.mtime.timestamp()
            for info in found
            if info.is_file and not info.size and _LEASE_NAME.fullmatch(info.base_name)
        }

    def _delete(self, path: str) -> None:
        with contextlib.suppress(FileNotFoundError):
            self._bucket.request(lambda files: files.delete_file(path))

    def _renew(self, files: fs.FileSystem) -> tuple[dict[str, float], float]:
        """When each other lease was last renewed, and the store's time now."""
        files.open_output_stream(self._object).close()
        times = self._listed(files, self._folder)
        now = times.pop(self._object, time.time())
        return times, now

    def _keep_fresh(self) -> None:
        files, answered = self._bucket.quick, True
        while not self._released.wait(RENEW_SECONDS):
            try:
                if not self._has_the_token(files):
                    return
                files.open_output_stream(self._object).close()
                answered = True
            except OSError:
                if answered:
                    log.warning("%s does not answer. Trying again.", self._bucket.shown)
                answered = False


class ObjectStore(Backend):
    """A backend whose files are read from local copies, and uploaded whole."""

    unsent: Path

    def __init__(self, uri: str) -> None:
        self.address = uri
        self._bucket = Bucket(uri)
        self.identity = self._bucket.shown
        self.name = self._bucket.root.rpartition("/")[2]
        self.unsent = cache_folder() / "unsent" / digest(self.identity)
        self._copies = tempfile.TemporaryDirectory(prefix="feederlab-")
        self._copied: dict[str, Stamp] = {}
        self._lease: Lease | None = None

    def __str__(self) -> str:
        return self._bucket.shown

    def place(self, name: str = "") -> str:
        return f"{self}/{name}".rstrip("/")

    def _path(self, name: str) -> str:
        return f"{self._bucket.root}/{name}".rstrip("/")

    def files(self, folder: str = "", *, recursive: bool = False) -> dict[str, Stamp]:
        selector = fs.FileSelector(self._path(folder), allow_not_found=True, recursive=recursive)
        found = self._bucket.request(lambda files: files.get_file_info(selector))
        named = {
            info.path.removeprefix(f"{self._bucket.root}/"): _stamp(info)
            for info in found
            if info.is_file
        }
        return dict(sorted(named.items()))

    def local(self, name: str) -> Path:
        return self._bucket.request(lambda files: self._download(files, name))

    def _download(self, files: fs.FileSystem, name: str) -> Path:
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
            self._check_lease()
            self._bucket.request(lambda files: _upload(files, draft, self._path(name)))
            self._check_lease()  # This process may have been suspended during the upload.

    def remove(self, name: str) -> None:
        self._check_lease()
        with contextlib.suppress(FileNotFoundError):
            self._bucket.request(lambda files: files.delete_file(self._path(name)))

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


def _upload(files: fs.FileSystem, source: Path, path: str) -> None:
    with files.open_output_stream(path, compression=None) as target:
        target.write(source.read_bytes())


def _stamp(info: fs.FileInfo) -> Stamp:
    return info.size, int(info.mtime.timestamp()) * 10**9
