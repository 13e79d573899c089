"""Reading the trials folder, whose Parquet files are each whole or absent."""

import contextlib
import logging
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from feederlab.store.schema import RESULTS, ROW_IDENTITY, conformed, standard_schema, unified
from feederlab.sweeps.sweep import Seeds

log = logging.getLogger(__name__)

_DAMAGE = (pa.ArrowInvalid, pa.ArrowTypeError, pa.ArrowNotImplementedError, KeyError, ValueError)
_IN_EVERY_FILE = {*ROW_IDENTITY, "seed", "n_ports", "length", "feasible", "tours"}


class DamagedFileError(Exception):
    """A file in the trials folder is not a readable part of a study."""


def parts(study: Path) -> list[Path]:
    return sorted(study.glob("trials/[!._]*.parquet"))


def schema(study: Path) -> pa.Schema:
    """The standard columns, and all others that any file has."""
    schemas = [standard_schema()]
    for path in parts(study):
        with contextlib.suppress(*_DAMAGE, OSError):  # Whoever reads its rows will say so.
            schemas = [unified([*schemas, pq.read_schema(path).remove_metadata()])]
    return schemas[0]


def read_part(path: Path, columns: pa.Schema) -> pa.Table:
    """Read through one open file, since a running study may replace it at any moment."""
    try:
        with pq.ParquetFile(path, page_checksum_verification=True) as file:
            have = set(file.schema_arrow.names)
            if lacking := _IN_EVERY_FILE - have:
                raise ValueError(f"it has no column {min(lacking)}")
            table = file.read(
                [n for n in columns.names if n in have] or ["seed"], use_threads=False
            )
        return conformed(table, columns)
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
    wanted = (
        pc.scalar(True)
        if keys is None
        else pc.field("run_key").isin(pa.array(list(keys), "string"))
    )
    wanted &= pc.scalar(True) if seed is None else pc.field("seed") == seed
    known = standard_schema() if set(columns) <= {"run_key", *RESULTS.names} else schema(study)
    asked, identity = (pa.schema(map(known.field, own)) for own in (columns, ("run_key", "seed")))
    for path in parts(study):
        try:
            if keys is None and seed is None:
                yield read_part(path, asked)
            elif len(read_part(path, identity).filter(wanted)):
                yield read_part(path, asked).filter(wanted)
        except DamagedFileError as error:
            log.warning("%s, and is left out. Run the study again to replace its trials.", error)


def first_value(study: Path, column: str) -> Any:
    """That of the first row that was stored, or None."""
    for path in parts(study):
        with contextlib.suppress(DamagedFileError, IndexError):
            return read_part(path, pa.schema([standard_schema().field(column)]))[0][0].as_py()
    return None


def stored_seeds(study: Path) -> dict[str, Seeds]:
    """The stored seeds of each run key."""
    return _seeds_by_key(read_parts(study, ["run_key", "seed"]))


def verified_seeds(study: Path) -> dict[str, Seeds]:
    """As `stored_seeds`, but every file is read in full, and set aside if it is damaged."""

    def sound_parts() -> Iterator[pa.Table]:
        columns = schema(study)
        for path in parts(study):
            try:
                yield read_part(path, columns)
            except DamagedFileError as error:
                aside = study / "damaged" / f"{path.name}.damaged"
                aside.parent.mkdir(exist_ok=True)
                path.replace(aside)
                log.warning("%s. It is now %s, and its trials count as missing.", error, aside)

    return _seeds_by_key(sound_parts())


def _seeds_by_key(tables: Iterable[pa.Table]) -> dict[str, Seeds]:
    found: dict[str, list[Seeds]] = defaultdict(list)
    for table in tables:
        seeds = table["seed"].to_numpy()
        for key, rows in rows_by_key(table).items():
            found[key].append(seeds[rows])
    return {key: np.concatenate(seeds) for key, seeds in found.items()}


def rows_by_key(table: pa.Table) -> dict[str, np.ndarray]:
    numbered = pa.table({"run_key": table["run_key"], "row": np.arange(len(table))})
    grouped = numbered.group_by("run_key", use_threads=False).aggregate([("row", "list")])
    lists = (rows.values.to_numpy() for rows in grouped["row_list"])
    return dict(zip(grouped["run_key"].to_pylist(), lists, strict=True))
