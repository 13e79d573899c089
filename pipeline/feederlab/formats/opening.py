"""A file of any format as a grid. Its content decides, not its extension."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from feederlab.errors import InputError
from feederlab.formats.maps.json_files import is_json, json_grid
from feederlab.formats.maps.xml_files import is_xml, xml_grid
from feederlab.formats.tables.grid import Grid
from feederlab.formats.tables.text import open_text
from feederlab.formats.tables.workbook import sheet_grid
from feederlab.support.limits import MAX_FILE_BYTES

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_BEGINNING = 2**16  # characters


@contextmanager
def opened(path: Path, sheet: str | None, encoding: str | None) -> Iterator[Grid | TextIO]:
    """A workbook, a map or JSON as a grid, and any other text as it is."""
    if path.stat().st_size > MAX_FILE_BYTES:
        raise InputError(f"it is larger than {MAX_FILE_BYTES >> 20} MB, which is the most allowed.")
    if not path.is_file():
        raise InputError("it is not a plain file.")
    with path.open("rb") as binary:
        magic = binary.read(len(_ZIP))
    if magic == _OLD_EXCEL:
        raise InputError("it is an old or encrypted Excel file. Save it as xlsx or CSV.")
    if magic == _ZIP and (unpacked := _map_in(path)) is not None:
        yield xml_grid(io.BytesIO(unpacked))
    elif magic == _ZIP:
        with sheet_grid(path, sheet) as grid:
            yield grid
    else:
        with open_text(path, encoding) as file:
            yield _structured(file) or file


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
