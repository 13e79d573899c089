"""failures.parquet: the runs that gave no route. They count against their arm until they do."""

import logging
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from feederlab.atomic import replacing
from feederlab.store.trials import rows_by_key, stored_seeds
from feederlab.sweeps.sweep import Seeds

log = logging.getLogger(__name__)

FILE = "failures.parquet"
_SCHEMA = pa.schema({"run_key": pa.string(), "seed": pa.int64(), "reason": pa.string()})


def _read(study: Path) -> pa.Table:
    try:
        with pq.ParquetFile(study / FILE) as file:
            return file.read().select(_SCHEMA.names).cast(_SCHEMA)
    except FileNotFoundError:
        pass
    except (pa.ArrowException, KeyError):
        log.warning("%s is damaged, and is left out. Run the study again.", study / FILE)
    return _SCHEMA.empty_table()


def _unsolved(table: pa.Table, stored: Mapping[str, Seeds]) -> pa.Table:
    """The last failure of each run that is not stored."""
    seeds, kept = table["seed"].to_numpy(), [np.empty(0, int)]
    for key, rows in rows_by_key(table).items():
        rows = rows[::-1][np.unique(seeds[rows[::-1]], return_index=True)[1]]
        kept.append(rows[~np.isin(seeds[rows], stored.get(key, ()))])
    return table.take(np.concatenate(kept))


def failed_runs(study: Path, stored: Mapping[str, Seeds]) -> pa.Table:
    return _unsolved(_read(study), stored).select(["run_key", "seed"])


class FailureLog:
    def __init__(self, study: Path) -> None:
        self._study, self._written = study, _read(study)
        self._fresh: list[pa.Table] = []

    def add(self, key: str, seeds: Seeds, reason: str) -> None:
        self._fresh.append(
            pa.table([[key] * len(seeds), seeds, [reason] * len(seeds)], schema=_SCHEMA)
        )

    def flush(self) -> None:
        if self._fresh:
            self._write(pa.concat_tables([self._written, *self._fresh]).combine_chunks())
            self._fresh = []

    def forget_solved(self) -> None:
        if len(self._written):
            self._write(_unsolved(self._written, stored_seeds(self._study)))
        if not len(self._written):
            (self._study / FILE).unlink(missing_ok=True)

    def _write(self, table: pa.Table) -> None:
        with replacing(self._study / FILE) as draft:
            pq.write_table(table, draft, compression="zstd")
        self._written = table
