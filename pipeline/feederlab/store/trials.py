"""The trials folder: Parquet files that are each whole or absent."""

import logging
import time
import uuid
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from feederlab.atomic import replacing
from feederlab.store.schema import TRIALS
from feederlab.sweeps.sweep import Seeds

log = logging.getLogger(__name__)

# A file is rewritten as it grows, so it stays small enough for that to be quick.
_PART_BYTES = 32 * 2**20
_FLUSH_SECONDS = 1.0
_MOST_TIME_FLUSHING = 0.03

_DAMAGE = (pa.ArrowInvalid, pa.ArrowTypeError, pa.ArrowNotImplementedError, KeyError, ValueError)


class DamagedFileError(Exception):
    """A file in the trials folder is not a readable part of a study."""


def parts(study: Path) -> list[Path]:
    return sorted(study.glob("trials/[!._]*.parquet"))


def read_part(path: Path, columns: Sequence[str] | None = None) -> pa.Table:
    """Read through one open file, since a running study may replace it at any moment."""
    wanted = list(columns or TRIALS.names)
    try:
        with pq.ParquetFile(path, page_checksum_verification=True) as file:
            table = file.read(wanted, use_threads=False)
        return table.select(wanted).cast(pa.schema(map(TRIALS.field, wanted)))
    except (*_DAMAGE, OSError) as error:
        if getattr(error, "errno", None):  # The system refused, which is not the file's fault.
            raise
        raise DamagedFileError(f"{path} is damaged ({str(error).splitlines()[0]})") from None


def read_parts(
    study: Path,
    columns: Sequence[str],
    keys: Collection[str] | None = None,
    seed: int | None = None,
) -> Iterator[pa.Table]:
    """The rows with these run keys and this seed, file by file. Damaged files are passed over."""
    wanted = pc.scalar(True) if keys is None else pc.field("run_key").isin(list(keys))
    wanted &= pc.scalar(True) if seed is None else pc.field("seed") == seed
    for path in parts(study):
        try:
            if keys is None and seed is None:
                yield read_part(path, columns)
            elif len(read_part(path, ["run_key", "seed"]).filter(wanted)):
                yield read_part(path, columns).filter(wanted)
        except DamagedFileError as error:
            log.warning("%s, and is left out. Run the study again to replace its trials.", error)


def take_stock(study: Path) -> dict[str, Seeds]:
    """The stored seeds of each run key. Every file is read in full, and set aside if damaged."""
    found: dict[str, list[Seeds]] = defaultdict(list)
    for path in parts(study):
        try:
            table = read_part(path)
        except DamagedFileError as error:
            aside = study / "damaged" / f"{path.name}.damaged"
            aside.parent.mkdir(exist_ok=True)
            path.replace(aside)
            log.warning("%s. It is now %s, and its trials count as missing.", error, aside)
            continue
        for key, seeds in seeds_by_key(table).items():
            found[key].append(seeds)
    return {key: np.concatenate(seeds) for key, seeds in found.items()}


def seeds_by_key(table: pa.Table) -> dict[str, Seeds]:
    grouped = table.group_by("run_key", use_threads=False).aggregate([("seed", "list")])
    lists = (seeds.values.to_numpy() for seeds in grouped["seed_list"])
    return dict(zip(grouped["run_key"].to_pylist(), lists, strict=True))


class Writer:
    """Adds rows to a file of its own, and begins another when that one is large."""

    def __init__(self, study: Path) -> None:
        self._folder = study / "trials"
        self._folder.mkdir(exist_ok=True)
        self._number = len(parts(study))
        self._next_flush = 0.0
        self._begin_part()

    def _begin_part(self) -> None:
        self._number += 1
        self._path = self._folder / f"part-{self._number:05}-{uuid.uuid4().hex[:8]}.parquet"
        self._written: list[pa.Table] = []
        self._fresh: list[pa.Table] = []
        self._bytes = 0

    def add(self, rows: pa.Table) -> None:
        if len(rows):
            self._fresh.append(rows)
            self._bytes += rows.nbytes

    @property
    def due(self) -> bool:
        waited = time.monotonic() >= self._next_flush
        return bool(self._fresh) and (waited or self._bytes >= _PART_BYTES)

    def flush(self) -> None:
        """Make all rows added so far durable. If that fails, the stored ones are untouched."""
        if not self._fresh:
            return
        start = time.monotonic()
        table = pa.concat_tables(self._written + self._fresh).combine_chunks()
        with replacing(self._path) as draft:
            pq.write_table(table, draft, compression="zstd", write_page_checksum=True)
        self._written, self._fresh, self._bytes = [table], [], table.nbytes
        if self._bytes >= 0.9 * _PART_BYTES:
            self._begin_part()
        now = time.monotonic()
        self._next_flush = now + max(_FLUSH_SECONDS, (now - start) / _MOST_TIME_FLUSHING)
