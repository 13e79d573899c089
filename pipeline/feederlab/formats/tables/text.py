"""Opening a text file in whatever encoding it was saved."""

import codecs
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from feederlab.errors import InputError
from feederlab.support.lazy import lazy_imports

with lazy_imports():
    from charset_normalizer import from_bytes


log = logging.getLogger(__name__)

_SAMPLE_BYTES = 4 * 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# In the order in which they win a tie.
_CODE_PAGES = (
    "cp1252",
    "cp1250",
    "cp1257",
    "cp1254",
    "cp1251",
    "cp1253",
    "mac_roman",
    "cp850",
    "cp932",
    "gb18030",
    "cp950",
    "cp949",
)
_CHAOS_TIE = 0.05  # Code pages that are this close in charset_normalizer's chaos fit equally.


@contextmanager
def blamed(path: Path | str) -> Iterator[None]:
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
    for mark, encoding in _MARKS:
        if sample.startswith(mark):
            return encoding
    if b"\0" in sample:
        even = sample[::2].count(0)
        odd = sample[1::2].count(0)
        if min(even, odd) * 10 < max(even, odd) > len(sample) / 5:
            return "utf-16-be" if even > odd else "utf-16-le"
        raise InputError("it is not a text file. Save it as CSV or xlsx.")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(sample, final=len(sample) < _SAMPLE_BYTES)
    except UnicodeDecodeError as error:
        mended = sample.decode(errors="replace")
        if len(re.findall("[^\x00-\x7f]", mended)) > 3 * mended.count("\ufffd"):
            row = sample.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"row {row} has a byte that does not fit the rest, which is UTF-8. "
                "Type that row again, or give the encoding with --encoding."
            ) from None
        return _code_page(sample, path)
    return "utf-8"


def _code_page(sample: bytes, path: Path) -> str:
    """A file does not say which code page it has, so the guess is shown to the user."""

    odd = b"\n".join(line for line in sample.splitlines() if not line.isascii())
    chaos = {
        page: match.chaos
        for page in _CODE_PAGES
        for match in from_bytes(odd, cp_isolation=[page], threshold=1, enable_fallback=False)
    }
    least = min(chaos.values(), default=0)
    page = next((page for page in chaos if chaos[page] <= least + _CHAOS_TIE), "latin-1")
    words = re.findall(r"\w*[^\x00-\x7f]\w*", odd.decode(page, "replace"))
    log.warning(
        "%s is not UTF-8, so it is read as %s. If a name looks wrong (%s), give the encoding, "
        "such as --encoding cp1250.",
        path.name,
        page,
        ", ".join(list(dict.fromkeys(words))[:4]),
    )
    return page
