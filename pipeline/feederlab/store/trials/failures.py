"""failures.parquet: the runs that gave no route. They count against their arm until they do."""

import logging
from collections.abc import Iterator, Mapping

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from feederlab.store.folder import Folder
from feederlab.store.layout import FAILURES
from feederlab.store.ownership import raise_if_a_system_error
from feederlab.store.trials.index import rows_by_key, write_table
from feederlab.sweeps.sweep import Seeds

log = logging.getLogger(__name__)

_SCHEMA = pa.schema({"run_key": pa.string(), "seed": pa.int64(), "reason": pa.string()})


def _read(study: Folder) -> pa.Table:
    try:
        with pa.OSFile(str(study.local(FAILURES))) as file:
            return pq.ParquetFile(file).read().select(_SCHEMA.names).cast(_SCHEMA)
    except FileNotFoundError:
        pass
    except (pa.ArrowException, KeyError, OSError) as error:
        raise_if_a_system_error(error)
        log.warning(
            "%s is damaged, or is not feederlab's, and is left out. Move it away, and run the "
            "study again.",
            study.place(FAILURES),
        )
    return _SCHEMA.empty_table()


def _unsolved(table: pa.Table, stored: Mapping[str, Seeds]) -> pa.Table:
    """The last failure of each run that is not stored."""
    seeds = table["seed"].to_numpy()
    kept = [np.empty(0, int)]
    for key, rows in rows_by_key(table).items():
        rows = rows[::-1][np.unique(seeds[rows[::-1]], return_index=True)[1]]
        kept.append(rows[~np.isin(seeds[rows], stored.get(key, ()))])
    return table.take(np.concatenate(kept))


def failed_runs(study: Folder, stored: Mapping[str, Seeds]) -> dict[str, Seeds]:
    """The seeds of each run key that have failed, and are not stored."""
    table = _unsolved(_read(study), stored)
    return {key: table["seed"].to_numpy()[rows] for key, rows in rows_by_key(table).items()}


def reasons_of(study: Folder) -> Iterator[tuple[str, int, str]]:
    """The run key, the seed and the reason of each failure."""
    return zip(*(column.to_pylist() for column in _read(study).columns), strict=True)


class FailureLog:
    def __init__(self, study: Folder) -> None:
        self._study = study
        self._written = _read(study)
        self._fresh: list[pa.Table] = []

    def add(self, key: str, seeds: Seeds, reason: str) -> None:
        self._fresh.append(
            pa.table([[key] * len(seeds), seeds, [reason] * len(seeds)], schema=_SCHEMA)
        )

    def flush(self) -> None:
        if self._fresh:
            self._write(pa.concat_tables([self._written, *self._fresh]).combine_chunks())
            self._fresh = []

    def forget_solved(self, stored: Mapping[str, Seeds]) -> None:
        left = _unsolved(self._written, stored)
        if len(left):
            self._write(left)
        elif len(self._written):
            self._study.discard(FAILURES)

    def _write(self, table: pa.Table) -> None:
        write_table(self._study, FAILURES, table)
        self._written = table
