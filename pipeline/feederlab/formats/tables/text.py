"""Opening a text file in whatever encoding it was saved."""

import codecs
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

import chardet

from feederlab.errors import InputError

log = logging.getLogger(__name__)

_SAMPLE_BYTES = 4 * 2**20
# Those that spreadsheets and editors write. Among rarer ones, a few names tell too little.
_ENCODINGS = (
    "ascii utf-8 utf-8-sig utf-16 utf-16-le utf-16-be utf-32 cp1250 cp1251 cp1252 cp1253 cp1254 "
    "cp1257 mac-roman cp850 cp932 gb18030 big5 cp949"
)


@contextmanager
def error_context(path: Path | str) -> Iterator[None]:
    """Begin every message with the file that it is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except UnicodeError as error:
        raise InputError(
            f"{path}: it is not all {getattr(error, 'encoding', 'in one encoding')}. "
            "Give the right one with --encoding, or save the file as UTF-8."
        ) from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


def open_text(path: Path, encoding: str | None) -> TextIO:
    if encoding is None:
        with path.open("rb") as file:
            encoding = _detect(file.read(_SAMPLE_BYTES), path)
    try:
        is_utf8 = codecs.lookup(encoding).name == "utf-8"
        return path.open(encoding="utf-8-sig" if is_utf8 else encoding)
    except LookupError:
        raise InputError(
            f"there is no encoding {encoding!r}. Usual ones are utf-8, utf-16 and cp1252."
        ) from None


def _detect(sample: bytes, path: Path) -> str:
    """A file does not say which code page it has, so the guess is shown to the user."""
    text = sample.rstrip(b"\x1a")  # the end of a file in DOS
    encoding = chardet.detect(text, max_bytes=_SAMPLE_BYTES, include_encodings=_ENCODINGS.split())[
        "encoding"
    ]
    if encoding is None:
        raise InputError("it is not a text file. Save it as CSV or xlsx.")
    if not encoding.lower().startswith(("utf", "ascii")):
        log.warning(
            "%s is not UTF-8, so it is read as %s. If a name looks wrong, give the encoding, such "
            "as --encoding cp1250.",
            path.name,
            encoding,
        )
    return encoding.replace("ascii", "utf-8")
