"""Trials that an object store did not take. They wait on this machine for the next command."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from feederlab.store.folder import Folder
from feederlab.store.trials.index import Trials, rows_by_key, write_parquet
from feederlab.support.atomic import replacing

log = logging.getLogger(__name__)


@contextmanager
def keeping_if_unsent(study: Folder, name: str, table: pa.Table) -> Iterator[None]:
    """Around the writing of `table` as the part `name`."""
    if study.unsent is None:
        yield
        return
    kept = study.unsent / name.removeprefix("trials/")
    try:
        yield
    except BaseException:
        kept.parent.mkdir(parents=True, exist_ok=True)
        with replacing(kept) as draft:
            write_parquet(table, draft)
        raise
    kept.unlink(missing_ok=True)


def send_unsent(trials: Trials) -> None:
    """Store what waits, less the runs that another machine has solved in the meantime."""
    study = trials.study
    if study.unsent:
        for kept in sorted(study.unsent.glob("*.parquet")):
            log.info("Uploading the trials that an earlier run could not: %s.", kept.name)
            name = f"trials/{kept.name}"
            with pa.OSFile(str(kept)) as file:
                table, _ = trials.read_file(pq.ParquetFile(file), None)
            trials.parts.pop(name, None)
            new = table.filter(~_are_stored(table, trials))
            if len(new):
                trials.write_part(name, new)
            else:
                study.discard(name)
            trials.refresh()
            kept.unlink()


def _are_stored(table: pa.Table, trials: Trials) -> np.ndarray:
    stored = np.zeros(len(table), bool)
    seeds = table["seed"].to_numpy()
    own_rows = rows_by_key(table)
    for name, part in trials.parts.items():
        if own_rows.keys() & part.seeds.keys():
            other, _ = trials.read_part(name, ["run_key", "seed"])
            other_seeds = other["seed"].to_numpy()
            other_rows = rows_by_key(other)
            for key in own_rows.keys() & other_rows.keys():
                rows = own_rows[key]
                stored[rows] |= np.isin(seeds[rows], other_seeds[other_rows[key]])
    return stored
