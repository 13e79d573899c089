"""Adding rows to the trials folder. Rows that an object store did not take wait on disk."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from feederlab.store.layout import new_part
from feederlab.store.trials.checksums import write_parquet
from feederlab.store.trials.index import Trials
from feederlab.store.trials.schema import conformed, unified, with_metadata
from feederlab.support.atomic import replacing

log = logging.getLogger(__name__)

# A file is rewritten as it grows, so it stays small enough for that to be quick.
_PART_BYTES = 32 * 2**20
# The pause after a write keeps writing to this share of the time, as far as its bounds allow.
# The longest pause is the most work that a kill can cost.
_MOST_TIME_FLUSHING = 0.01
_SHORTEST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 1.0, 10.0
_FULL_SHARE = 0.9  # of a file. Rows take less room once they are put together.


class Writer:
    """Adds rows to a file of its own, and begins another when that one is large."""

    def __init__(self, trials: Trials) -> None:
        self._trials = trials
        self._number = len(trials.parts)
        self._columns = trials.schema
        self._next_flush = 0.0
        self._begin_part()

    def _begin_part(self) -> None:
        self._number += 1
        self._name = new_part(self._number)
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
        table = pa.concat_tables(self._written + self._fresh, promote_options="permissive")
        self._columns = unified([self._columns, table.schema])
        table = conformed(table, self._columns).combine_chunks()
        with _keeping_if_unsent(self._trials, self._name, table):
            self._trials.write_part(self._name, table)
        self._written, self._fresh, self._bytes = [table], [], table.nbytes
        if self._bytes >= _FULL_SHARE * _PART_BYTES:
            self._begin_part()
        now = time.monotonic()
        pause = (now - start) / _MOST_TIME_FLUSHING
        self._next_flush = now + min(max(pause, _SHORTEST_PAUSE_SECONDS), _LONGEST_PAUSE_SECONDS)


def widen_parts(trials: Trials) -> None:
    """Give every file all of the study's columns. pandas and DuckDB go by the first file's."""
    columns = trials.schema
    for name, part in trials.own_parts().items():
        if not part.schema.equals(columns):
            trials.write_part(name, conformed(trials.read_part(name)[0], columns))


@contextmanager
def _keeping_if_unsent(trials: Trials, name: str, table: pa.Table) -> Iterator[None]:
    """Keep the table on this machine if the block fails to write it as the part `name`."""
    if (unsent := trials.study.unsent) is None:
        yield
        return
    kept = unsent / name.removeprefix("trials/")
    try:
        yield
    except BaseException:
        kept.parent.mkdir(parents=True, exist_ok=True)
        with replacing(kept) as draft:
            write_parquet(with_metadata(table, trials.kind, trials.settings), draft)
        raise
    kept.unlink(missing_ok=True)


def send_unsent(trials: Trials) -> None:
    """Store the rows that wait, less the runs that another machine has solved in the meantime."""
    study = trials.study
    for kept in sorted(study.unsent.glob("*.parquet")) if study.unsent else ():
        log.info("Uploading the trials that an earlier run could not: %s.", kept.name)
        name = f"trials/{kept.name}"
        with pa.OSFile(str(kept)) as file:
            parquet = pq.ParquetFile(file)
            table, _ = trials.read_file(parquet, None, parquet.schema_arrow)
        trials.parts.pop(name, None)
        stored = trials.read(["run_key", "seed"], table["run_key"].unique().to_pylist())
        new = table.filter(pc.invert(pc.is_in(_run_ids(table), _run_ids(stored))))
        if len(new):
            trials.write_part(name, new)
        else:
            study.discard(name)
        trials.refresh()
        kept.unlink()


def _run_ids(table: pa.Table) -> pa.ChunkedArray:
    return pc.binary_join_element_wise(table["run_key"], table["seed"].cast(pa.string()), " ")
