"""Opening a file of any format and encoding. Its content decides, not its extension."""

import codecs
import io
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

import chardet

from feederlab.errors import InputError
from feederlab.formats.maps import is_json, is_xml, json_grid, xml_grid
from feederlab.formats.tables.grid import Grid, text_grid
from feederlab.formats.tables.workbook import sheet_grid
from feederlab.support.limits import MAX_FILE_BYTES
from feederlab.support.words import comma_list

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_BEGINNING = 2**16  # characters

_SAMPLE_BYTES = 4 * 2**20
# Those that spreadsheets and editors write. Among rarer ones, a few names tell too little.
_ENCODINGS = (
    "ascii utf-8 utf-8-sig utf-16 utf-16-le utf-16-be utf-32 cp1250 cp1251 cp1252 cp1253 cp1254 "
    "cp1257 mac-roman cp850 cp932 gb18030 big5 cp949"
)


@contextmanager
def open_file(
    path: Path, sheet: str | None, encoding: str | None
) -> Iterator[tuple[Grid | TextIO, str]]:
    """A workbook, a map or JSON as a grid, or any other text as it is, and a guessed encoding.

    That is empty for Unicode, which is certain.
    """
    if path.stat().st_size > MAX_FILE_BYTES:
        raise InputError(f"it is larger than {MAX_FILE_BYTES >> 20} MB, which is the most allowed.")
    if not path.is_file():
        raise InputError("it is not a plain file.")
    with path.open("rb") as binary:
        magic = binary.read(len(_ZIP))
    if magic == _OLD_EXCEL:
        raise InputError("it is an old or encrypted Excel file. Save it as xlsx or CSV.")
    if magic == _ZIP and (unpacked := _map_in(path)) is not None:
        yield xml_grid(io.BytesIO(unpacked)), ""
    elif magic == _ZIP:
        with sheet_grid(path, sheet) as grid:
            yield grid, ""
    else:
        with open_text(path, encoding) as file:
            guess = "" if encoding or file.encoding.startswith("utf") else file.encoding
            try:
                yield _structured(file) or file, guess
            except InputError as error:  # The guess may be its cause.
                if guess:
                    error.args = (
                        " ".join([str(error), *on_guessed_encodings({path.name: guess})]),
                    )
                raise


@contextmanager
def open_grid(path: Path, encoding: str | None = None) -> Iterator[Grid]:
    """A file of any format as a grid."""
    with open_file(path, None, encoding) as (content, guess):
        grid = content if isinstance(content, Grid) else text_grid(content)
        grid.guessed_encoding = guess
        yield grid


def beginning_of(file: TextIO) -> str:
    beginning = file.read(_BEGINNING)
    file.seek(0)
    return beginning


def _structured(file: TextIO) -> Grid | None:
    beginning = beginning_of(file)
    if is_json(beginning):
        return json_grid(file.read())
    if is_xml(beginning):
        return xml_grid(io.StringIO(file.read().lstrip()))
    return None


def _map_in(archive: Path) -> bytes | None:
    """The KML file in a KMZ file."""
    with suppress(Exception), zipfile.ZipFile(archive) as parts:  # A damaged one is told of later.
        (part,) = (
            member for member in parts.infolist() if member.filename.lower().endswith(".kml")
        )
        if part.file_size <= MAX_FILE_BYTES:
            return parts.read(part)
    return None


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
    """Open a text file. Without an `encoding`, chardet guesses it."""
    if encoding is None:
        with path.open("rb") as file:
            sample = file.read(_SAMPLE_BYTES).rstrip(b"\x1a")  # the end of a file in DOS
        guess = chardet.detect(
            sample, max_bytes=_SAMPLE_BYTES, include_encodings=_ENCODINGS.split()
        )
        if (encoding := guess["encoding"]) is None:
            raise InputError("it is not a text file. Save it as CSV or xlsx.")
        encoding = encoding.replace("ascii", "utf-8")
    try:
        name = codecs.lookup(encoding).name
        return path.open(encoding="utf-8-sig" if name == "utf-8" else name)
    except LookupError:
        raise InputError(
            f"there is no encoding {encoding!r}. Usual ones are utf-8, utf-16 and cp1252."
        ) from None


def on_guessed_encodings(by_file: Mapping[str, str]) -> list[str]:
    """A sentence for each encoding that was guessed, since a wrong guess garbles names."""
    return [
        f"The encoding of {comma_list([file for file in by_file if by_file[file] == encoding])} "
        f"is guessed to be {encoding}, and --encoding gives another."
        for encoding in dict.fromkeys(filter(None, by_file.values()))
    ]
