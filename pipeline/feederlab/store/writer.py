"""Adding rows to the trials folder."""

import time
import uuid

import pyarrow as pa

from feederlab.store.schema import conformed, unified
from feederlab.store.trials import Trials, read_part, write_table

# A file is rewritten as it grows, so it stays small enough for that to be quick.
_PART_BYTES = 32 * 2**20
_FLUSH_SECONDS = 1.0
_MOST_TIME_FLUSHING = 0.01


class Writer:
    """Adds rows to a file of its own, and begins another when that one is large."""

    def __init__(self, trials: Trials) -> None:
        self._study, self._number, self._columns = trials.study, len(trials.parts), trials.schema
        self._next_flush = 0.0
        self._begin_part()

    def _begin_part(self) -> None:
        self._number += 1
        self._name = f"trials/part-{self._number:05}-{uuid.uuid4().hex[:8]}.parquet"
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
        write_table(self._study, self._name, table)
        self._written, self._fresh, self._bytes = [table], [], table.nbytes
        if self._bytes >= 0.9 * _PART_BYTES:
            self._begin_part()
        now = time.monotonic()
        self._next_flush = now + max(_FLUSH_SECONDS, (now - start) / _MOST_TIME_FLUSHING)


def widen_parts(trials: Trials) -> None:
    """Give every file all of the study's columns. pandas and DuckDB go by the first file's."""
    columns = trials.schema
    for name, part in trials.parts.items():
        if not part.schema.equals(columns):
            write_table(
                trials.study, name, conformed(read_part(trials.study, name, None)[0], columns)
            )
