"""Requests to an object store, through pyarrow.fs: tried again in an outage, and explained."""

import logging
import os
import re
import time
from collections.abc import Callable
from typing import Any, TypeVar
from urllib.parse import parse_qsl, unquote

import pyarrow as pa
from pyarrow import fs

from feederlab.errors import FeederlabError, InputError
from feederlab.support.uris import without_secrets

log = logging.getLogger(__name__)

T = TypeVar("T")

# How long a store may stay away: one that has answered before, and one that never has.
PATIENCE_SECONDS, _FIRST_PATIENCE_SECONDS = 90.0, 3.0
_GCS_RETRY_SECONDS = 2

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
_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.2, 5
_LONGEST_REASON = 240
_FROM_GCS = re.compile("google::cloud::Status")  # Arrow gives its errors an errno too.


class StoreAwayError(FeederlabError):
    """The store did not answer for as long as we wait, or another run has taken it over."""


class Bucket:
    """`root` is the path of the URI inside `files`, and `shown` the URI without keys or options."""

    def __init__(self, uri: str) -> None:
        self.shown = without_secrets(uri, one_word=True).partition("?")[0].rstrip("/")
        self._secrets = [s for key in _keys(uri) for s in (key, unquote(key))]
        self._secrets += [
            os.environ.get(f"AWS_{n}", "") for n in ("ACCESS_KEY_ID", "SECRET_ACCESS_KEY")
        ]
        self._patience = _FIRST_PATIENCE_SECONDS
        try:
            self.files, root = _opened(uri)
        except (pa.ArrowException, OSError, TypeError, ValueError) as error:
            raise InputError(f"{self.shown} cannot be opened: {self._brief(error)}") from None
        self.root = root.strip("/")
        if not self.root:
            raise InputError(f"{self.shown} names no bucket. It must look like s3://bucket/study.")

    def request(self, call: Callable[[], T]) -> T:
        """FileNotFoundError passes, a refusal is an InputError, and all else is tried again."""
        start = time.monotonic()
        pause = _FIRST_PAUSE_SECONDS
        while True:
            try:
                result = call()
            except FileNotFoundError:
                raise
            except (OSError, pa.ArrowInvalid) as error:
                if not _FROM_GCS.search(str(error)) and getattr(error, "errno", True):
                    raise  # That is this machine's disk.
                self._explain(
                    error, waited=time.monotonic() - start, is_first=pause == _FIRST_PAUSE_SECONDS
                )
                pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)
                time.sleep(pause)
            else:
                self._patience = PATIENCE_SECONDS
                return result

    def _explain(self, error: Exception, waited: float, is_first: bool) -> None:
        for pattern, reason in _REFUSALS.items():
            if found := re.search(pattern, str(error)):
                cause = reason.format(*found.groups())
                raise InputError(f"{self.shown} cannot be used: {cause}.") from None
        if waited >= self._patience:
            self._patience = 0.0  # What is still to be tidied up must not wait as long again.
            raise StoreAwayError(f"{self.shown} does not answer: {self._brief(error)}") from None
        if is_first and self._patience > _FIRST_PATIENCE_SECONDS:
            log.warning("%s does not answer. Trying again for %.0f s.", self.shown, self._patience)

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


def _opened(uri: str) -> tuple[Any, str]:
    """Each client is told to give up soon, since it is `request` that waits out an outage."""
    if uri.startswith("s3://"):
        return _s3(uri)
    if uri.startswith(("gs://", "gcs://")) and "retry_limit_seconds=" not in uri:
        separator = "&" if "?" in uri else "?"
        uri += f"{separator}retry_limit_seconds={_GCS_RETRY_SECONDS}"  # Its own is 15 minutes.
    return fs.FileSystem.from_uri(uri)


def _s3(uri: str) -> tuple[Any, str]:
    """As `from_uri`, but with short timeouts, and with a key that holds a slash."""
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
    patience = {"connect_timeout": 5, "request_timeout": 20, "allow_delayed_open": True}
    return fs.S3FileSystem(
        **options, **patience, retry_strategy=fs.AwsStandardS3RetryStrategy(1)
    ), unquote(path)
