"""Parquet files with a checksum of their data, which is far quicker to check than to read them."""

import re
import zlib
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

_KEY = "feederlab.crc32"
_END = 8  # bytes: the length of the footer, and the format's mark


def write_parquet(table: pa.Table, path: Path) -> None:
    # Given a path, PyArrow would take one with a colon for a URI.
    with (
        pa.OSFile(str(path), "wb") as sink,
        pq.ParquetWriter(sink, table.schema, compression="zstd", write_page_checksum=True) as file,
    ):
        file.write_table(table)
        file.add_key_value_metadata({_KEY: f"{zlib.crc32(path.read_bytes()):08x}"})


def is_intact(path: Path) -> bool:
    """Whether a file's data have the checksum in its footer. A sound file may have none."""
    try:
        content = memoryview(path.read_bytes())
    except OSError:  # Reading it as a table will say why.
        return False
    footer = _END + int.from_bytes(content[-_END:-4], "little")
    noted = re.search(rb"(?s)%s..([0-9a-f]{8})" % _KEY.encode(), content[-footer:])
    return bool(noted and int(noted[1], 16) == zlib.crc32(content[:-footer]))
