"""Reading the trials folder, whose Parquet files are each whole or absent."""

import json
import logging
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from operator import itemgetter
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from feederlab.arms.kind import Kind
from feederlab.errors import FeederlabError
from feederlab.store.backends.interface import Stamp
from feederlab.store.folder import Folder, ForeignFileError
from feederlab.store.layout import is_among_the_trials
from feederlab.store.migration.manifests import kind_of_part
from feederlab.store.migration.parts import PartUpgrader
from feederlab.store.ownership import (
    lacking_for_a_part,
    raise_if_a_system_error,
)
from feederlab.store.stored_sweeps import SolverSettings
from feederlab.store.trials.checksums import is_intact, write_parquet
from feederlab.store.trials.schema import (
    SETTINGS_KEY,
    DamagedFileError,
    OtherTableError,
    UnusablePartError,
    check_types,
    conformed,
    standard_schema,
    unified,
    with_metadata,
)
from feederlab.sweeps.sweep import Seeds

log = logging.getLogger(__name__)

_INDEXED = "run_key", "seed", "processor"
_REPEATED = "run_key", "processor"  # texts that are quicker to read as a dictionary
_DAMAGE = (pa.ArrowException, KeyError, ValueError, OSError)

# The seeds of each run key, in each of some files.
Found = dict[str, list[Seeds | range]]


class Part(NamedTuple):
    """The index entry of one file. `seeds` has the least and the most seed of each run key."""

    stamp: Stamp
    schema: pa.Schema
    seeds: dict[str, tuple[int, int]]


class Trials:
    """An index of the stored runs, through which their rows are read.

    With `verify`, every file is checked in full, and set aside if it is ours and damaged.

    Attributes:
        seeds: The stored seeds of each run key, ascending and each once.
        processors: The processors that the runs were solved on, as far as that is stored.
        settings: The names of each solver's settings. Every file that is written gets them.
    """

    def __init__(self, study: Folder, kind: Kind, *, verify: bool = False) -> None:
        self.study, self.kind = study, kind
        self.parts: dict[str, Part] = {}
        self.seeds: dict[str, Seeds] = {}
        self.processors: set[str] = set()
        self.settings: SolverSettings = {}
        self._upgrader = PartUpgrader(study, kind)
        self._left_out: dict[str, Stamp] = {}
        self._checked = standard_schema(kind)  # Most files have the columns of the one before.
        self.refresh(verify=verify)

    def refresh(self, *, verify: bool = False) -> None:
        """Take in the files that are new or have grown."""
        found: Found = defaultdict(list)
        known = self._left_out | {name: part.stamp for name, part in self.parts.items()}
        stamps = self.study.files("trials")
        new = [
            name for name in stamps if stamps[name] != known.get(name) and is_among_the_trials(name)
        ]
        with ThreadPoolExecutor(1) as beside:  # The checksums are worked out meanwhile.
            checks = {n: beside.submit(is_intact, self.study.local(n)) for n in new if verify}
            for name in new:
                self._index(name, stamps[name], checks.get(name), found)
        self._merge(found)

    def _index(self, name: str, stamp: Stamp, intact: Future[bool] | None, found: Found) -> None:
        """Note a file's runs in `found`. If it is not `intact`, only reading all of it can tell."""
        try:
            table, schema = self.read_part(name, _INDEXED, _REPEATED)
            if intact and not intact.result():
                self.read_part(name)
        except UnusablePartError as error:
            if not (intact and self._set_aside(name, error)):
                self._leave_out(name, stamp, error)
            return
        if "processor" in table.column_names:
            self.processors.update(table["processor"].unique().drop_null().to_pylist())
        seeds = table["seed"].to_numpy()
        by_key = {key: seeds[rows] for key, rows in rows_by_key(table).items()}
        self.parts[name] = Part(stamp, schema, {k: (s.min(), s.max()) for k, s in by_key.items()})
        for key, own in by_key.items():  # Most are a range, which takes no memory.
            found[key].append(range(own[0], own[-1] + 1) if (np.diff(own) == 1).all() else own)

    def _merge(self, found: Found) -> None:
        """Add to `seeds`. Keys with the same seeds share one array."""
        last = np.empty(0, np.int64)
        while found:
            key, pieces = found.popitem()
            seeds = distinct([*([self.seeds[key]] if key in self.seeds else []), *pieces])
            self.seeds[key] = last = last if np.array_equal(seeds, last) else seeds

    def read_part(
        self, name: str, columns: Sequence[str] | None = None, encoded: Sequence[str] = ()
    ) -> tuple[pa.Table, pa.Schema]:
        """Read at least those of `columns` that a file has, and its schema.

        The texts of `encoded` may come as a dictionary. It is read through one open file, since a
        running study may replace it at any moment.
        """
        path = self.study.local(name)
        try:
            with pa.OSFile(str(path)) as source:
                file = pq.ParquetFile(source, page_checksum_verification=True)
                schema = file.schema_arrow
                if encoded and SETTINGS_KEY in (schema.metadata or {}):
                    file = pq.ParquetFile(
                        source,
                        metadata=file.metadata,
                        read_dictionary=[text for text in encoded if text in schema.names],
                        page_checksum_verification=True,
                    )
                table, schema = self.read_file(file, columns, schema)
                return table, schema.remove_metadata()
        except OtherTableError as reason:
            raise OtherTableError(f"{self.study.place(name)} holds no trials ({reason})") from None
        except FeederlabError:  # An object store's refusal, which is a ValueError too.
            raise
        except _DAMAGE as error:
            raise_if_a_system_error(error)
            first_line = str(error).partition("\n")[0]
            raise DamagedFileError(f"{self.study.place(name)} is damaged ({first_line})") from None

    def read_file(
        self, file: pq.ParquetFile, columns: Sequence[str] | None, schema: pa.Schema
    ) -> tuple[pa.Table, pa.Schema]:
        if lacking := lacking_for_a_part(schema):
            raise OtherTableError(f"it has no column {min(lacking)}")
        if kind_of_part(schema) != self.kind.name:
            raise OtherTableError("it is about another kind of problem")
        if SETTINGS_KEY in (schema.metadata or {}):
            if not schema.equals(self._checked):
                check_types(self.kind, schema)
                self._checked = schema
            wanted = columns and [column for column in columns if column in schema.names]
            table = file.read(wanted, use_threads=False)
        else:
            table = self._upgrader.upgraded(file.read(use_threads=False))
            schema = table.schema
        self.add_settings(json.loads(schema.metadata[SETTINGS_KEY]))
        return table, schema

    def add_settings(self, settings: Mapping[str, Collection[str]]) -> None:
        for solver, names in settings.items():
            self.settings.setdefault(solver, set()).update(names)

    def write_part(self, name: str, table: pa.Table) -> None:
        write_table(self.study, name, with_metadata(table, self.kind, self.settings))

    def _set_aside(self, name: str, error: UnusablePartError) -> bool:
        """Move a damaged file of ours out of the way, and say whether that was done."""
        if not isinstance(error, DamagedFileError) or self.study.is_foreign(name):
            return False
        aside = f"damaged/{name.removeprefix('trials/')}.damaged"
        try:
            self.study.write(aside, self.study.read(name))
        except ForeignFileError:
            return False
        self.study.discard(name)
        log.warning(
            "%s. It is now %s, and its trials count as missing.", error, self.study.place(aside)
        )
        return True

    def _leave_out(self, name: str, stamp: Stamp, error: UnusablePartError) -> None:
        self._left_out[name] = stamp
        if isinstance(error, OtherTableError):
            log.warning("%s, and is left as it is.", error)
        else:
            log.warning("%s, and is left out. A run solves any trials that it held again.", error)

    def own_parts(self) -> dict[str, Part]:
        """The files that may be written anew. A user's own copy of one is only read."""
        return {name: part for name, part in self.parts.items() if not self.study.is_foreign(name)}

    @property
    def schema(self) -> pa.Schema:
        """The standard columns, and all others that any file has."""
        distinct_schemas: list[pa.Schema] = [standard_schema(self.kind)]
        for part in self.parts.values():
            distinct_schemas += [] if part.schema in distinct_schemas else [part.schema]
        return unified(distinct_schemas)

    def pieces(
        self,
        columns: Sequence[str],
        keys: Collection[str] | None = None,
        seeds: range | None = None,
    ) -> Iterator[pa.Table]:
        """The rows with these run keys and a seed in this span, file by file."""
        asked = pa.schema(map(self.schema.field, columns))
        for table, wanted in self._files_with(columns, keys, seeds):
            if seeds is not None:
                seed = pc.field("seed")
                table = table.filter((seed >= seeds[0]) & (seed <= seeds[-1]))
            if keys is not None:
                table = table.filter(pc.is_in(table["run_key"], pa.array(wanted)))
            yield conformed(table, asked)

    def by_key(
        self, columns: Sequence[str], keys: Collection[str]
    ) -> Iterator[tuple[pa.Table, dict[str, np.ndarray]]]:
        """Each file that has any of these run keys, with the rows of each."""
        asked = pa.schema(map(self.schema.field, columns))
        for table, wanted in self._files_with(columns, keys, None):
            found = rows_by_key(table)
            yield conformed(table, asked), {key: found[key] for key in wanted & found.keys()}

    def _files_with(
        self, columns: Sequence[str], keys: Collection[str] | None, seeds: range | None
    ) -> Iterator[tuple[pa.Table, set[str]]]:
        keys = None if keys is None else set(keys)
        for name, part in self.parts.items():
            held = {
                key
                for key, (least, most) in part.seeds.items()
                if seeds is None or (least <= seeds[-1] and seeds[0] <= most)
            }
            if wanted := held if keys is None else held & keys:
                try:
                    table, _ = self.read_part(name, list({*columns, "run_key", "seed"}), _REPEATED)
                except UnusablePartError as error:
                    self._leave_out(name, part.stamp, error)
                else:
                    yield table, wanted

    def read(
        self,
        columns: Sequence[str] | None = None,
        keys: Collection[str] | None = None,
        seed: int | None = None,
    ) -> pa.Table:
        """The rows of `pieces` as one table."""
        schema = self.schema
        columns = list(columns or schema.names)
        pieces = self.pieces(columns, keys, None if seed is None else range(seed, seed + 1))
        return pa.concat_tables([schema.empty_table().select(columns), *pieces])


def distinct(seeds: Sequence[Seeds | range]) -> Seeds:
    """The union of these seeds, ascending. np.unique is several times slower."""
    in_order = sorted(filter(len, seeds), key=itemgetter(0))
    arrays = (np.arange(s.start, s.stop) if isinstance(s, range) else s for s in in_order)
    merged = np.concatenate([np.empty(0, np.int64), *arrays])
    if (merged[1:] > merged[:-1]).all():
        return merged
    merged.sort(kind="stable")
    return merged[np.diff(merged, prepend=-1) != 0]


def rows_by_key(table: pa.Table) -> dict[str, np.ndarray]:
    keys = pc.dictionary_encode(table["run_key"]).combine_chunks()
    codes = keys.indices.to_numpy().astype(np.min_scalar_type(len(keys.dictionary)))
    ends = np.bincount(codes, minlength=len(keys.dictionary)).cumsum()
    rows = np.split(np.argsort(codes, kind="stable"), ends[:-1])
    return {
        key: own for key, own in zip(keys.dictionary.to_pylist(), rows, strict=False) if len(own)
    }


def write_table(study: Folder, name: str, table: pa.Table) -> None:
    with study.writing(name) as draft:
        write_parquet(table, draft)
